//! Turns a run's histories into charts.

use std::sync::RwLockReadGuard;

use super::readings::Readings;
use crate::app::panels::screen::Screen;
use crate::app::state::traces::TraceKind;
use crate::app::state::viewer::Tab;
use crate::app::work::session::{Analyses, Pin, Run};
use crate::estimator::Method;
use crate::figure::drawing::legend::Entry;
use crate::figure::drawing::style::{Look, Palette, display_name};
use crate::figure::drawing::{Dash, Pen};
use crate::figure::plots::chart::Chart;
use crate::figure::plots::trace::{Trace, Values};
use crate::figure::views::picture::Role;
use crate::figure::views::{paving, readings};
use crate::run::exact::ExactTrace;
use crate::run::loss::Loss;
use crate::run::seeds::Ensemble;
use crate::run::{History, Metric, Series, Status};

/// With more flagged frames than this, lines for them would hide the traces.
const MOST_FLAGS: usize = 60;

type Held<'a> = (Method, RwLockReadGuard<'a, History>);

/// The histories, held for reading while charts borrow from them.
pub struct Sources<'a> {
    screen: &'a Screen<'a>,
    run: &'a Run,
    palette: &'a Palette,
    histories: Vec<Held<'a>>,
    pinned: Vec<(&'a Pin, Held<'a>)>,
    exact: Option<RwLockReadGuard<'a, ExactTrace>>,
    /// For each metric and method, the mean over seeds.
    means: Option<[Vec<Series>; 3]>,
    loss: Option<&'a Loss>,
    pub readings: Readings<'a>,
    /// What takes the place of the readings beside the Identify view.
    pub fitted: Option<readings::Readings<'a>>,
}

impl<'a> Sources<'a> {
    pub fn gather(screen: &'a Screen<'a>, run: &'a Run, palette: &'a Palette) -> Self {
        let pins = screen.session.pins.beside(run);
        let pinned = pins.flat_map(|pin| pin.run.tracks.iter().map(move |track| (pin, track)));
        let analyses = &screen.session.analyses;
        let ensemble = analyses.seeds.last().and_then(|(_, ensemble)| ensemble.as_ref());
        let means = |ensemble: &Ensemble| {
            Metric::ALL
                .map(|metric| run.tracks.iter().map(|track| ensemble.mean(track.method, metric)).collect())
        };
        Self {
            histories: run.tracks.iter().map(|track| (track.method, track.history())).collect(),
            pinned: pinned.map(|(pin, track)| (pin, (track.method, track.history()))).collect(),
            exact: analyses.exact.as_ref().map(|exact| exact.trace()),
            means: ensemble
                .map(means)
                .filter(|means: &[Vec<Series>; 3]| means[0].iter().any(|series| series.len() > 0)),
            loss: analyses.loss.last().and_then(|(_, loss)| loss.as_ref()),
            readings: Readings::gather(screen, run, palette),
            fitted: super::fitted::gather(screen, run, palette),
            screen,
            run,
            palette,
        }
    }

    pub fn is_averaged(&self) -> bool {
        self.means.is_some()
    }

    pub fn variable(&self) -> usize {
        let chosen = self.screen.viewer.traced_variable;
        if chosen < super::traceable(self.screen, self.run).len() { chosen } else { 0 }
    }

    fn input(&self) -> usize {
        self.screen.viewer.traced_input.min(self.run.job.names().inputs.len().saturating_sub(1))
    }

    fn size(&self, rank: usize, metric: Metric) -> &Series {
        self.means
            .as_ref()
            .map_or(self.histories[rank].1.metric(metric), |means| &means[metric as usize][rank])
    }

    fn truth_look(&self) -> Look {
        Look::line(Pen::new(self.palette.ink, 1.2).with(Dash::Dotted))
    }

    /// The loss by constraint elimination, and by generator reduction, as the Reduce stage paints them.
    fn loss_key(&self) -> [Entry; 2] {
        [("By constraints", Role::PartialDifference), ("By generators", Role::Difference)]
            .map(|(name, role)| (name.to_owned(), role.look(self.palette)))
    }

    /// The frame whose reduction added most, with that share, unless none added anything.
    pub fn worst_loss(&self) -> Option<(usize, f64)> {
        self.loss?.total(self.screen.viewer.loss_metric).peak().filter(|(_, share)| *share > 0.0)
    }

    /// Whether a chart is of an older run than the document asks for.
    pub fn is_stale(&self, kind: TraceKind) -> bool {
        let (session, id) = (self.screen.session, self.run.id);
        let is_behind = match kind {
            TraceKind::Loss => {
                session.analyses.loss.last().is_some_and(|(key, _)| *key != (id, self.screen.viewer.focus))
            }
            TraceKind::Size(_) => session.analyses.seeds.last().is_some_and(|((run, _), _)| *run != id),
            TraceKind::Outputs | TraceKind::Residuals => self.readings.is_stale,
            _ => false,
        };
        session.is_stale() || is_behind
    }

