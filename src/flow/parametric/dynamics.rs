//! What it takes to follow a system's differential equation, prepared once for all its boxes.

use crate::flow::enclosure::StepObserver;
use crate::flow::tuning::{SERIES_DEGREE, TUNING};
use crate::interval::Interval;
use crate::model::{LinearParts, LogarithmicSystem, Series, System};

pub struct Dynamics {
    /// It has no process noise.
    pub(super) system: System,
    /// The states that stand for their logarithms in that system.
    pub(super) logarithmic: Vec<usize>,
    pub(super) series: Option<Series>,
    pub(super) linear: Option<LinearParts>,
}

impl Dynamics {
    pub fn new(system: System) -> Self {
        let rates = system.is_differential().then_some(&*system.next.function);
        let series = rates.and_then(|rates| Series::new(rates, system.layout(), TUNING.parametric_degree));
        let linear = rates.and_then(|rates| LinearParts::of(rates, system.layout()));
        Self { system, logarithmic: Vec::new(), series, linear }
    }

    /// The same in logarithms, if that suits wide boxes better. `first` bounds the first states and the
    /// parameters of every experiment, and `known` is any frame's.
    pub fn in_best_coordinates(self, first: &[Interval], known: &[f64]) -> Self {
        let logarithmic =
            self.takes_many_steps().then(|| LogarithmicSystem::of(&self.system, first, known, SERIES_DEGREE));
        logarithmic.flatten().map_or(self, |LogarithmicSystem { system, states }| Self {
            logarithmic: states,
            ..Self::new(system)
        })
    }

    /// Whether a frame is a chain of steps, along which a set may blow up.
    pub fn takes_many_steps(&self) -> bool {
        self.system.is_differential() && self.linear.is_none()
    }

    /// The number of states that are carried as their logarithms.
    pub fn logarithm_count(&self) -> usize {
        self.logarithmic.len()
    }

    /// The range of what is carried for a state that has this one.
    pub(super) fn carried_range(&self, state: usize, range: Interval) -> Interval {
        if self.logarithmic.contains(&state) { range.positive_ln() } else { range }
    }

    fn plain_box(&self, carried: &[Interval]) -> Vec<Interval> {
        let mut sides = carried.to_vec();
        self.logarithmic.iter().for_each(|&state| sides[state] = sides[state].exp());
        sides
    }
}

/// Shows the steps to an observer in the states themselves.
pub(super) struct PlainObserver<'a> {
    pub dynamics: &'a Dynamics,
    pub observer: &'a mut dyn StepObserver,
}

impl StepObserver for PlainObserver<'_> {
    fn needs_tubes(&self) -> bool {
        self.observer.needs_tubes()
    }

    fn admits(&mut self, start: &[Interval], tube: &[Interval], length: f64) -> bool {
        !self.needs_tubes()
            || self.observer.admits(&self.dynamics.plain_box(start), &self.dynamics.plain_box(tube), length)
    }

    fn target(&self) -> &[Interval] {
        self.observer.target()
    }

    fn proceeds(&mut self, sides: Option<&[Interval]>) -> bool {
        self.observer.proceeds(sides.map(|sides| self.dynamics.plain_box(sides)).as_deref())
    }
}
