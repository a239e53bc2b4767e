//! The command that draws a scenario into a file.

mod boxes;
mod report;
mod sets;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::flags::{ErrorFlags, Overrides, View};
use super::identify::Effort;
use super::loading::{check_destination, load};
use super::outcome::{Ending, Outcome};
#[cfg(feature = "gui")]
use crate::export::animation;
use crate::export::page::{Image, Page};
use crate::export::paper::Paper;
use crate::export::slides::{Aspect, Slide};
use crate::figure::views::paving::MOST_PAIRED;
use crate::files;
use crate::run::Job;
use crate::scenario::{Loaded, ViewKind};
use crate::text::suggestion;

#[derive(Debug, Args)]
pub struct Export {
    /// A scenario file, or a name from `zonoscope list`
    scenario: PathBuf,
    /// An .svg, .png or .pdf file for one picture, a .gif file for an animation, or an .html file for the report of a search
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The view [default: the one that the scenario opens on]
    #[arg(long, ignore_case = true)]
    view: Option<View>,
    /// The frame of a picture, or the last one of an animation
    #[arg(long, value_name = "K")]
    step: Option<usize>,
    /// The first frame of an animation [default: 0]
    #[arg(long, value_name = "K")]
    from: Option<usize>,
    /// The stage to show. An animation can go through all of them
    #[arg(long, ignore_case = true)]
    stage: Option<Stages>,
    /// The variables to show
    #[arg(long, value_delimiter = ',', value_name = "X,Y")]
    axes: Vec<String>,
    /// Draws for a dark slide
    #[arg(long)]
    dark: bool,
    /// The shape of the picture [default: 16:9, or 4:3 for a paper]
    #[arg(long)]
    aspect: Option<Aspect>,
    /// Draws a figure for a paper, this many centimetres wide [default with --type-size: 8.5]
    #[arg(long, value_name = "CM", allow_negative_numbers = true)]
    width: Option<f64>,
    /// Draws a figure for a paper, with type of this many points [default with --width: 8]
    #[arg(long, value_name = "PT", allow_negative_numbers = true)]
    type_size: Option<f64>,
    /// The title [default: the scenario's name, or none for a paper]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Adds the outlines of the last few frames
    #[arg(long)]
    trail: bool,
    /// Draws the centre, the generators and the zonotope without constraints, of the first method
    #[arg(long)]
    anatomy: bool,
    /// Makes a unit as long on both axes of the 2D view
    #[arg(long)]
    equal_axes: bool,
    /// Whether the axes stay, or follow what is drawn [default: fixed, or follow for identify]
    #[arg(long, ignore_case = true)]
    camera: Option<Camera>,
    /// Writes an animation as NAME-000.png, NAME-001.png and so on, for --out NAME.png
    #[arg(long)]
    numbered: bool,
    /// The pictures a second of a GIF [default: 5; 1 with --stage all; 10 for identify]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=50))]
    fps: Option<u32>,
    #[command(flatten)]
    errors: ErrorFlags,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Camera {
    Fixed,
    Follow,
}

/// What has been drawn.
struct Rendering {
    /// A figure is the last of them.
    pages: Vec<Page>,
    /// In pictures a second, unless --fps says otherwise.
    speed: u32,
    ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Stages {
    Predict,
    Update,
    Reduce,
    Result,
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Figure(Image),
    Gif,
    Numbered,
    Report,
}

impl Kind {
    fn is_animation(self) -> bool {
        matches!(self, Self::Gif | Self::Numbered)
    }
}

impl Export {
    pub fn run(self) -> Outcome {
        let kind = self.kind()?;
        let loaded = load(&self.scenario, &Overrides { errors: self.errors, ..self.overrides.clone() })?;
        check_destination(&loaded.scenario, Some(&self.out))?;
        let rendering = match self.view(&loaded) {
            _ if kind == Kind::Report => return self.write_report(&loaded),
            ViewKind::Identify => self.draw_boxes(&loaded, kind)?,
            _ => self.draw_sets(&loaded, kind)?,
        };
        write(&rendering.pages, kind, self.fps.unwrap_or(rendering.speed), &self.out)?;
        Ok(rendering.ending)
    }

    fn view(&self, Loaded { scenario, .. }: &Loaded) -> ViewKind {
        self.view.map_or(scenario.definition.view.kind, Into::into)
    }

