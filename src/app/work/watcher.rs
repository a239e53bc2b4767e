//! Notices when files change on disk.
//!
//! It looks at their timestamps twice a second, on a thread of its own, which works on network
//! drives and with editors that replace the file. The window is woken only for a change.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use super::task::Waker;

const INTERVAL: Duration = Duration::from_millis(500);

/// Some files, of which any may change.
#[derive(Default)]
struct Watched {
    paths: Vec<PathBuf>,
    stamps: Vec<Option<(SystemTime, u64)>>,
    has_changed: bool,
}

fn stamps(paths: &[PathBuf]) -> Vec<Option<(SystemTime, u64)>> {
    let stamp = |path: &PathBuf| {
        let metadata = path.metadata().ok()?;
        Some((metadata.modified().ok()?, metadata.len()))
    };
    paths.iter().map(stamp).collect()
}

pub struct Watcher(Arc<Mutex<[Watched; 2]>>);

impl Watcher {
    pub fn new(waker: Waker) -> Self {
        let files: Arc<Mutex<[Watched; 2]>> = Arc::default();
        let shared = Arc::downgrade(&files);
        std::thread::spawn(move || {
            while let Some(files) = shared.upgrade() {
                for file in files.lock().unwrap_or_else(PoisonError::into_inner).iter_mut() {
                    let now = stamps(&file.paths);
                    if file.stamps != now {
                        (file.stamps, file.has_changed) = (now, true);
                        waker.wake();
                    }
                }
                drop(files);
                std::thread::sleep(INTERVAL);
            }
        });
        Self(files)
    }

    /// Watches two groups of files from now on, and tells which has changed since the last call.
    pub fn changes(&self, groups: [Vec<PathBuf>; 2]) -> [bool; 2] {
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (file, paths) in files.iter_mut().zip(groups).filter(|(file, paths)| file.paths != *paths) {
            *file = Watched { stamps: stamps(&paths), paths, has_changed: false };
        }
        files.each_mut().map(|file| std::mem::take(&mut file.has_changed))
    }
}
