//! Ctrl+C and other requests to end. They leave no temporary file, and a command may finish first.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::cancel::Cancel;
use crate::files;

/// A request this soon after another is the same one: `timeout` signals a program, and then its group.
const ECHO: Duration = Duration::from_millis(250);

/// The flag that the next request raises, instead of ending the program.
static DEFERRED: Mutex<Option<Cancel>> = Mutex::new(None);

fn deferred() -> MutexGuard<'static, Option<Cancel>> {
    DEFERRED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes over the signals that end a program, except those that it was started to ignore.
pub fn install() {
    let mut deferred_at: Option<Instant> = None;
    let handle = move |signal| match deferred().take() {
        Some(cancel) => {
            deferred_at = Some(Instant::now());
            cancel.cancel();
        }
        None if deferred_at.is_some_and(|then| then.elapsed() < ECHO) => {}
        None => {
            files::abandon_writes();
            system::die_of(signal);
        }
    };
    // Without a handler, the signals keep their usual effect.
    _ = system::listen(handle);
}

/// Runs `work`, during which a first Ctrl+C only raises `cancel`. A second ends the program.
pub fn cancelling<T>(cancel: &Cancel, work: impl FnOnce() -> T) -> T {
    *deferred() = Some(cancel.clone());
    let result = work();
    *deferred() = None;
    result
}

#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::{io, mem, process, ptr, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    /// `nohup` has a program ignore the hang-up, and a script has its background jobs ignore Ctrl+C.
    fn is_ignored(signal: c_int) -> bool {
        // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills in the present one.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        }
    }

    /// Calls `handle` with each signal, on a thread of its own.
    pub fn listen(handle: impl FnMut(c_int) + Send + 'static) -> io::Result<()> {
        let mut signals = Signals::new([] as [c_int; 0])?;
        let registry = signals.handle();
        // The thread comes first, since a signal that is taken over with nobody to hear it would be lost.
        thread::Builder::new()
            .name("signals".to_owned())
            .spawn(move || signals.forever().for_each(handle))?;
        let mut heeded = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|signal| !is_ignored(*signal));
        heeded.try_for_each(|signal| registry.add_signal(signal))
    }

    /// Dies of the signal itself, since a shell leaves its loop only then.
    pub fn die_of(signal: c_int) -> ! {
        _ = emulate_default_handler(signal);
        process::exit(128 + signal)
    }
}

#[cfg(windows)]
mod system {
    /// The console's requests to end are not told apart.
    pub struct Interrupt;

    pub fn listen(mut handle: impl FnMut(Interrupt) + Send + 'static) -> Result<(), ctrlc::Error> {
        ctrlc::set_handler(move || handle(Interrupt))
    }

    /// Exits with what a shell reports for a program that Ctrl+C ended.
    pub fn die_of(_: Interrupt) -> ! {
        std::process::exit(130)
    }
}
