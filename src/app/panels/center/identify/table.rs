//! Each unknown's prior, its bounds, the range of its fits, and the gap between the two.

use eframe::egui::{Align, FontId, Label, Layout, Rect, Response, RichText, Sense, Ui, UiBuilder, vec2};

use super::wording;
use crate::app::ui::{paint, theme, widgets};
use crate::app::work::session::{Run, Snapshot};
use crate::figure::plots::axis::Axis;
use crate::figure::views::paving::{name_of, prior_of, unknowns};
use crate::interval::Interval;
use crate::run::Job;
use crate::text::{digits_for, range, significant};

pub const ROW_HEIGHT: f32 = 21.0;
const TEXT: f32 = 12.5;
const PADDING: f32 = 14.0;
/// The least and the most room for a bar.
const BAR_WIDTHS: [f32; 2] = [80.0, 320.0];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Name,
    Prior,
    Bounds,
    Fits,
    Truth,
    Gap,
    EndsAtPrior,
}

impl Field {
    const ALL: [Self; 7] =
        [Self::Name, Self::Prior, Self::Bounds, Self::Fits, Self::Truth, Self::Gap, Self::EndsAtPrior];
    /// These are shown only where some row has something to say.
    const OPTIONAL: [Self; 2] = [Self::Truth, Self::EndsAtPrior];
    /// In the order in which a narrow table leaves them to the names' tooltips.
    const SPARE: [Self; 3] = [Self::Truth, Self::Prior, Self::Fits];

    /// The heading, and its explanation.
    fn heading(self, is_guaranteed: bool) -> (&'static str, &'static str) {
        match self {
            Self::Name => ("Unknown", "The parameters, and the initial states that the prior leaves open"),
            Self::Prior => ("Prior", "What was assumed before any data"),
            Self::Bounds if is_guaranteed => ("Guaranteed bounds", "Nothing outside them fits the data"),
            Self::Bounds => ("Bounds", "They rest on an assumption that is false"),
            Self::Fits => {
                ("Range of the fits", "Points that fit reach this far, so no bounds can be narrower")
            }
            Self::Truth => ("Truth", "The value that the data was made with"),
            Self::Gap => ("Gap", "How much wider the bounds are than the range of the fits"),
            Self::EndsAtPrior => (
                "Set by the prior",
                "The data has not moved these bounds, and values beyond them were not tried",
            ),
        }
    }

    /// Room for what a running search is likely to write, so that the columns keep still.
    fn least_width(self) -> f32 {
        match self {
            Self::Bounds | Self::Fits => 116.0,
            Self::Gap => 154.0,
            _ => 0.0,
        }
    }

    fn font(self) -> FontId {
        if self == Self::Bounds { theme::bold(TEXT) } else { FontId::proportional(TEXT) }
    }

    fn cell(self, job: &Job, snapshot: Option<&Snapshot>, variable: usize) -> Option<String> {
        let (prior, findings) = (prior_of(job, variable), snapshot.map(|snapshot| &snapshot.findings));
        let bounds = findings.and_then(|findings| findings.bounds.get(variable).copied());
        let fits = findings.and_then(|findings| findings.fit_bounds.get(variable).copied());
        let digits = |side: Interval| digits_for(side.magnitude(), side.width());
        // Unlike the bounds, these promise nothing about what is outside them.
        let nearest = |side: Interval, digits: usize| {
            format!("[{}, {}]", significant(side.lower(), digits), significant(side.upper(), digits))
        };
        Some(match self {
            Self::Name => name_of(job, variable),
            Self::Prior => nearest(prior, digits(prior).max(4)),
            Self::Bounds => range(bounds?.lower(), bounds?.upper()),
            Self::Fits => nearest(fits?, digits(bounds?)),
            Self::Truth => significant(job.record().truth(0, variable)?, digits(bounds.unwrap_or(prior))),
            Self::Gap => wording::gap(prior, bounds?, fits),
            Self::EndsAtPrior => wording::ends_at_prior(prior, bounds?)?.to_owned(),
        })
    }
}

struct Column {
    field: Field,
    heading: (&'static str, &'static str),
    cells: Vec<Option<String>>,
    width: f32,
}

impl Column {
    fn new(ui: &Ui, field: Field, is_guaranteed: bool, cells: Vec<Option<String>>) -> Self {
        let width = |text: &str, font| {
            ui.painter().layout_no_wrap(text.to_owned(), font, ui.visuals().text_color()).size().x
        };
        let heading = field.heading(is_guaranteed);
        let least = field.least_width().max(width(heading.0, FontId::proportional(theme::SMALL)));
        let widest = cells.iter().flatten().map(|text| width(text, field.font())).fold(least, f32::max);
        Self { field, heading, cells, width: widest.ceil() + PADDING }
    }

