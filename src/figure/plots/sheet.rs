//! A legend above one large plot, or above one small plot for each pair of variables.

use super::mark::Mark;
use super::plot::{GUTTER, Plot, Slot};
use super::scale::Scale;
use crate::figure::drawing::legend::{self, Entry};
use crate::figure::drawing::style::Palette;
use crate::figure::drawing::{Drawing, Point, Rect};

/// Every pair among `count` variables, horizontal one first, row by row.
pub fn pairs(count: usize) -> Vec<[usize; 2]> {
    (0..count).flat_map(|y| (0..y).map(move |x| [x, y])).collect()
}

pub struct Sheet<'a> {
    pub legend: Vec<Entry>,
    /// Each plot with the positions of its two variables.
    pub plots: Vec<([usize; 2], Plot<'a>)>,
}

impl<'a> Sheet<'a> {
    /// A plot for each pair of two or more scales. `marks` is given the pair's number, and the pair.
    pub fn of_pairs(
        legend: Vec<Entry>,
        scales: &[Scale],
        mut marks: impl FnMut(usize, [usize; 2]) -> Vec<Mark<'a>>,
    ) -> Self {
        let plot = |(index, [x, y]): (usize, [usize; 2])| {
            let across = Scale { is_labelled: y + 1 == scales.len(), ..scales[x].clone() };
            let up = Scale { is_labelled: x == 0, ..scales[y].clone() };
            ([x, y], Plot { scales: [across, up], marks: marks(index, [x, y]) })
        };
        Self { legend, plots: pairs(scales.len()).into_iter().enumerate().map(plot).collect() }
    }

    /// Draws the legend, and gives each plot its slot below.
    pub fn arrange(&self, drawing: &mut Drawing, area: Rect, palette: &Palette) -> Vec<Slot> {
        self.arrange_past(drawing, area, [area.left, area.top], palette)
    }

    /// The same, with no plot above or to the left of `corner`.
    fn arrange_past(&self, drawing: &mut Drawing, area: Rect, corner: Point, palette: &Palette) -> Vec<Slot> {
        let area = legend::draw(drawing, area, &self.legend, palette);
        let area = Rect { top: area.top.max(corner[1]), ..area };
        let Some(&([_, size], ref last)) = self.plots.last() else { return Vec::new() };
        let bottom = last.bottom_margin();
        let area = area.inset([0.0, 0.0, 0.0, bottom - GUTTER]);
        let height = area.height() / size as f64 - GUTTER;
        let margins = self.plots.iter().map(|(_, plot)| plot.left_margin(height, palette));
        let left = margins.fold(corner[0] - area.left, f64::max);
        let area = area.inset([left, 0.0, 0.0, 0.0]);
        let slot = |&([x, y], _): &([usize; 2], Plot)| Slot {
            area: area.cell([x, y - 1], [size; 2]).inset([0.0, 0.0, GUTTER, GUTTER]),
            margins: [if x == 0 { left } else { 0.0 }, if y == size { bottom } else { 0.0 }],
            overhang: if size == 1 { GUTTER } else { GUTTER / 4.0 },
        };
        self.plots.iter().map(slot).collect()
    }

    /// What lies within the axes of the first plot, if the sheet fills `area`.
    pub fn first_area(&self, area: Rect, palette: &Palette) -> Rect {
        self.arrange(&mut Drawing::default(), area, palette).first().map_or(area, |slot| slot.area)
    }

    /// Draws the whole sheet, for an export.
    pub fn draw(&self, drawing: &mut Drawing, area: Rect, palette: &Palette) {
        self.draw_past(drawing, area, [area.left, area.top], palette);
    }

    /// The same, with the plots from a [`common_corner`](Self::common_corner) on.
    pub fn draw_past(&self, drawing: &mut Drawing, area: Rect, corner: Point, palette: &Palette) {
        for (slot, (_, plot)) in
            self.arrange_past(drawing, area, corner, palette).into_iter().zip(&self.plots)
        {
            plot.draw(drawing, slot, palette);
        }
    }

    /// Where the plots of all `sheets` can begin, though their legends and tick labels differ in size.
    pub fn common_corner(sheets: &[Self], area: Rect, palette: &Palette) -> Point {
        let furthest = |corner: Point| {
            let slots = |sheet: &Self| sheet.arrange_past(&mut Drawing::default(), area, corner, palette);
            let firsts = sheets.iter().filter_map(|sheet| slots(sheet).first().copied());
            firsts.fold(corner, |[left, top], slot| [left.max(slot.area.left), top.max(slot.area.top)])
        };
        // The top comes first, as a lower plot may have other ticks.
        furthest(furthest([area.left, area.top]))
    }
}
