//! The command line.

// Each module uses only those above it.
mod outcome;

mod console;

mod interrupt;

mod flags;

mod loading;

mod run;

mod live;

mod identify;

mod export;

mod tightness;

mod reproduce;

mod arguments;

mod window;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::files;
use crate::scenario::{Source, builtin};
use arguments::{Arguments, Command};
use console::{lost_output, note_output, print, report};
use outcome::{Ending, Outcome};

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    // The engine recovers from `minilp`'s panics, so they are not worth a user's attention.
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|location| location.file().contains("minilp")) {
            default_hook(panic);
        }
    }));
    interrupt::install();
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => carry_out(arguments),
        Err(misuse) if misuse.use_stderr() => misuse.exit(),
        Err(help) => {
            note_output(help.print().and_then(|()| io::stdout().flush()));
            Ok(Ending::Complete)
        }
    };
    // A window that has closed may leave a worker in the middle of a file.
    files::abandon_writes();
    let outcome = outcome.and_then(|ending| lost_output().map_or(Ok(ending), |cause| Err(cause.into())));
    match outcome {
        Ok(Ending::Complete) => ExitCode::SUCCESS,
        Ok(Ending::StoppedEarly) => ExitCode::from(3),
        Err(error) => {
            report(format!("error: {error}"));
            ExitCode::from(2)
        }
    }
}

fn carry_out(mut arguments: Arguments) -> Outcome {
    match arguments.command.take() {
        None => window::open(&arguments),
        Some(Command::Run { scenario, format, out, follow, overrides }) => {
            let run = if follow || overrides.reads_standard_input() { live::run } else { run::run };
            run(&scenario, &overrides, format, out.as_deref())
        }
        Some(Command::NoiseFactor { scenario, noise, overrides }) => {
            run::noise_factor(&scenario, &overrides, noise)
        }
        Some(Command::Identify(identify)) => identify.run(),
        Some(Command::Export(export)) => export.run(),
        Some(Command::List) => list(),
        Some(Command::Reproduce { out }) => reproduce::reproduce(&out),
        Some(Command::Tightness { systems, step }) => tightness::tightness(systems, step as usize),
    }
}

fn list() -> Outcome {
    for name in builtin::names() {
        let definition = Source::builtin(name)?.parse()?;
        let lesson = definition.description.split_inclusive(". ").next().unwrap_or_default().trim();
        print(format!("{name:<18} {}: {lesson}", definition.name));
    }
    Ok(Ending::Complete)
}
