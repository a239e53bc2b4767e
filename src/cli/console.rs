//! What a command prints: results on standard output, and messages and progress on standard error.

use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::files;
use crate::run::Progress;

/// The first failure to write to standard output, with which any command fails.
static LOST_OUTPUT: OnceLock<String> = OnceLock::new();

/// Prints a line of results. If that fails, so will the command.
pub fn print(line: impl std::fmt::Display) {
    note_output(writeln!(io::stdout(), "{line}"));
}

/// Runs `write` on the file `out`, or else on standard output. `None` if the reader went away.
pub fn write_results<T>(
    out: Option<&Path>,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<T>,
) -> Result<Option<T>, String> {
    let written = match out {
        Some(path) => files::write_atomically(path, write),
        None => write(&mut io::stdout()).and_then(|result| io::stdout().flush().map(|()| result)),
    };
    match written {
        Ok(result) => Ok(Some(result)),
        Err(error) if is_unread(&error) => Ok(None),
        Err(error) => Err(out.map_or_else(|| cannot_print(&error), |path| files::cannot_write(path, &error))),
    }
}

/// Why some of the standard output was lost, if it was.
pub fn lost_output() -> Option<&'static str> {
    LOST_OUTPUT.get().map(String::as_str)
}

/// Remembers a failure to write to standard output.
pub fn note_output(written: io::Result<()>) {
    if let Some(error) = written.err().filter(|error| !is_unread(error)) {
        LOST_OUTPUT.get_or_init(|| cannot_print(&error));
    }
}

/// Whether the reader of a pipe has gone away, as `head` does. That is no failure.
pub fn is_unread(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

fn cannot_print(error: &io::Error) -> String {
    format!("cannot write the results: {}", files::describe(error))
}

/// Prints a warning or an error.
pub fn report(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Runs `work`, showing its progress on standard error if it takes a while: as a bar on a
/// terminal, and otherwise as an occasional line.
pub fn with_progress<T>(task: &str, work: impl FnOnce(&Progress) -> T) -> T {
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
