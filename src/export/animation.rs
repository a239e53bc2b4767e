//! Pages as an animation: one GIF file, or numbered PNG files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;
use resvg::tiny_skia::Pixmap;

use super::gif::GifWriter;
use super::page::Page;
use super::png;
use crate::files;
use crate::run::Progress;
use crate::text::count;

/// Browsers slow a faster GIF down.
pub const MOST_SPEED: u32 = 50;
/// Pixels for each point.
const SCALE: f32 = 2.0;
/// The last picture stays this much longer, so that the start of the loop can be seen.
const PAUSE: Duration = Duration::from_millis(1200);
const CANCELLED: &str = "the export was cancelled";

/// Renders the pages a few at a time, and hands them over in order, with their numbers.
fn render(
    pages: &[Page],
    progress: &Progress,
    mut take: impl FnMut(usize, Pixmap) -> io::Result<()>,
) -> io::Result<()> {
    let batch = rayon::current_num_threads();
    for (first, pages) in (0..).step_by(batch).zip(pages.chunks(batch)) {
        let pictures: Vec<_> = pages.par_iter().map(|page| png::rasterize(&page.svg(), SCALE)).collect();
        for (number, picture) in (first..).zip(pictures) {
            if progress.cancel.is_cancelled() {
                return Err(io::Error::other(CANCELLED));
            }
            take(number, picture.map_err(io::Error::other)?)?;
            progress.advance(1);
        }
    }
    Ok(())
}

/// Writes a GIF that loops, at `speed` pictures a second.
pub fn write_gif(pages: &[Page], speed: u32, path: &Path, progress: &Progress) -> Result<(), String> {
    let duration = Duration::from_secs(1) / speed.clamp(1, MOST_SPEED);
    let write = |out: &mut (dyn Write + Send)| {
        let first = pages.first().ok_or_else(|| io::Error::other("there is nothing to show"))?;
        let mut animation = GifWriter::new(out, first.size().map(|side| (side * f64::from(SCALE)) as u16))?;
        render(pages, progress, |number, picture| {
            animation.add(&picture, if number + 1 == pages.len() { duration + PAUSE } else { duration })
        })?;
        animation.finish()
    };
    files::write_atomically(path, write).map_err(|error| files::cannot_write(path, &error))
}

/// `name.png` becomes `name-000.png`, `name-001.png` and so on.
fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number:03}.png"));
    path.with_file_name(name)
}

/// Writes each page to its [`numbered`] file, and says which files those are.
pub fn write_numbered(pages: &[Page], path: &Path, progress: &Progress) -> Result<String, String> {
    let mut current = numbered(path, 0);
    let written = render(pages, progress, |number, picture| {
        current = numbered(path, number);
        let bytes = picture.encode_png().map_err(io::Error::other)?;
        files::write_atomically(&current, |out| out.write_all(&bytes))
    });
    written.map_err(|error| files::cannot_write(&current, &error))?;
    let news = format!("{}, from {}", count(pages.len(), "file"), numbered(path, 0).display());
    // A program that reads the files in turn would run on into these.
    let next = numbered(path, pages.len());
    Ok(match next.file_name().filter(|_| next.exists()) {
        Some(name) => format!("{news}; those from {} on are left from an earlier export", name.display()),
        None => news,
    })
}
