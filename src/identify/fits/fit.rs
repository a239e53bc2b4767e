//! A point of all the unknowns, with what is shown about it.

use std::ops::Range;
use std::sync::Arc;

use super::chained::Candidate;
use super::path::Path;
use crate::flow::StepObserver;
use crate::identify::paving::Cell;
use crate::identify::setup::{ReadingId, Setup};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Adherence, System, one_lane};

/// It fits if it is [confirmed](Self::is_confirmed), and its cost is within the allowance.
#[derive(Clone, Debug)]
pub struct Fit {
    /// Of every quantity. A derived one is not finite where it is undefined.
    pub values: Vec<f64>,
    /// One for each group of experiments. A search within one group leaves the others as they were shown.
    pub parts: Vec<Arc<Part>>,
}

/// How a point does in one group of experiments.
#[derive(Clone, Debug)]
pub struct Part {
    /// An upper bound on the sum of squares, or the number of readings that are missed.
    pub cost: f64,
    /// The share of the noise bounds that it needs. A broken fact counts as more than 1.
    pub factor: f64,
    /// How wide the enclosure of the sum of squares is, or else that of the least exact residual.
    pub blur: f64,
    /// How well an enclosure shows it to keep to the facts, and to have that cost.
    pub adherence: Adherence,
    pub missed: Vec<ReadingId>,
    /// The noises that it needs, if those are not given by the point.
    pub candidate: Option<Arc<Candidate>>,
}

impl Fit {
    /// A point about which nothing is known.
    pub fn untried(setup: &Setup, values: Vec<f64>) -> Self {
        let part = Part {
            cost: 0.0,
            factor: f64::INFINITY,
            blur: 0.0,
            adherence: Adherence::NotShown,
            missed: Vec::new(),
            candidate: None,
        };
        Self { values, parts: std::iter::repeat_n(Arc::new(part), setup.quantities.groups.len()).collect() }
    }

    /// The same with new values, and new parts for some groups.
    pub fn with(
        &self,
        values: Vec<f64>,
        groups: Range<usize>,
        parts: impl IntoIterator<Item = Part>,
    ) -> Self {
        let mut fit = Self { values, parts: self.parts.clone() };
        fit.parts.splice(groups, parts.into_iter().map(Arc::new));
        fit
    }

    /// The same without the noises, which take much memory.
    pub fn brief(&self) -> Self {
        let brief = |part: &Arc<Part>| match part.candidate {
            Some(_) => Arc::new(Part { candidate: None, ..Part::clone(part) }),
            None => part.clone(),
        };
        Self { values: self.values.clone(), parts: self.parts.iter().map(brief).collect() }
    }

    pub fn cost(&self) -> f64 {
        self.cost_outside(0..0)
    }

    /// The cost of all groups but some, rounded up.
    pub fn cost_outside(&self, groups: Range<usize>) -> f64 {
        let others = self.parts[..groups.start].iter().chain(&self.parts[groups.end..]);
        others.fold(Interval::ZERO, |sum, part| sum + Interval::point(part.cost)).upper()
    }

    pub fn factor(&self) -> f64 {
        self.parts.iter().map(|part| part.factor).fold(0.0, f64::max)
    }

    pub fn adherence(&self) -> Adherence {
        self.parts.iter().map(|part| part.adherence).min().unwrap_or(Adherence::NotShown)
    }

    pub fn is_confirmed(&self) -> bool {
        self.adherence() != Adherence::NotShown
    }

    pub fn missed(&self) -> impl Iterator<Item = ReadingId> {
        self.parts.iter().flat_map(|part| part.missed.iter().copied())
    }

    /// Whether a cell holds it. One that needs the facts' tolerance may lie that little outside.
    pub fn is_held_by(&self, setup: &Setup, cell: &Cell) -> bool {
        let slack = if self.adherence() == Adherence::Exact { 1e-10 } else { 1e-5 };
        cell.holds(&setup.quantities, &self.values, |side, x| {
            side.widened(slack * (x.abs() + side.width())).contains(x)
        })
    }

    /// The states and the parameters in each frame of an experiment, as far as the solution goes.
    pub fn trajectory(&self, setup: &Setup, experiment: usize) -> Matrix {
        let (group, view) = (setup.quantities.group_of(experiment), setup.experiment(experiment, &[]));
        if let Some(candidate) = &self.parts[group].candidate {
            return candidate.points.clone();
        }
        let start = setup.quantities.groups[group].gather(&self.values);
        let (mut path, mut points) = (
            Path::new(&setup.system, one_lane(&start), &view.known(0)),
            Matrix::with_room(view.frame_count(), setup.dimension()),
        );
        for k in 0..view.frame_count() {
            points.push_row(path.point().as_flattened());
            if k + 1 < view.frame_count() && path.advance(&view.known(k)).is_none() {
                break;
            }
        }
        points
    }
}

/// Admits only steps over all of which the facts are shown to hold.
pub struct FactCheck<'a> {
    pub system: &'a System,
    pub known: &'a [f64],
    pub scales: &'a [f64],
    /// The worst of any step so far.
    pub adherence: Adherence,
}

impl StepObserver for FactCheck<'_> {
    fn needs_tubes(&self) -> bool {
        self.system.path_facts().is_some()
    }

    fn admits(&mut self, start: &[Interval], tube: &[Interval], length: f64) -> bool {
        let Some(between_rows) = self.system.path_facts() else { return true };
        let ranges = between_rows.over_step(start, tube, length, self.known);
        let adherence = between_rows.facts.adherence(&ranges, &between_rows.scales(self.scales));
        if adherence != Adherence::NotShown {
            self.adherence = self.adherence.min(adherence);
        }
        adherence != Adherence::NotShown
    }
}
