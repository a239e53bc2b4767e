//! Adds and removes the optional parts of a study: its sources, its initial values and its jumps.

use super::matrix_text::{number_text, parse_number};
use super::{Group, NEW_RADIUS, Part};
use crate::scenario::definition::{Data, Definition, Model, Shape};

impl Data {
    /// Adds a file or a simulation to those that are there.
    pub fn push_source(&mut self, source: Self) {
        *self = Self::Experiments([self.sources(), &[source]].concat());
    }

    /// Removes a file or a simulation. One that is left alone needs no list.
    pub fn remove_source(&mut self, i: usize) {
        let Self::Experiments(sources) = self else { return };
        super::remove(sources, i);
        if let [only] = &sources[..] {
            *self = only.clone();
        }
    }

    /// Adds a simulation like the last one, with the next seed.
    pub fn push_simulation(&mut self) {
        const STEPS: usize = 30;
        let last = self.sources().iter().rfind(|source| matches!(source, Self::Simulated { .. }));
        let mut source = last.cloned().unwrap_or(Self::simulated(STEPS, 0));
        if let Self::Simulated { seed, name, held_out, .. } = &mut source {
            (*seed, *name, *held_out) = (seed.wrapping_add(1), None, false);
        }
        self.push_source(source);
    }
}

impl Definition {
    /// Gives each state an initial value, in the middle of the initial set. The set becomes the offset
    /// from there, so the states start where they did.
    pub fn add_initial_values(&mut self) {
        let middle = self.initial_set.middle(self.states.len());
        let Some(formulas) = self.model.formulas_mut() else { return };
        *formulas.initial = middle.iter().map(|value| number_text(*value)).collect();
        self.shift_initial_set(&middle.iter().map(|value| -value).collect::<Vec<_>>());
        if self.initial_set.radii().is_some_and(|radii| radii.iter().all(|radius| *radius == 0.0)) {
            self.remove_initial_offset();
        }
    }

    /// Leaves the initial set alone to say where the states start. It moves to the values that are numbers.
    pub fn remove_initial_values(&mut self) {
        let values: Vec<_> = self.sources(Part::Initial).iter().map(|text| parse_number(text).ok()).collect();
        if self.initial_set.dimension() == 0 {
            let radius = |i: usize| if values.get(i).is_some_and(Option::is_some) { 0.0 } else { NEW_RADIUS };
            self.initial_set = Shape::centered((0..self.states.len()).map(radius).collect());
        }
        self.shift_initial_set(&values.into_iter().map(Option::unwrap_or_default).collect::<Vec<_>>());
        self.model.formulas_mut().into_iter().for_each(|formulas| formulas.initial.clear());
    }

    fn shift_initial_set(&mut self, by: &[f64]) {
        self.initial_set.shift(by);
        self.truths_of(Group::States).for_each(|truth| super::shapes::shift_point(truth, by));
    }

    /// Lets the states start off their initial values, by amounts that are yet to be typed.
    pub fn add_initial_offset(&mut self) {
        self.initial_set = Shape::centered(vec![0.0; self.states.len()]);
    }

    /// Makes the states start exactly at their initial values.
    pub fn remove_initial_offset(&mut self) {
        self.initial_set = Shape::default();
        for source in self.data.sources_mut() {
            if let Data::Simulated { initial_state, .. } = source {
                *initial_state = None;
            }
        }
    }

    /// Gives a differential equation a jump that leaves each state as it is.
    pub fn add_jump(&mut self) {
        if let Model::Differential { jump, .. } = &mut self.model {
            jump.clone_from(&self.states);
        }
    }

    /// Lets each experiment have its own value of a parameter, or makes them share one.
    pub fn set_per_experiment(&mut self, parameter: &str, is_own: bool) {
        self.per_experiment.retain(|name| name != parameter);
        self.per_experiment.extend(is_own.then(|| parameter.to_owned()));
    }
}
