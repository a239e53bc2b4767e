//! A sweep: size against cost, and a heat map of the limits for each reduction method.

mod frontier;
mod heat_maps;

use crate::figure::drawing::legend::{self, Entry};
use crate::figure::drawing::style::{Look, Marker, Palette};
use crate::figure::drawing::{Color, Dash, Drawing, Pen, Rect};
use crate::run::Metric;
use crate::run::baseline::Baseline;
use crate::run::sweep::{Ranking, Sweep, Trial};
use crate::sets::reduction::{Reduction, ReductionMethod};

/// A view that is this many times as wide as it is high has its two parts side by side.
const WIDE: f64 = 1.5;
/// The share of the view that the plot of size against cost takes.
const PLOT_SHARE: f64 = 0.42;

pub struct SweepView<'a> {
    pub sweep: &'a Sweep,
    pub metric: Metric,
    pub ranking: Ranking,
    /// The setting that the scenario runs with.
    pub current: Reduction,
    /// Absent until it is known, and for an estimator that is no constrained zonotope.
    pub baseline: Option<&'a Baseline>,
    pub palette: &'a Palette,
}

/// Where the settings were drawn.
pub struct Places {
    pub cells: Vec<(Reduction, Rect)>,
    /// Those that are within the plot of size against cost.
    pub points: Vec<(Reduction, Rect)>,
}

impl<'a> SweepView<'a> {
    pub fn new(
        sweep: &'a Sweep,
        metric: Metric,
        limits: Reduction,
        baseline: Option<&'a Baseline>,
        palette: &'a Palette,
    ) -> Self {
        let baseline = baseline.filter(|_| sweep.method.has_constraints());
        Self {
            sweep,
            metric,
            ranking: sweep.ranking(metric),
            current: sweep.setting_of(limits),
            baseline,
            palette,
        }
    }

    /// The setting to adopt, once enough is known to name one.
    pub fn advice(&self) -> Option<Trial> {
        self.ranking.advice().filter(|_| self.sweep.is_surveyed())
    }

    pub fn is_wider_than_intervals(&self, trial: Trial) -> bool {
        self.baseline.is_some_and(|baseline| baseline.is_tighter_than(trial.size, self.metric))
    }

    /// How far a size is above the best of all the methods, as a share of that.
    pub fn loss(&self, size: f64) -> f64 {
        self.ranking.best().filter(|best| size > *best).map_or(0.0, |best| size / best - 1.0)
    }

    pub fn draw(&self, drawing: &mut Drawing, area: Rect) -> Places {
        const GAP: f64 = 10.0;
        let area = legend::draw(drawing, area, &self.legend(), self.palette).inset([0.0, 2.0, 0.0, 0.0]);
        let (width, height) = (area.width(), area.height());
        let [plot, maps] = if width > WIDE * height {
            [[0.0, 0.0, (1.0 - PLOT_SHARE) * width, 0.0], [PLOT_SHARE * width + GAP, 0.0, 0.0, 0.0]]
        } else {
            [[0.0, 0.0, 0.0, (1.0 - PLOT_SHARE) * height], [0.0, PLOT_SHARE * height + GAP / 2.0, 0.0, 0.0]]
        }
        .map(|margins| area.inset(margins));
        Places { points: frontier::draw(drawing, plot, self), cells: heat_maps::draw(drawing, maps, self) }
    }

    fn legend(&self) -> Vec<Entry> {
        let swatch = |fill: Color| Look::region(Pen::new(self.palette.axis, 1.0), fill);
        let frame = |pen: Pen| Look::region(pen, self.palette.background);
        let has_wider = self.ranking.trials.iter().any(|trial| self.is_wider_than_intervals(*trial));
        let entries = [
            ("Tightest", swatch(self.shade(0.0))),
            ("+25%", swatch(self.shade(0.25))),
            ("+100%", swatch(self.shade(1.0))),
            ("Frontier", Look::line(self.frontier_pen())),
            ("Advised", frame(self.advice_pen())),
            ("In use", frame(self.current_pen())),
        ];
        let wider = has_wider.then(|| ("Wider than intervals", swatch(self.wider_shade())));
        entries.into_iter().chain(wider).map(|(name, look)| (name.to_owned(), look)).collect()
    }

    /// One hue, which no estimator has, and which fades as the loss grows. The square root spreads the
    /// small losses, among which the choice is made.
    fn shade(&self, loss: f64) -> Color {
        let faintest = self.palette.counterpart.mixed(self.palette.background, 0.85);
        self.palette.counterpart.mixed(faintest, loss.clamp(0.0, 1.0).sqrt())
    }

    fn wider_shade(&self) -> Color {
        self.palette.danger.mixed(self.palette.background, 0.72)
    }

    fn frontier_pen(&self) -> Pen {
        Pen::new(self.palette.ink, 1.3)
    }

    fn advice_pen(&self) -> Pen {
        Pen::new(self.palette.ink, 2.2)
    }

    fn current_pen(&self) -> Pen {
        Pen::new(self.palette.ink, 1.6).with(Dash::Dotted)
    }
}

/// Colours stand for sizes here, so the reduction methods are told apart by shape.
fn marker(method: ReductionMethod) -> Marker {
    match method {
        ReductionMethod::Scott => Marker::Circle,
        ReductionMethod::Girard => Marker::Triangle,
        ReductionMethod::Combastel => Marker::Square,
        ReductionMethod::Pca => Marker::Diamond,
    }
}
