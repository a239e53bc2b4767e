//! The playground's plot, and the handles on it.

use eframe::egui::{CursorIcon, Rect, Role, Sense, Ui, Vec2, WidgetInfo};

use super::bench::{Bench, Handle, Operation};
use crate::app::ui::plot::{self, Shown};
use crate::app::ui::{anatomy, matrices, paint, theme};
use crate::figure::drawing::style::Palette;
use crate::figure::drawing::{Dash, Font, Pen, Point};
use crate::figure::plots::axis::drawable;
use crate::figure::plots::mark::Mark;
use crate::figure::views::picture::Picture;
use crate::figure::views::plane;
use crate::interval::Interval;

const HANDLE_RADIUS: f32 = 7.0;
/// The room to drag into on each side of a fresh fit, as a share of its width.
const MARGIN: f64 = 0.15;
/// A handle can stop at no fewer places across the view.
const STEPS_ACROSS: f64 = 200.0;

pub struct Drag {
    pub handle: usize,
    pub to: Point,
    /// Whether the drag began in this pass.
    pub is_new: bool,
}

#[derive(Default)]
pub struct Canvas {
    /// `None` until the picture has been fitted.
    ranges: Option<[Interval; 2]>,
    may_have_left: bool,
}

impl Canvas {
    /// Fits the next picture, unless it is in view as it is.
    pub fn keep_in_view(&mut self) {
        self.may_have_left = true;
    }

    pub fn show(&mut self, ui: &mut Ui, picture: &Picture, bench: &Bench) -> Option<Drag> {
        let (palette, handles) = (theme::palette(ui), bench.handles());
        // On a dialog's own fill, the dark grid would not show.
        ui.painter().rect_filled(ui.max_rect().expand(4.0), 6.0, paint::color(palette.background));
        let ranges = self.ranges(ui, picture, &handles);
        let mut sheet = plane::sheet(picture, &ranges, palette);
        sheet.plots.iter_mut().for_each(|(_, plot)| plot.marks.extend(guides(bench, palette)));
        let shown = plot::show_sheet(ui, "The playground's set", &sheet).pop()?;
        self.ranges = (!shown.response.double_clicked()).then(|| shown.viewport.axes.map(|axis| axis.range));
        if self.ranges != Some(ranges) {
            ui.request_repaint();
        }
        if let Some(arrows) = &picture.arrows {
            anatomy::hover_arrows(&shown.response, &shown.viewport, arrows, [0, 1]);
        }
        let drags =
            handles.iter().enumerate().map(|(number, handle)| show_handle(ui, &shown, number, handle));
        drags.fold(None, Option::or)
    }

    fn ranges(&mut self, ui: &Ui, picture: &Picture, handles: &[Handle]) -> [Interval; 2] {
        let subject = [0, 1].map(|i| {
            let points = handles.iter().map(|handle| Interval::point(handle.at[i]));
            points.fold(picture.subject(i).unwrap_or(Interval::UNIT), Interval::hull)
        });
        let is_in_view = |ranges: &[Interval; 2]| (0..2).all(|i| ranges[i].hull(subject[i]) == ranges[i]);
        let must_check = std::mem::take(&mut self.may_have_left);
        self.ranges.filter(|ranges| !must_check || is_in_view(ranges)).unwrap_or_else(|| {
            let (palette, room) = (theme::palette(ui), paint::area(ui.available_rect_before_wrap()));
            let roomy = subject.map(|side| drawable(side).widened(MARGIN * side.width()));
            plane::with_equal_axes(picture, roomy, room, palette)
        })
    }
}

/// What joins an operation's handles to their meaning.
fn guides<'a>(bench: &Bench, palette: &Palette) -> Vec<Mark<'a>> {
    let pen = Pen::new(palette.highlight, 1.8);
    let named = |(at, name): (Point, &str)| {
        let font = Font::new(13.0, palette.highlight.mixed(palette.ink, 0.3)).bold();
        [
            Mark::Arrow { ends: [[0.0; 2], at], pen },
            Mark::Label { at, shift: [16.0, -14.0], text: name.to_owned(), font },
        ]
    };
    match bench.operation {
        Operation::Cut(ends) => {
            vec![Mark::Path { points: ends.into(), pen: Pen::new(palette.muted, 1.2).with(Dash::Dotted) }]
        }
        Operation::Map(columns) => columns.into_iter().zip(["m₁", "m₂"]).flat_map(named).collect(),
        Operation::Sum(_) | Operation::Shape | Operation::Weigh | Operation::Reduce(_) => Vec::new(),
    }
}

fn show_handle(ui: &Ui, shown: &Shown, number: usize, handle: &Handle) -> Option<Drag> {
    let (center, plot) = (paint::position(shown.viewport.point(handle.at)), shown.response.rect);
    if !plot.expand(HANDLE_RADIUS).contains(center) {
        return None;
    }
    let rect = Rect::from_center_size(center, Vec2::splat(3.0 * HANDLE_RADIUS));
    let response = ui.interact(rect, ui.scope_id().with(&handle.name), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &handle.name));
    handle.part.into_iter().for_each(|part| matrices::stand_for(&response, part));
    let (accent, is_active) = (theme::accent(ui), response.hovered() || response.dragged());
    ui.painter().circle(
        center,
        HANDLE_RADIUS,
        accent.gamma_multiply(if is_active { 0.6 } else { 0.2 }),
        (1.8, accent),
    );
    let (is_new, pointer) =
        (response.drag_started(), response.interact_pointer_pos().filter(|_| response.dragged()));
    response.on_hover_and_drag_cursor(CursorIcon::Grab);
    // Round numbers are easier to follow in the matrices.
    let values = shown.viewport.values(paint::point(plot.clamp(pointer?)));
    let per_unit =
        shown.viewport.axes.map(|axis| 10_f64.powf((STEPS_ACROSS / axis.range.width()).log10().ceil()));
    Some(Drag { handle: number, to: [0, 1].map(|i| (values[i] * per_unit[i]).round() / per_unit[i]), is_new })
}
