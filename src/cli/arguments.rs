//! The commands and flags. Users' scripts rely on them: add, but never rename or remove.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::export::Export;
use super::flags::{Overrides, View};
use super::identify::Identify;
use crate::export::results::Format;
use crate::problem::Noises;

/// Guaranteed state and parameter estimation with constrained zonotopes.
///
/// Without a command, opens the window.
#[derive(Debug, Parser)]
#[command(name = "zonoscope", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A scenario file, or a name from `zonoscope list`
    pub scenario: Option<PathBuf>,
    /// The frame to open on
    #[arg(long, value_name = "K")]
    pub step: Option<usize>,
    /// The view to open on
    #[arg(long, ignore_case = true)]
    pub view: Option<View>,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Runs a scenario without a window, and writes every frame
    Run {
        /// A scenario file, or a name from `zonoscope list`
        scenario: PathBuf,
        /// The format of the results [default: json for a .json file, else csv]
        #[arg(long, ignore_case = true)]
        format: Option<Format>,
        /// Writes to this file instead of standard output
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
        /// Reads the data file as it grows, and answers each row as it arrives
        #[arg(long)]
        follow: bool,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Bounds all the parameters that fit the whole record, however wide their prior
    Identify(Identify),
    /// Draws the sets or the boxes as a figure or an animation, without a window
    Export(Export),
    /// Lists the built-in scenarios
    List,
    /// Computes the paper's three figures and its ratios
    Reproduce {
        /// The folder for the SVG files
        #[arg(long, value_name = "FOLDER", default_value = "figures")]
        out: PathBuf,
    },
    /// Finds the smallest factor on the noise bounds with which each method accepts the data
    NoiseFactor {
        /// A scenario file, or a name from `zonoscope list`
        scenario: PathBuf,
        /// The bounds to scale
        #[arg(long, default_value = "both")]
        noise: Noises,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Compares each method's bounds with the exact limit, on the paper's random linear systems
    Tightness {
        /// How many systems to draw
        #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=1000))]
        systems: u64,
        /// The frame to compare
        #[arg(long, value_name = "K", default_value_t = 100, value_parser = clap::value_parser!(u64).range(..=100))]
        step: u64,
    },
}
