//! What Unix knows of a file besides its contents.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::Path;

use super::folder_of;

/// The device and the number of a regular file, which all its names share.
pub fn identity(path: &Path) -> Option<(u64, u64)> {
    let metadata = fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.dev(), metadata.ino()))
}

/// Whether `path` names one of a process's open files, as `/dev/stdout` leads to.
pub fn names_stream(path: &Path) -> bool {
    folder_of(path).canonicalize().is_ok_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
    })
}

/// Opens what cannot be replaced: a pipe, a device, or a file that the shell has opened for the program.
pub fn open_stream(path: &Path) -> io::Result<Option<Box<dyn Write + Send>>> {
    let descriptor = path.file_name().filter(|_| names_stream(path));
    let is_special = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
    Ok(Some(match descriptor {
        Some(number) if number == "1" => Box::new(io::stdout()),
        Some(number) if number == "2" => Box::new(io::stderr()),
        None if !is_special => return Ok(None),
        _ => Box::new(File::options().append(true).open(path)?),
    }))
}

pub fn make_private(options: &mut OpenOptions) {
    options.mode(0o600);
}

/// Gives `draft` the owner and permissions of `target`. `false` if it cannot, or if that has other names.
pub fn can_stand_in(draft: &File, target: &Path) -> bool {
    // A file that has gone in the meantime has nothing to keep.
    let Ok(existing) = fs::metadata(target) else { return true };
    let owner = (existing.uid(), existing.gid());
    let is_alike = existing.nlink() == 1
        && (draft.metadata().is_ok_and(|draft| (draft.uid(), draft.gid()) == owner)
            || fchown(draft, Some(owner.0), Some(owner.1)).is_ok());
    if is_alike {
        // Some file systems have no permissions to set.
        _ = draft.set_permissions(existing.permissions());
    }
    is_alike
}