    pub fn title(&self, kind: TraceKind) -> String {
        let (names, viewer) = (self.run.job.names(), &self.screen.viewer);
        match kind {
            TraceKind::Size(metric) if self.is_averaged() => {
                format!("{}, mean of {} seeds", super::metric_title(self.run, metric), Analyses::SEEDS)
            }
            TraceKind::Size(metric) => super::metric_title(self.run, metric),
            TraceKind::Bounds => format!("Bounds on {}", display_name(&names.variables[self.variable()])),
            TraceKind::Outputs => format!("Readings of {}", self.readings.name()),
            TraceKind::Residuals => {
                format!("Residual of {} from the {}", self.readings.name(), self.readings.origin())
            }
            TraceKind::Inputs => format!("Input {}", display_name(&names.inputs[self.input()])),
            TraceKind::Loss => format!(
                "{} added by the reduction of {}",
                viewer.loss_metric.name(),
                viewer.focus.description().short_name
            ),
        }
    }

    /// What a chart shows besides the methods.
    pub fn key(&self, kind: TraceKind) -> Vec<Entry> {
        match kind {
            TraceKind::Bounds => {
                let searched =
                    self.against_search().into_iter().flatten().map(|trace| (trace.name, trace.look));
                let truth =
                    self.run.truth(self.variable()).mean().map(|_| ("Truth".to_owned(), self.truth_look()));
                searched.chain(truth).collect()
            }
            TraceKind::Outputs => {
                self.fitted.as_ref().map_or_else(|| self.readings.key(), |fitted| fitted.key())
            }
            TraceKind::Loss => self.loss_key().into(),
            _ => Vec::new(),
        }
    }

    /// What the sizes and the bounds among `kinds` are compared with, besides each other.
    pub fn comparison_key(&self, kinds: &[TraceKind]) -> Vec<Entry> {
        let Screen { session, viewer, .. } = self.screen;
        let compares = |kind: &TraceKind| match kind {
            TraceKind::Size(_) => !self.is_averaged(),
            kind => *kind == TraceKind::Bounds && self.against_search().is_none(),
        };
        if !kinds.iter().any(compares) {
            return Vec::new();
        }
        let pins = session.pins.beside(self.run);
        let pins = pins.map(|pin| (pin.name(), self.palette.pin_key(&viewer.methods, pin.slot)));
        let exact =
            self.exact.as_ref().map(|_| ("Exact limit".to_owned(), Role::ExactLimit.look(self.palette)));
        pins.chain(exact).collect()
    }

