//! Every setting's size against its cost, with the frontier as a staircase.

use super::{SweepView, marker};
use crate::figure::drawing::style::Look;
use crate::figure::drawing::{Align, Color, Dash, Drawing, Pen, Point, Rect};
use crate::figure::plots::axis::Axis;
use crate::figure::plots::mark::Mark;
use crate::figure::plots::plot::{Plot, Slot};
use crate::figure::plots::scale::Scale;
use crate::figure::plots::viewport::Viewport;
use crate::interval::Interval;
use crate::run::sweep::Trial;
use crate::sets::reduction::Reduction;

/// Sizes beyond this many times the best run off the axis, or they would flatten those worth choosing.
const LARGEST_SHOWN: f64 = 4.0;
/// The axis stretches up to this many times the best, to show the setting in use.
const LARGEST_IN_USE: f64 = 30.0;
/// Half the side of the square that a point takes.
const REACH: f64 = 6.5;

fn place(trial: &Trial) -> Point {
    [trial.cost, trial.size]
}

/// Draws the plot, and returns the square around each setting that is within it.
pub fn draw(drawing: &mut Drawing, area: Rect, view: &SweepView) -> Vec<(Reduction, Rect)> {
    let axes = axes(view);
    let scales = [Scale::new(axes[0], "Operations per frame"), Scale::new(axes[1], view.metric.name())];
    let plot = Plot { scales, marks: marks(view, axes[0].range) };
    let bottom = plot.bottom_margin();
    let slot = Slot::within(area, [plot.left_margin(area.height() - bottom, view.palette), bottom]);
    plot.draw(drawing, slot, view.palette);

    let viewport = Viewport { area: slot.area, axes };
    let square = |trial: &Trial| {
        let at = viewport.point(place(trial));
        slot.area.contains(at).then(|| (trial.limits, Rect::new(at, [0.0; 2]).inset([-REACH; 4])))
    };
    let framed =
        [(view.advice(), view.advice_pen()), (view.ranking.trial_of(view.current), view.current_pen())];
    for (trial, pen) in framed {
        if let Some((_, square)) = trial.as_ref().and_then(square) {
            drawing.outline(square.corners(), pen);
        }
    }
    view.ranking.trials.iter().filter_map(square).collect()
}

fn axes(view: &SweepView) -> [Axis; 2] {
    let Some(best) = view.ranking.best() else { return [Axis::around(Interval::new(1.0, 10.0), true); 2] };
    let trials = &view.ranking.trials;
    let worst = trials.iter().map(|trial| trial.size).fold(best, f64::max);
    let in_use = view.ranking.trial_of(view.current).map_or(best, |trial| trial.size);
    // A flat set has no area, and no multiple of that makes an axis.
    let largest = match best > 0.0 {
        true => worst.min(LARGEST_SHOWN * best).max(in_use.min(LARGEST_IN_USE * best)),
        false => worst,
    };
    let costs = Interval::new(trials[0].cost, trials[trials.len() - 1].cost);
    [Axis::around(costs, true), Axis::around(Interval::new(best, largest), best > 0.0)]
}

fn marks<'a>(view: &SweepView, costs: Interval) -> Vec<Mark<'a>> {
    let (palette, frontier) = (view.palette, &view.ranking.frontier);
    let dot = |trial: &Trial, color: Color, radius: f64| {
        let look = Look { marker: Some(marker(trial.limits.method)), ..Look::line(Pen::new(color, 0.0)) };
        Mark::Dot { at: place(trial), look, radius }
    };
    let mut marks: Vec<Mark> =
        view.ranking.trials.iter().map(|trial| dot(trial, palette.muted.faded(0.45), 2.4)).collect();
    if let Some(size) = view.baseline.and_then(|baseline| baseline.mean(view.metric)) {
        let (ends, font) =
            ([[costs.lower(), size], [costs.upper(), size]], palette.tick_font().aligned(Align::End));
        marks.push(Mark::Path { points: ends.into(), pen: Pen::new(palette.muted, 1.0).with(Dash::Dashed) });
        let at = [Axis { range: costs, is_logarithmic: true }.value(0.99), size];
        marks.push(Mark::Label { at, shift: [0.0, 8.0], text: "Plain intervals".to_owned(), font });
    }
    // Each size is the best that can be had until the next setting on the frontier can be afforded.
    let next_costs = frontier.iter().skip(1).map(|next| next.cost).chain([costs.upper()]);
    let steps = frontier.iter().zip(next_costs).flat_map(|(trial, next)| [place(trial), [next, trial.size]]);
    marks.push(Mark::Path { points: steps.collect(), pen: view.frontier_pen() });
    marks.extend(frontier.iter().map(|trial| dot(trial, palette.ink, 3.4)));
    marks
}
