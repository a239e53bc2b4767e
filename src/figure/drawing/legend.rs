//! Legends that wrap to the width they are given.

use super::shapes::{Align, Drawing, Font, Point, Rect};
use super::style::{Look, Palette};
use crate::estimator::Method;

const ROW: f64 = 19.0;
pub const SWATCH: f64 = 20.0;

pub type Entry = (String, Look);

/// A sample of a look, centred at a point.
pub fn swatch(drawing: &mut Drawing, [x, y]: Point, look: &Look) {
    let half = SWATCH / 2.0;
    match (look.marker, look.fill) {
        (None, Some(fill)) => {
            let corners = Rect::new([x - half + 2.0, y - 5.0], [SWATCH - 4.0, 10.0]).corners();
            drawing.fill(corners.clone(), fill);
            drawing.outline(corners, look.pen);
        }
        _ if look.pen.width > 0.0 => drawing.line([[x - half, y], [x + half, y]], look.pen),
        _ => {}
    }
    if look.marker.is_some() {
        look.mark(drawing, [x, y], 3.8);
    }
}

/// Draws the legend at the top of `area`, and returns what is left of it.
pub fn draw(drawing: &mut Drawing, area: Rect, entries: &[Entry], palette: &Palette) -> Rect {
    let font = Font::new(12.0, palette.ink).aligned(Align::Start);
    let (mut x, mut rows) = (f64::INFINITY, 0.0);
    for (label, look) in entries {
        // An entry that is too long even for a row of its own is set smaller.
        let fitting = (area.width() - SWATCH - 5.0) / font.width(label);
        let font = Font { size: (font.size * fitting).floor().clamp(6.0, font.size), ..font };
        let width = SWATCH + 5.0 + font.width(label);
        if x + width > area.right {
            (x, rows) = (area.left, rows + 1.0);
        }
        let y = area.top + (rows - 0.5) * ROW;
        swatch(drawing, [x + SWATCH / 2.0, y], look);
        drawing.text([x + SWATCH + 5.0, y], label, font);
        x += width + 13.0;
    }
    area.inset([0.0, rows * ROW + 4.0, 0.0, 0.0])
}

/// Entries with the methods' full names.
pub fn of_methods(methods: &[Method], is_linear: bool, palette: &Palette) -> Vec<Entry> {
    methods.iter().map(|&method| (method.full_name(is_linear), palette.look(method))).collect()
}

pub fn of_methods_in_short(methods: &[Method], palette: &Palette) -> Vec<Entry> {
    methods.iter().map(|&method| (method.description().short_name.to_owned(), palette.look(method))).collect()
}