    fn text(&self, row: usize) -> RichText {
        match &self.cells[row] {
            Some(text) if matches!(self.field, Field::Prior | Field::Truth) => widgets::note(text),
            Some(text) => RichText::new(text).font(self.field.font()),
            None => widgets::note("–"),
        }
    }
}

fn width(columns: &[Column]) -> f32 {
    columns.iter().map(|column| column.width).sum()
}

pub fn show(ui: &mut Ui, run: &Run, snapshot: Option<&Snapshot>) {
    let (job, variables) = (&run.job, unknowns(&run.job));
    let is_guaranteed = snapshot.is_none_or(|snapshot| wording::doubt(run, snapshot).is_none());
    let cells =
        |field: Field| variables.iter().map(|&variable| field.cell(job, snapshot, variable)).collect();
    let mut columns: Vec<_> =
        Field::ALL.map(|field| Column::new(ui, field, is_guaranteed, cells(field))).into();
    columns.retain(|column| {
        !Field::OPTIONAL.contains(&column.field) || column.cells.iter().any(Option::is_some)
    });
    let tooltips: Vec<String> = (0..variables.len()).map(|row| in_full(&columns, row)).collect();
    for spare in Field::SPARE {
        if width(&columns) > ui.available_width() + PADDING {
            columns.retain(|column| column.field != spare);
        }
    }
    let bar_width = (ui.available_width() - width(&columns)).min(BAR_WIDTHS[1]);
    let has_bars = bar_width >= BAR_WIDTHS[0];

    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut rest = next_row(ui, false);
        let bars = ("What is left", "The part of the prior that is not ruled out");
        let headings = columns.iter().map(|column| (column.heading, column.width));
        for ((heading, hint), width) in headings.chain(has_bars.then_some((bars, bar_width))) {
            put(ui, &mut rest, width, widgets::note(heading)).on_hover_text(hint);
        }
        for ((row, &variable), tooltip) in variables.iter().enumerate().zip(tooltips) {
            let mut rest = next_row(ui, row % 2 == 0);
            for column in &columns {
                put(ui, &mut rest, column.width, column.text(row)).on_hover_text(&tooltip);
            }
            if has_bars {
                bar(ui, rest.with_max_x(rest.left() + bar_width - PADDING / 2.0), job, snapshot, variable);
            }
        }
    });
}

fn in_full(columns: &[Column], row: usize) -> String {
    let line = |column: &Column| Some(format!("{}: {}", column.heading.0, column.cells[row].as_ref()?));
    columns.iter().filter_map(line).collect::<Vec<_>>().join("\n")
}

fn next_row(ui: &mut Ui, is_shaded: bool) -> Rect {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
    if is_shaded {
        ui.painter().rect_filled(rect, 3.0, ui.visuals().faint_bg_color);
    }
    rect
}

/// Writes at the start of `rest`, and takes `width` from it.
fn put(ui: &mut Ui, rest: &mut Rect, width: f32, text: RichText) -> Response {
    let cell = UiBuilder::new().max_rect(*rest).layout(Layout::left_to_right(Align::Center));
    rest.min.x = (rest.left() + width).min(rest.right());
    ui.new_child(cell).add(Label::new(text).truncate())
}

/// The prior as a track, and on it what the boxes still cover.
fn bar(ui: &Ui, room: Rect, job: &Job, snapshot: Option<&Snapshot>, variable: usize) {
    const THICKNESS: f32 = 7.0;
    const LEAST_LENGTH: f32 = 2.0;
    let (prior, palette) = (prior_of(job, variable), theme::palette(ui));
    let track = Rect::from_center_size(room.center(), vec2(room.width(), THICKNESS));
    let x = |value: f64| track.left() + track.width() * Axis::linear(prior).position(value) as f32;
    ui.painter().rect_filled(track, 1.0, paint::color(palette.axis.faded(0.5)));
    let whole = [prior];
    for stretch in snapshot.map_or(&whole[..], |snapshot| &snapshot.stretches[variable]) {
        let part = track.with_min_x(x(stretch.lower())).with_max_x(x(stretch.upper()));
        let part = part.expand2(vec2((LEAST_LENGTH - part.width()).max(0.0) / 2.0, 0.0));
        ui.painter().rect_filled(part, 1.0, paint::color(palette.counterpart));
    }
}
