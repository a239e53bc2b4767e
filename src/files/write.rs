//! Replaces a file's contents, and keeps all else about it: its links, its owner and its permissions.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::spool::blame_temporary_folder;
use super::{describe, folder_of, system};

/// Linux follows as many.
const MOST_LINKS: usize = 40;

/// The temporary files of the writes under way, or `None` once the program is ending.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files of the writes under way, and fails all later ones. Each file is left as
/// it was, or whole. Call this only just before the process exits.
pub fn abandon_writes() {
    unfinished().take().into_iter().flatten().for_each(|path| _ = fs::remove_file(path));
}

/// Writes a file through a temporary one, so that a failure leaves the old file whole.
pub fn write_atomically<T>(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<T>,
) -> io::Result<T> {
    let path = followed(path)?;
    if let Some(mut stream) = system::open_stream(&path)? {
        return write(&mut stream).and_then(|result| stream.flush().map(|()| result));
    }
    let existing = fs::metadata(&path).ok();
    match &existing {
        Some(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(metadata) if metadata.permissions().readonly() => {
            return Err(io::Error::other("the file is read-only"));
        }
        _ => {}
    }
    let mut draft = Draft::new(&path, existing.is_some())?;
    let mut buffered = BufWriter::new(draft.file.as_file_mut());
    let result = write(&mut buffered)?;
    buffered.into_inner()?.sync_all()?;
    draft.commit(&path, existing.is_some()).map(|()| result)
}

/// Whether two paths lead to one regular file, through any kind of link.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    system::identity(a).is_some_and(|identity| system::identity(b) == Some(identity))
}

/// Where symbolic links lead, whether or not a file is there yet.
fn followed(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match (!system::names_stream(&path)).then(|| fs::read_link(&path)) {
            Some(Ok(target)) => path = folder_of(&path).join(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links lead in a circle"))
}

/// The new contents of a file, until they are whole.
struct Draft {
    file: NamedTempFile,
    is_beside_target: bool,
    _listing: Listing,
}

/// An entry in `UNFINISHED`, which goes with this value.
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().iter_mut().for_each(|paths| paths.retain(|path| *path != self.0));
    }
}

fn ending() -> io::Error {
    io::Error::other("the program is ending")
}

impl Draft {
    fn new(target: &Path, is_replacement: bool) -> io::Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        // A new file is made like any other. A replacement is private until it gets the old permissions.
        if is_replacement {
            system::make_private(&mut options);
        }
        let create = |folder: &Path| {
            tempfile::Builder::new().prefix(".zonoscope").make_in(folder, |path| options.open(path))
        };
        let mut unfinished = unfinished();
        let paths = unfinished.as_mut().ok_or_else(ending)?;
        let (file, is_beside_target) = match create(folder_of(target)) {
            // A file may be writable in a folder that is not.
            Err(error) if is_replacement && error.kind() == io::ErrorKind::PermissionDenied => {
                (create(&std::env::temp_dir()).map_err(blame_temporary_folder)?, false)
            }
            beside => (beside?, true),
        };
        paths.push(file.path().to_owned());
        Ok(Self { _listing: Listing(file.path().to_owned()), file, is_beside_target })
    }

    fn commit(self, target: &Path, is_replacement: bool) -> io::Result<()> {
        // Held to the end, so that the program cannot end in the middle of a copy.
        let unfinished = unfinished();
        unfinished.as_ref().ok_or_else(ending)?;
        if !is_replacement {
            return Ok(self.file.persist(target).map(drop)?);
        } else if !self.is_beside_target || !system::can_stand_in(self.file.as_file(), target) {
            return copy_over(self.file, target);
        }
        // A file that is mounted by itself, as in a container, cannot be renamed over.
        self.file.persist(target).map(drop).or_else(|refusal| copy_over(refusal.file, target))
    }
}

/// Writes into the old file itself. If that fails halfway, the draft is kept.
fn copy_over(mut draft: NamedTempFile, target: &Path) -> io::Result<()> {
    let mut file = File::options().write(true).open(target)?;
    draft.rewind()?;
    let copied = io::copy(&mut draft, &mut file).and_then(|length| file.set_len(length));
    copied.and_then(|()| file.sync_all()).map_err(|error| match draft.keep() {
        Ok((_, kept)) => {
            io::Error::other(format!("{}; all of it is in {}", describe(&error), kept.display()))
        }
        Err(_) => error,
    })
}

#[cfg(test)]
mod tests {
    use super::super::save;
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        save(&path, b"old").unwrap();
        let failed: io::Result<()> = write_atomically(&path, |out| {
            out.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failed.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn every_name_of_a_file_gets_the_new_contents() {
        let folder = tempfile::tempdir().unwrap();
        let [file, hard, other] = ["file", "hard", "other"].map(|name| folder.path().join(name));
        [&file, &other].into_iter().for_each(|path| save(path, b"the old contents").unwrap());
        fs::hard_link(&file, &hard).unwrap();
        save(&file, b"new").unwrap();
        assert_eq!(fs::read(&hard).unwrap(), b"new");
        assert!(is_same_file(&file, &hard) && !is_same_file(&file, &other));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }

    #[test]
    fn a_file_with_one_name_is_replaced_in_one_step() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        save(&path, b"old").unwrap();
        let old = system::identity(&path).unwrap();
        save(&path, b"new").unwrap();
        assert!(fs::read(&path).unwrap() == b"new" && system::identity(&path).unwrap() != old);
    }

    #[test]
    fn a_device_is_written_directly() {
        let device = Path::new(if cfg!(windows) { "NUL" } else { "/dev/null" });
        assert_eq!(save(device, b"lost"), Ok(()));
        assert_eq!(save(Path::new("/dev/stdout"), b""), Ok(()));
        assert!(!is_same_file(device, device));
    }

    #[cfg(unix)]
    #[test]
    fn links_survive_a_write() {
        use std::os::unix::fs::symlink;
        let folder = tempfile::tempdir().unwrap();
        let [file, soft, hard, circle] =
            ["file", "soft", "hard", "circle"].map(|name| folder.path().join(name));
        symlink("file", &soft).unwrap();
        save(&soft, b"through a dangling link").unwrap();
        assert!(soft.is_symlink() && fs::read(&file).unwrap() == b"through a dangling link");

        fs::hard_link(&file, &hard).unwrap();
        save(&soft, b"shorter").unwrap();
        assert!(fs::read(&hard).unwrap() == b"shorter" && is_same_file(&soft, &hard));

        symlink("circle", &circle).unwrap();
        assert!(save(&circle, b"").unwrap_err().contains("in a circle"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
    }

    #[cfg(unix)]
    #[test]
    fn a_file_is_never_more_open_than_it_was() {
        use std::os::unix::fs::{MetadataExt, PermissionsExt};
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("private.txt");
        save(&path, b"old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let modes = || {
            let mode = |entry: io::Result<fs::DirEntry>| entry.unwrap().metadata().unwrap().mode() & 0o777;
            fs::read_dir(folder.path()).unwrap().map(mode).collect::<Vec<_>>()
        };
        let meanwhile = write_atomically(&path, |_| Ok(modes())).unwrap();
        assert!(meanwhile.len() == 2 && meanwhile.iter().all(|mode| mode & !0o640 == 0));
        assert_eq!(modes(), [0o640]);
    }
}
