//! The command line.

mod arguments;
mod reproduce;
mod run;
mod tightness;
mod window;

use std::io::Write;
use std::process::ExitCode;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};

use crate::run::Progress;
use crate::scenario::{Source, builtin};
use arguments::{Arguments, Command};

/// How a command that did its work ended.
enum Ending {
    Complete,
    /// A method stopped before the last frame.
    StoppedEarly,
}

/// The error is a message about bad arguments or a bad file.
type Outcome = Result<Ending, Box<dyn std::error::Error>>;

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    // The engine recovers from `minilp`'s panics, so they are not worth a user's attention.
    let default_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|location| location.file().contains("minilp")) {
            default_hook(panic);
        }
    }));
    let mut arguments = Arguments::parse();
    let outcome = match arguments.command.take() {
        None => window::open(&arguments),
        Some(Command::Run { scenario, format, out, overrides }) => {
            run::run(&scenario, &overrides, format, out.as_deref())
        }
        Some(Command::NoiseFactor { scenario, noise, overrides }) => {
            run::noise_factor(&scenario, &overrides, noise)
        }
        Some(Command::List) => list(),
        Some(Command::Reproduce { out }) => reproduce::reproduce(&out),
        Some(Command::Tightness { systems, step }) => tightness::tightness(systems, step as usize),
    };
    match outcome {
        Ok(Ending::Complete) => ExitCode::SUCCESS,
        Ok(Ending::StoppedEarly) => ExitCode::from(3),
        Err(error) => {
            report(format!("error: {error}"));
            ExitCode::from(2)
        }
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

/// Prints a line of results. Unlike `println!`, it survives a reader that has gone away.
fn print(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// Prints a warning or an error.
fn report(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Runs `work`, showing its progress on standard error if it takes a while: as a bar on a
/// terminal, and otherwise as an occasional line.
fn with_progress<T>(task: &str, work: impl FnOnce(&Progress) -> T) -> T {
    const TICK: Duration = Duration::from_millis(200);
    const TICKS_PER_LINE: usize = 25;
    let progress = &Progress::default();
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let bar = ProgressBar::new(1000).with_message(task.to_owned());
            bar.set_style(
                ProgressStyle::with_template("{msg} {wide_bar} {percent}%").unwrap_or_else(|_| bar.style()),
            );
            for tick in (1..).take_while(|_| ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout)) {
                bar.set_position((1000.0 * progress.fraction()) as u64);
                if bar.is_hidden() && tick % TICKS_PER_LINE == 0 {
                    report(format!("{task}: {:.0}%", 100.0 * progress.fraction()));
                }
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(progress)
    })
}