    pub fn chart(&self, kind: TraceKind) -> Chart<'_> {
        let flags = self.flagged().into_iter().map(|(k, is_skipped)| (k, self.flag_pen(is_skipped)));
        Chart {
            traces: match kind {
                TraceKind::Size(metric) => self.sizes(metric),
                TraceKind::Bounds => self.bounds(),
                TraceKind::Outputs => self.readings.traces(),
                TraceKind::Residuals => self.readings.residuals(),
                TraceKind::Inputs => self.inputs(),
                TraceKind::Loss => self.losses(),
            },
            is_logarithmic: matches!(kind, TraceKind::Size(_)) && self.screen.settings.is_logarithmic,
            is_percentage: kind == TraceKind::Loss,
            flags: flags.collect(),
        }
    }

    fn current<'b>(&self, method: Method, values: Values<'b>) -> Trace<'b> {
        Trace::new(method.description().short_name, values, self.palette.look(method))
    }

    /// A trace for each method of each pin, of the values that `pick` finds in its history.
    fn pinned<'b>(&'b self, pick: impl Fn(&'b History) -> Option<Values<'b>>) -> Vec<Trace<'b>> {
        let trace = |(pin, (method, history)): &'b (&Pin, Held)| {
            let name = format!("{}, {}", method.description().short_name, pin.short_name());
            let trace = Trace::new(name, pick(history)?, self.palette.pinned_look(*method, pin.slot));
            // A method that the reduction does not touch lies under its present self, which is marked.
            Some(Trace { is_sought: method.is_reduced() || pin.is_of_earlier_scenario, ..trace })
        };
        self.pinned.iter().filter_map(trace).collect()
    }

    fn exact_size(&self, metric: Metric) -> Option<Trace<'_>> {
        let sizes = &self.exact.as_ref().filter(|_| !self.is_averaged())?.sizes[metric as usize];
        Some(Trace::new("Exact limit", Values::Line(sizes), Role::ExactLimit.look(self.palette)))
    }

    fn exact_bounds(&self) -> Option<Trace<'_>> {
        let sides = self.exact.as_ref()?.bounds.get(self.variable())?;
        Some(Trace::new("Exact limit", Values::Bounds(sides), Role::ExactLimit.look(self.palette)))
    }

    fn sizes(&self, metric: Metric) -> Vec<Trace<'_>> {
        // A single run is no match for a mean over seeds.
        let mut traces =
            self.pinned(|history| Some(Values::Line(history.metric(metric))).filter(|_| !self.is_averaged()));
        let ranked = self.histories.iter().enumerate();
        traces.extend(
            ranked.map(|(rank, (method, _))| self.current(*method, Values::Line(self.size(rank, metric)))),
        );
        traces.extend(self.exact_size(metric));
        traces
    }

    /// Each method's bounds on the traced variable.
    fn methods_bounds(&self) -> impl Iterator<Item = (Method, &[Series; 2])> {
        self.histories
            .iter()
            .filter_map(|(method, history)| Some((*method, history.bounds.get(self.variable())?)))
    }

    fn tightest(&self) -> Option<(Method, &[Series; 2])> {
        let width = |[lower, upper]: &[Series; 2]| Some(upper.mean()? - lower.mean()?);
        let widths = self
            .methods_bounds()
            .filter(|(method, _)| method.is_guaranteed())
            .filter_map(|bounds| Some((bounds, width(bounds.1)?)));
        widths.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(bounds, _)| bounds)
    }

    /// Only one band of a chart is filled, since stacked tints would mix to mud.
    fn band<'b>(&self, (method, sides): (Method, &'b [Series; 2]), is_filled: bool) -> Trace<'b> {
        let mut trace = self.current(method, Values::Bounds(sides));
        trace.look.fill.take_if(|_| !is_filled);
        trace
    }

    fn bounds(&self) -> Vec<Trace<'_>> {
        let variable = self.variable();
        let mut traces = self.against_search().unwrap_or_else(|| {
            let tightest = self.tightest().map(|(method, _)| method);
            let current = self.methods_bounds().map(|bounds| self.band(bounds, Some(bounds.0) == tightest));
            let pinned = self.pinned(|history| history.bounds.get(variable).map(Values::Bounds));
            pinned.into_iter().chain(current).chain(self.exact_bounds()).collect()
        });
        traces.push(Trace::new("Truth", Values::Line(self.run.truth(variable)), self.truth_look()));
        traces
    }

    /// In the Identify view: the bounds that it has found, and the tightest method's.
    fn against_search(&self) -> Option<Vec<Trace<'_>>> {
        let snapshot = self.screen.session.analyses.identification.snapshot();
        let sides =
            snapshot.filter(|_| self.screen.viewer.tab == Tab::Identify)?.bounds.get(self.variable())?;
        let identified = Trace::new("Identify", Values::Bounds(sides), paving::band_look(self.palette));
        let tightest = self.tightest().filter(|_| self.are_methods_relevant());
        Some([identified].into_iter().chain(tightest.map(|bounds| self.band(bounds, false))).collect())
    }

    /// The methods take every reading to be within its bound, so they are no match for a search that does not.
    fn are_methods_relevant(&self) -> bool {
        self.screen.viewer.tab != Tab::Identify || self.run.has_hard_bounds()
    }

    fn inputs(&self) -> Vec<Trace<'_>> {
        let (name, look) =
            (&self.run.job.names().inputs[self.input()], Look::line(Pen::new(self.palette.ink, 1.2)));
        vec![Trace::new(display_name(name), Values::Line(self.run.inputs(self.input())), look)]
    }

    fn losses(&self) -> Vec<Trace<'_>> {
        let Some(loss) = self.loss else { return Vec::new() };
        let metric = self.screen.viewer.loss_metric;
        let (first, total) = (loss.by_elimination(metric), loss.total(metric));
        let areas = [Values::Area { base: None, top: first }, Values::Area { base: Some(first), top: total }];
        self.loss_key()
            .into_iter()
            .zip(areas)
            .map(|((name, look), values)| Trace::new(name, values, look))
            .collect()
    }

    /// The frames to mark, and whether each was skipped rather than the end of a run.
    fn flagged(&self) -> Vec<(usize, bool)> {
        let events = self
            .histories
            .iter()
            .flat_map(|(_, history)| &history.events[history.events.len().saturating_sub(MOST_FLAGS)..]);
        let is_crowded = self.histories.iter().any(|(_, history)| history.events.len() > MOST_FLAGS);
        let mut flagged: Vec<_> = events.map(|event| (event.k, event.status == Status::Skipped)).collect();
        flagged.retain(|(_, is_skipped)| !(is_crowded && *is_skipped) && self.are_methods_relevant());
        flagged.sort_unstable();
        flagged.dedup();
        flagged
    }

    fn flag_pen(&self, is_skipped: bool) -> Pen {
        let color = if is_skipped { self.palette.muted } else { self.palette.danger };
        Pen::new(color.faded(0.8), 1.0).with(Dash::Dashed)
    }

    pub fn flag_key(&self) -> Vec<Entry> {
        let flagged = self.flagged();
        [(true, "Skipped frame"), (false, "A method stops")]
            .into_iter()
            .filter(|(kind, _)| flagged.iter().any(|(_, is_skipped)| is_skipped == kind))
            .map(|(kind, label)| (label.to_owned(), Look::line(self.flag_pen(kind))))
            .collect()
    }
}
