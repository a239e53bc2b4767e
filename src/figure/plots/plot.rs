//! One plot: two scales, and marks in their coordinates.

use super::axis::Ticks;
use super::mark::Mark;
use super::scale::{Notation, Scale, TICK_ROW, TITLE_ROW, label_width};
use super::viewport::Viewport;
use crate::figure::drawing::style::Palette;
use crate::figure::drawing::{Align, Drawing, Font, Pen, Rect};

/// The room to the right of a plot, into which its last label may reach.
pub const GUTTER: f64 = 8.0;

pub struct Plot<'a> {
    /// Horizontal, then vertical.
    pub scales: [Scale; 2],
    /// From back to front, except that no fill hides a line.
    pub marks: Vec<Mark<'a>>,
}

/// Where a plot stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    /// Within the axes.
    pub area: Rect,
    /// The room for labels and titles: to the left of the area, and below it.
    pub margins: [f64; 2],
    /// How far a label may reach past the end of its axis.
    pub overhang: f64,
}

impl Slot {
    /// The slot of a plot that has `room` to itself, margins included.
    pub fn within(room: Rect, margins: [f64; 2]) -> Self {
        Self { area: room.inset([margins[0], 0.0, GUTTER, margins[1]]), margins, overhang: GUTTER + 3.0 }
    }
}

impl Plot<'_> {
    /// The room that the labels and the title need to the left of a plot `height` high.
    pub fn left_margin(&self, height: f64, palette: &Palette) -> f64 {
        match &self.scales[1] {
            Scale { notation: Notation::Blank, .. } => GUTTER,
            scale => {
                label_width(&scale.ticks_up(height, f64::INFINITY, palette), palette) + scale.title_room()
            }
        }
    }

    pub fn bottom_margin(&self) -> f64 {
        TICK_ROW + self.scales[0].title_room()
    }

    pub fn ticks(&self, slot: Slot, palette: &Palette) -> [Ticks; 2] {
        [
            self.scales[0].ticks_across(slot.area.width(), slot.overhang, palette),
            self.scales[1].ticks_up(slot.area.height(), slot.overhang, palette),
        ]
    }

    /// Draws the whole plot, for an export.
    pub fn draw(&self, drawing: &mut Drawing, slot: Slot, palette: &Palette) {
        let viewport = Viewport { area: slot.area, axes: [self.scales[0].axis, self.scales[1].axis] };
        let ticks = self.ticks(slot, palette);
        self.draw_labels(drawing, &viewport, &ticks, slot.margins[0], palette);
        self.draw_contents(drawing, &viewport, &ticks, palette);
    }

    /// Draws the border and all that is within it. The grid lies over the fills, so that it shows inside a set.
    pub fn draw_contents(
        &self,
        drawing: &mut Drawing,
        viewport: &Viewport,
        ticks @ [_, up]: &[Ticks; 2],
        palette: &Palette,
    ) {
        let inner = viewport.area.inset([0.5; 4]).corners();
        drawing.outline(
            inner.into_iter().map(|corner| corner.map(crisp)).collect(),
            Pen::new(palette.axis, 1.0),
        );
        let mut lines = Drawing::default();
        self.marks.iter().for_each(|mark| mark.draw([drawing, &mut lines], viewport, palette));
        draw_grid(drawing, viewport, ticks, palette);
        drawing.items.append(&mut lines.items);
        if up.offset.is_some() && self.scales[1].title.is_empty() {
            let (note, font) = (up.title("value"), palette.tick_font().aligned(Align::Start));
            let corner = [viewport.area.left + 4.0, viewport.area.center()[1] - 8.0];
            let plate = Rect::new(corner, [font.width(&note) + 8.0, 16.0]);
            drawing.fill(plate.corners(), palette.background.faded(0.9));
            drawing.text([plate.left + 4.0, plate.center()[1]], note, font);
        }
    }

    fn draw_labels(
        &self,
        drawing: &mut Drawing,
        viewport: &Viewport,
        ticks: &[Ticks; 2],
        left: f64,
        palette: &Palette,
    ) {
        let (area, font) = (viewport.area, palette.tick_font());
        for (axis, scale) in self.scales.iter().enumerate().filter(|(_, scale)| scale.is_labelled) {
            for (value, label) in ticks[axis].marks.iter().filter(|(_, label)| !label.is_empty()) {
                match axis {
                    0 => drawing.text([viewport.x(*value), area.bottom + TICK_ROW / 2.0 + 1.0], label, font),
                    _ => drawing.text([area.left - 6.0, viewport.y(*value)], label, font.aligned(Align::End)),
                }
            }
            let at = match axis {
                0 => [area.center()[0], area.bottom + TICK_ROW + TITLE_ROW / 2.0],
                _ => [area.left - left + TITLE_ROW / 2.0, area.center()[1]],
            };
            if !scale.title.is_empty() {
                drawing.text(
                    at,
                    ticks[axis].title(&scale.title),
                    Font { is_upright: axis == 1, ..palette.label_font() },
                );
            }
        }
    }
}

/// The middle of a pixel, where a thin line stays sharp.
fn crisp(position: f64) -> f64 {
    position.floor() + 0.5
}

fn draw_grid(drawing: &mut Drawing, viewport: &Viewport, [across, up]: &[Ticks; 2], palette: &Palette) {
    let (Rect { left, top, right, bottom }, pen) = (viewport.area, Pen::new(palette.ink.faded(0.085), 1.0));
    for x in
        across.marks.iter().map(|(value, _)| crisp(viewport.x(*value))).filter(|x| (left..right).contains(x))
    {
        drawing.line([[x, top], [x, bottom]], pen);
    }
    for y in up.marks.iter().map(|(value, _)| crisp(viewport.y(*value))).filter(|y| (top..bottom).contains(y))
    {
        drawing.line([[left, y], [right, y]], pen);
    }
}