    fn slide(&self) -> Slide {
        let paper = self.paper();
        let usual = paper.map_or(Aspect::Wide, |_| Aspect::Classic);
        Slide { aspect: self.aspect.unwrap_or(usual), is_dark: self.dark, paper }
    }

    fn paper(&self) -> Option<Paper> {
        let usual = self.width.or(self.type_size).map(|_| Paper::default())?;
        Some(Paper {
            width: self.width.unwrap_or(usual.width),
            type_size: self.type_size.unwrap_or(usual.type_size),
        })
    }

    fn title<'a>(&'a self, Loaded { scenario, .. }: &'a Loaded) -> &'a str {
        self.title.as_deref().unwrap_or(if self.paper().is_some() { "" } else { &scenario.definition.name })
    }

    fn kind(&self) -> Result<Kind, String> {
        let extension = self.out.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let kind = match (extension.as_str(), self.numbered) {
            ("png", true) => Kind::Numbered,
            (_, true) => {
                return Err(format!("{}: with --numbered, --out must end in .png", self.out.display()));
            }
            ("svg", _) => Kind::Figure(Image::Svg),
            ("png", _) => Kind::Figure(Image::Png),
            ("pdf", _) => Kind::Figure(Image::Pdf),
            ("gif", _) => Kind::Gif,
            ("html" | "htm", _) => Kind::Report,
            _ => {
                return Err(format!(
                    "{}: --out must end in .pdf, .svg, .png or .gif, or in .html for a report",
                    self.out.display()
                ));
            }
        };
        if !kind.is_animation() {
            let flags = [("--from", self.from.is_some()), ("--stage all", self.stage == Some(Stages::All))];
            refuse(&flags, "is for an animation: write a .gif file, or add --numbered")?;
        }
        refuse(&[("--fps", self.fps.is_some() && kind != Kind::Gif)], "is for a .gif file")?;
        if !matches!(kind, Kind::Figure(_)) {
            let flags = [("--width", self.width.is_some()), ("--type-size", self.type_size.is_some())];
            refuse(&flags, "is for one figure: write a .pdf, .svg or .png file")?;
        }
        self.paper().map(Paper::checked).transpose()?;
        Ok(kind)
    }

    /// The variables that --axes names, of which the view has room for `most`.
    fn chosen_axes(&self, job: &Job, most: usize) -> Result<Vec<usize>, String> {
        let variables = &job.names().variables;
        let position = |(slot, name): (usize, &String)| match variables.iter().position(|known| known == name)
        {
            Some(_) if self.axes[..slot].contains(name) => Err(format!("--axes names `{name}` twice")),
            Some(variable) => Ok(variable),
            None => {
                let hint = suggestion(name, variables.iter().map(String::as_str));
                Err(format!("--axes: `{name}` is not a state or a parameter{hint}"))
            }
        };
        let chosen: Vec<usize> = self.axes.iter().enumerate().map(position).collect::<Result<_, _>>()?;
        if chosen.len() > most {
            let hint = if most < MOST_PAIRED { "; --view pairs shows more" } else { "" };
            return Err(format!("--axes names {} variables, but this view shows {most}{hint}", chosen.len()));
        }
        Ok(chosen)
    }
}

/// Fails with the first of `flags` that was given, and why it does not apply.
fn refuse(flags: &[(&str, bool)], cause: &str) -> Result<(), String> {
    flags.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |(flag, _)| Err(format!("{flag} {cause}")))
}

#[cfg_attr(not(feature = "gui"), allow(unused_variables))]
fn write(pages: &[Page], kind: Kind, speed: u32, out: &Path) -> Result<(), String> {
    let last = pages.last().ok_or("there is nothing to show")?;
    match kind {
        Kind::Report => unreachable!("a report is no sequence of pages"),
        Kind::Figure(image) => files::save(out, &last.encode(image)?),
        #[cfg(feature = "gui")]
        Kind::Gif | Kind::Numbered => super::console::with_progress("Drawing", |progress| {
            progress.expect(pages.len());
            if kind == Kind::Gif {
                animation::write_gif(pages, speed, out, progress)
            } else {
                animation::write_numbered(pages, out, progress)
                    .map(|files| super::console::report(format!("wrote {files}")))
            }
        }),
        #[cfg(not(feature = "gui"))]
        _ => Err(crate::export::page::WITHOUT_GUI.to_owned()),
    }
}
