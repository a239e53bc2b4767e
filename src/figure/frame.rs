//! The plotting area of a figure: its grid, ticks and axis titles.

use super::axis::{Axis, Ticks};
use super::drawing::{Align, Drawing, Font, Pen, Point, Rect};
use super::style::Palette;

/// The height of the row of tick labels below a plot.
pub const TICK_ROW: f64 = 19.0;
/// The thickness of an axis title.
pub const TITLE_ROW: f64 = 21.0;

/// Two axes laid onto a rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub area: Rect,
    pub axes: [Axis; 2],
}

/// The width that the labels of a vertical axis need. It changes in steps, so that a plot does not
/// twitch as its numbers do.
pub fn label_width(ticks: &Ticks, palette: &Palette) -> f64 {
    let widest = ticks.marks.iter().map(|(_, label)| palette.tick_font().width(label)).fold(0.0, f64::max);
    (((widest + 6.0) / 11.0).ceil() * 11.0).max(44.0)
}

/// Ticks whose labels fit side by side in `length`.
pub fn horizontal_ticks(axis: &Axis, length: f64, least_step: f64, palette: &Palette) -> Ticks {
    let first_try = axis.ticks(length / 70.0, least_step);
    let needed = label_width(&first_try, palette) + 6.0;
    if needed * first_try.marks.len() as f64 > length {
        axis.ticks(length / (1.5 * needed), least_step)
    } else {
        first_try
    }
}

impl Frame {
    pub fn x(&self, value: f64) -> f64 {
        self.area.left + self.axes[0].position(value) * self.area.width()
    }

    pub fn y(&self, value: f64) -> f64 {
        self.area.bottom - self.axes[1].position(value) * self.area.height()
    }

    pub fn point(&self, [x, y]: Point) -> Point {
        [self.x(x), self.y(y)]
    }

    /// The values under a screen position, for linear axes.
    pub fn values(&self, [x, y]: Point) -> Point {
        [
            self.axes[0].value((x - self.area.left) / self.area.width()),
            self.axes[1].value((self.area.bottom - y) / self.area.height()),
        ]
    }

    pub fn draw_grid(&self, drawing: &mut Drawing, [across, up]: [&Ticks; 2], palette: &Palette) {
        let (Rect { left, top, right, bottom }, pen) = (self.area, Pen::new(palette.grid, 1.0));
        let crisp = |position: f64| position.floor() + 0.5;
        for x in across.marks.iter().map(|(value, _)| crisp(self.x(*value))) {
            drawing.line([[x, top], [x, bottom]], pen);
        }
        for y in up.marks.iter().map(|(value, _)| crisp(self.y(*value))) {
            drawing.line([[left, y], [right, y]], pen);
        }
        drawing.outline(
            self.area.corners().into_iter().map(|corner| corner.map(crisp)).collect(),
            Pen::new(palette.axis, 1.0),
        );
    }

    /// Labels that would reach more than `overhang` past the plot's sides are left out.
    pub fn label_bottom(
        &self,
        drawing: &mut Drawing,
        ticks: &Ticks,
        title: Option<&str>,
        overhang: f64,
        palette: &Palette,
    ) {
        let font = palette.tick_font();
        let mut taken = self.area.left - overhang - 4.0;
        for (value, label) in &ticks.marks {
            let (x, half) = (self.x(*value), font.width(label) / 2.0);
            if x - half >= taken + 4.0 && x + half <= self.area.right + overhang {
                drawing.text([x, self.area.bottom + TICK_ROW / 2.0 + 1.0], label, font);
                taken = x + half;
            }
        }
        if let Some(title) = title {
            let at = [self.area.center()[0], self.area.bottom + TICK_ROW + TITLE_ROW / 2.0];
            drawing.text(at, ticks.title(title), palette.label_font());
        }
    }

    /// The title is centred at `title_x`.
    pub fn label_left(
        &self,
        drawing: &mut Drawing,
        ticks: &Ticks,
        title: Option<(&str, f64)>,
        palette: &Palette,
    ) {
        let mut taken = f64::INFINITY;
        for (value, label) in &ticks.marks {
            let y = self.y(*value).min(self.area.bottom - 3.0).max(self.area.top + 3.0);
            if y < taken - 12.0 {
                drawing.text([self.area.left - 6.0, y], label, palette.tick_font().aligned(Align::End));
                taken = y;
            }
        }
        if let Some((title, title_x)) = title {
            drawing.text(
                [title_x, self.area.center()[1]],
                ticks.title(title),
                Font { is_upright: true, ..palette.label_font() },
            );
        }
    }
}
