//! The scenario's sketch, with the band of what one method has proved in the frame on show.

use eframe::egui::{Label, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use super::caveats::caveat;
use crate::app::panels::screen::Screen;
use crate::app::state::viewer::Tab;
use crate::app::ui::paint;
use crate::app::ui::widgets::{self, note};
use crate::app::work::session::Run;
use crate::estimator::Method;
use crate::figure::drawing::Drawing;
use crate::figure::drawing::style::display_name;
use crate::figure::views::sketch::{self, Gauge, MOST_FIGURES};
use crate::interval::Interval;
use crate::run::Guarantee;
use crate::text::range;

const HEIGHT: f32 = 76.0;

/// Whose bounds the band is, and what they rest on. The error says why there is no band.
fn source(screen: &Screen, run: &Run) -> Result<(Method, Guarantee), &'static str> {
    let mut methods = std::iter::once(screen.viewer.predictor()).chain(screen.viewer.methods.iter().copied());
    let method = methods.find(|method| method.is_guaranteed()).ok_or("No guaranteed method is shown")?;
    match run.common_bounds(screen.k()) {
        Ok((_, guarantee @ (Guarantee::Holds | Guarantee::IfRightSoFar))) if run.has_hard_bounds() => {
            Ok((method, guarantee))
        }
        _ => Err("Nothing is guaranteed in this frame"),
    }
}

fn gauge(run: &Run, variable: usize, method: Option<Method>, k: usize) -> Option<Gauge> {
    let history = method.and_then(|method| run.track(method)).map(|track| track.history());
    let (frames, bounds_at) = (0..run.job.record().frames(), |k| history.as_ref()?.bounds_at(k, variable));
    let of_bounds = || {
        let sides = history.as_ref()?.bounds.get(variable)?;
        sides.iter().filter_map(|side| side.extent(frames.clone())).reduce(Interval::hull)
    };
    let extent = run.truth(variable).extent(frames.clone()).or_else(of_bounds)?;
    Some(Gauge {
        name: display_name(&run.job.names().variables[variable]),
        extent: bounds_at(0).into_iter().fold(extent, Interval::hull),
        bounds: bounds_at(k),
        truth: run.job.record().truth(k, variable),
    })
}

/// Shows nothing if there is no sketch. A search has other bounds than the methods, so Identify has none.
pub fn show(ui: &mut Ui, screen: &Screen) {
    let sketch = screen.document.sketch().filter(|_| screen.viewer.tab != Tab::Identify);
    let (Some(sketch), Some(run)) = (sketch, screen.session.run()) else { return };
    let source = source(screen, run);
    let method = source.ok().map(|(method, _)| method);
    let variables =
        sketch.of.iter().filter_map(|name| run.job.names().variables.iter().position(|known| known == name));
    let gauges: Vec<Gauge> = variables
        .take(MOST_FIGURES)
        .filter_map(|variable| gauge(run, variable, method, screen.k()))
        .collect();
    if gauges.is_empty() {
        return;
    }
    let band = sketch::band_look(method.map_or(screen.palette.muted, |method| screen.palette.color(method)));
    ui.scope(|ui| {
        widgets::dim_if_stale(ui, "sketch", screen.session.is_stale());
        ui.spacing_mut().item_spacing = vec2(4.0, 2.0);
        ui.spacing_mut().interact_size.y = 16.0;
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::hover());
        let mut drawing = Drawing::default();
        sketch::draw(&mut drawing, paint::area(rect), sketch.kind, &gauges, band, screen.palette);
        paint::paint(&ui.painter().with_clip_rect(rect.expand(3.0)), drawing);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, in_words(&gauges)));
        response.on_hover_ui(|ui| _ = ui.label(in_words(&gauges)));
        ui.horizontal(|ui| {
            match source {
                Ok((method, guarantee)) if gauges.iter().any(|gauge| gauge.bounds.is_some()) => {
                    widgets::swatch(ui, &band);
                    band_key(ui, method, guarantee);
                }
                Ok((method, _)) => {
                    _ = ui.label(note(format!("{} has no set here", method.description().short_name)))
                }
                Err(cause) => {
                    _ = ui.add(Label::new(note(cause).color(ui.visuals().warn_fg_color)).truncate())
                }
            }
            if gauges.iter().any(|gauge| gauge.truth.is_some()) && ui.available_width() > 58.0 {
                ui.add_space(4.0);
                widgets::swatch(ui, &screen.palette.truth());
                ui.label(note("Truth"));
            }
        });
    });
}

fn band_key(ui: &mut Ui, method: Method, guarantee: Guarantee) {
    let name = method.description().short_name;
    let (text, hint): (RichText, _) = match caveat(ui, guarantee) {
        Some((_, hint)) => (note(format!("{name}, if right so far")).color(ui.visuals().warn_fg_color), hint),
        None => (
            note(format!("Bounds of {name}")),
            "The truth is within this band, if the model and its bounds are right",
        ),
    };
    ui.add(Label::new(text).truncate()).on_hover_text(hint);
}

fn in_words(gauges: &[Gauge]) -> String {
    let entry = |Gauge { name, bounds, .. }: &Gauge| match bounds {
        Some(bounds) => format!("{name} in {}", range(bounds.lower(), bounds.upper())),
        None => format!("no bounds on {name}"),
    };
    format!("Sketch: {}", gauges.iter().map(entry).collect::<Vec<_>>().join(", "))
}
