//! Output that is lost, redirected or interrupted.

use std::os::unix::process::{CommandExt, ExitStatusExt};

use libc::{SIGHUP, SIGINT, SIGTERM, c_int};

use super::*;

#[cfg(target_os = "linux")]
#[test]
fn output_that_is_lost_fails_every_command() {
    let commands: [&[&str]; 6] = [
        &["list"],
        &["--help"],
        &["run", "first-steps"],
        &["run", "first-steps", "--out", "/dev/stdout"],
        &["noise-factor", "first-steps", "--steps", "2"],
        &["tightness", "--systems", "1", "--step", "1"],
    ];
    for arguments in commands {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        let output = command(arguments).stdout(full).output().unwrap();
        assert!(output.status.code() == Some(2) && text(&output.stderr).contains("no space"), "{output:?}");
    }
}

#[test]
fn a_log_behind_standard_output_is_added_to() {
    let log = tempfile::NamedTempFile::new().unwrap();
    fs::write(&log, "earlier\n").unwrap();
    let appending = fs::File::options().append(true).open(&log).unwrap();
    command(&["run", "first-steps", "--out", "/dev/stdout"]).stdout(appending).output().unwrap();
    assert!(fs::read_to_string(&log).unwrap().starts_with("earlier\nmethod,k,"));
}

#[test]
fn a_missing_temporary_folder_is_named() {
    let long =
        ["run", "first-steps", "--steps", "25000", "--methods", "interval,zonotope", "--format", "json"];
    let output = command(&long).args(["--out", "/dev/null"]).env("TMPDIR", "/No/Such").output().unwrap();
    assert!(
        text(&output.stderr).contains("error: /No/Such: cannot write in the temporary folder"),
        "{output:?}"
    );
}

/// Starts a long run that ignores only the `ignored` signals, and sends it the `sent` ones. Checks that it
/// leaves the old file and no litter, and returns the signal of which it died.
fn signalled_run(ignored: &'static [c_int], sent: &[c_int]) -> Option<c_int> {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out.csv");
    let entries = || fs::read_dir(folder.path()).unwrap().count();
    fs::write(&out, "old").unwrap();
    let mut long = command(&["run", "paper-nonlinear", "--steps", "200000", "--out", out.to_str().unwrap()]);
    // SAFETY: `signal` may be called between fork and exec, and installs no code here.
    unsafe {
        long.pre_exec(move || {
            for signal in [SIGINT, SIGTERM, SIGHUP] {
                libc::signal(signal, if ignored.contains(&signal) { libc::SIG_IGN } else { libc::SIG_DFL });
            }
            Ok(())
        });
    }
    let mut child = long.spawn().unwrap();
    while entries() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    for signal in sent {
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    }
    let status = child.wait().unwrap();
    assert!(entries() == 1 && fs::read(&out).unwrap() == b"old");
    status.signal()
}

#[test]
fn an_interrupted_run_dies_of_its_signal_and_leaves_the_old_file() {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        assert_eq!(signalled_run(&[], &[signal]), Some(signal));
    }
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    assert_eq!(signalled_run(&[SIGINT, SIGHUP], &[SIGINT, SIGHUP, SIGTERM]), Some(SIGTERM));
    assert_eq!(signalled_run(&[SIGTERM], &[SIGTERM, SIGINT]), Some(SIGINT));
}
