//! Animated GIF files. A frame holds only the pixels that changed, in colours of its own.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::time::Duration;

use gif::{DisposalMethod, Encoder, Frame, Repeat};
use resvg::tiny_skia::Pixmap;

type Rgb = [u8; 3];

/// The index that leaves a pixel as it was. The others are colours.
const UNCHANGED: u8 = 255;
/// So many of the commonest colours are kept exactly, however alike they are.
const EXACT: usize = 64;

pub struct GifWriter<W: Write> {
    encoder: Encoder<W>,
    size: [u16; 2],
    shown: Vec<Rgb>,
    /// How long the pictures so far should take.
    elapsed: Duration,
}

impl<W: Write> GifWriter<W> {
    /// An animation that loops, of pictures with this many pixels across and down.
    pub fn new(out: W, size: [u16; 2]) -> io::Result<Self> {
        let mut encoder = Encoder::new(out, size[0], size[1], &[]).map_err(io::Error::other)?;
        encoder.set_repeat(Repeat::Infinite).map_err(io::Error::other)?;
        Ok(Self { encoder, size, shown: Vec::new(), elapsed: Duration::ZERO })
    }

    /// Adds an opaque picture.
    pub fn add(&mut self, picture: &Pixmap, duration: Duration) -> io::Result<()> {
        let pixels: Vec<Rgb> =
            picture.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
        let changes: Vec<Option<Rgb>> = pixels
            .iter()
            .enumerate()
            .map(|(i, pixel)| (self.shown.get(i) != Some(pixel)).then_some(*pixel))
            .collect();
        // A figure is mostly long runs of one colour, and each needs only one look-up.
        let runs: Vec<(Option<Rgb>, usize)> =
            changes.chunk_by(PartialEq::eq).map(|run| (run[0], run.len())).collect();
        let mut counts = HashMap::new();
        for (color, length) in runs.iter().filter_map(|&(color, length)| Some((color?, length))) {
            *counts.entry(color).or_insert(0) += length;
        }
        let mut palette = palette(&counts);
        let indices: HashMap<Rgb, u8> =
            counts.into_keys().map(|color| (color, nearest(&palette, color))).collect();
        let buffer = runs.iter().flat_map(|(color, length)| {
            std::iter::repeat_n(color.map_or(UNCHANGED, |color| indices[&color]), *length)
        });
        palette.resize(usize::from(UNCHANGED) + 1, [0; 3]);
        self.shown = pixels;
        let frame = Frame {
            delay: self.next_delay(duration),
            dispose: DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            width: self.size[0],
            height: self.size[1],
            palette: Some(palette.into_flattened()),
            buffer: Cow::Owned(buffer.collect()),
            ..Frame::default()
        };
        self.encoder.write_frame(&frame).map_err(io::Error::other)
    }

    /// A delay is in whole hundredths of a second. Each picture ends at the hundredth nearest to when it
    /// should, so that the roundings do not add up.
    fn next_delay(&mut self, duration: Duration) -> u16 {
        let hundredths = |time: Duration| (time.as_millis() + 5) / 10;
        let start = hundredths(self.elapsed);
        self.elapsed += duration;
        u16::try_from(hundredths(self.elapsed) - start).unwrap_or(u16::MAX)
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map(drop).map_err(io::Error::other)
    }
}

/// The commonest colours, and then the commonest of each other shade. A quantiser made for
/// photographs would shift the flat fills a little in each frame, which flickers.
fn palette(counts: &HashMap<Rgb, usize>) -> Vec<Rgb> {
    let mut colors: Vec<Rgb> = counts.keys().copied().collect();
    colors.sort_by_key(|color| (Reverse(counts[color]), *color));
    let mut shades = HashSet::new();
    let chosen = colors
        .into_iter()
        .enumerate()
        .filter(|(rank, color)| shades.insert(color.map(|channel| channel >> 4)) || *rank < EXACT);
    chosen.map(|(_, color)| color).take(UNCHANGED.into()).collect()
}

fn nearest(palette: &[Rgb], color: Rgb) -> u8 {
    let distance =
        |other: &Rgb| color.iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum::<u32>();
    (0..UNCHANGED).zip(palette).min_by_key(|(_, other)| distance(other)).map_or(0, |(index, _)| index)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::animation::MOST_SPEED;

    #[test]
    fn a_second_of_pictures_takes_a_second_at_every_speed() {
        let picture = Pixmap::new(1, 1).unwrap();
        for speed in 1..=MOST_SPEED {
            let mut bytes = Vec::new();
            let mut animation = GifWriter::new(&mut bytes, [1, 1]).unwrap();
            (0..speed).for_each(|_| animation.add(&picture, Duration::from_secs(1) / speed).unwrap());
            animation.finish().unwrap();
            let frames = gif::DecodeOptions::new().read_info(&bytes[..]).unwrap().into_iter();
            let delays: Vec<u16> = frames.map(|frame| frame.unwrap().delay).collect();
            // Browsers slow down a picture of less than two hundredths.
            assert!(
                delays.iter().sum::<u16>() == 100 && delays.iter().all(|delay| *delay >= 2),
                "{delays:?}"
            );
        }
    }
}
