//! Carries the states through a record as Taylor models in the coordinates of one box.
//!
//! With no process noise, the states are functions of the first states and the parameters:
//!
//! ```text
//! x ∈ P(ξ) ⊕ E·[−1, 1]ᵐ
//! ```
//!
//! for polynomials `P` of degree 2, and a [zonotope of errors](errors). A differential equation is followed by
//! its [matrix exponential](exponential) if it is affine in the states, and else by its series in time. A
//! stretch that is stiff or has a switch is left to the [relaxed flow](super::enclosure). A state that
//! grows in proportion to itself is carried as its [logarithm](crate::model::LogarithmicSystem).

mod dynamics;
mod errors;
mod exponential;
mod steps;
#[cfg(test)]
mod tests;

use super::enclosure::StepObserver;
use super::tuning::{TUNING, Tolerances};
use crate::interval::Interval;
use crate::model::{Basis, Function, Moment, TaylorEvaluator, TaylorModels};
pub use dynamics::Dynamics;
use dynamics::PlainObserver;
use errors::Errors;
use exponential::Exponential;

/// Why the states, or some equations, could not be enclosed.
#[derive(Clone, Debug, PartialEq)]
pub struct Loss {
    /// In the user's words.
    pub cause: String,
    /// Whether an operation is undefined somewhere on the box.
    pub is_singular: bool,
    /// The share that each coordinate has in the cause.
    pub shares: Vec<f64>,
}

impl Loss {
    /// That of an equation without a result. `name` is what it is the equation of.
    pub fn undefined(evaluator: &TaylorEvaluator, equation: usize, name: &str) -> Self {
        let (cause, is_singular, operand) =
            evaluator.fault(equation).map_or((String::new(), false, None), |(fault, row)| {
                (fault.cause.clone(), fault.is_singular(), row)
            });
        let shares = shares(&evaluator.models, operand.into_iter(), true);
        Self { cause: format!("the equation of {name} {cause}"), is_singular, shares }
    }
}

/// The share that each coordinate has in the errors of some models, or in their whole widths.
fn shares(models: &TaylorModels, rows: impl Iterator<Item = usize>, of_width: bool) -> Vec<f64> {
    let mut shares = vec![0.0; models.basis().coordinates];
    for row in rows {
        let size = models.range(row).magnitude().max(models.head(row).spread());
        let slopes = models
            .slopes(row)
            .iter()
            .map(|slope| slope.abs() * if of_width { 1.0 } else { TUNING.width_in_loss });
        for (share, (slope, error)) in shares.iter_mut().zip(slopes.zip(models.attribution(row))) {
            *share += Some((slope + error) / size).filter(|share| share.is_finite()).unwrap_or(0.0);
        }
    }
    let total: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share = if total > 0.0 { *share / total } else { 0.0 });
    shares
}

/// The states and the parameters, part of the way through an experiment.
pub struct ParametricState<'a> {
    dynamics: &'a Dynamics,
    tolerances: Tolerances,
    /// The states, the parameters, and rows for the noises and the time, which each evaluation sets.
    carried: TaylorModels,
    /// The same with the states themselves, if some are carried as logarithms.
    plain: Option<TaylorModels>,
    errors: Errors,
    /// The evaluators of the initial map, the jump and the step. Each is made when first needed.
    evaluators: [Option<TaylorEvaluator<'a>>; 3],
    exponential: Option<Exponential<'a>>,
    /// The length that the next step by the series would take.
    step_length: f64,
    /// How fast the models' own remainders grew in the last step.
    error_rates: Vec<f64>,
}

/// What a map of the states is for, and its place among the evaluators.
#[derive(Clone, Copy)]
enum Stage {
    Initial,
    Jump,
    Step,
}

impl<'a> ParametricState<'a> {
    /// The coordinates of `basis` are the sides of the box that have a width, in their order.
    pub fn new(dynamics: &'a Dynamics, sides: &[Interval], basis: Basis, tolerances: Tolerances) -> Self {
        let (system, layout) = (&dynamics.system, dynamics.system.layout());
        let rows = (layout.time() + 1).max(layout.dimension() + system.output.noise.hull.len());
        let (carried, errors) = (TaylorModels::new(basis, rows), Errors::new(layout.state_count));
        let (step_length, error_rates) = (f64::INFINITY, vec![0.0; layout.state_count]);
        let mut state = Self {
            dynamics,
            tolerances,
            plain: (!dynamics.logarithmic.is_empty()).then(|| carried.clone()),
            carried,
            errors,
            evaluators: Default::default(),
            exponential: None,
            step_length,
            error_rates,
        };
        state.place(sides, layout.dimension());
        layout.parameters().for_each(|row| state.expose(row));
        state
    }

    /// The models of the states, the parameters and the measurement noises.
    pub fn unknowns(&self) -> &TaylorModels {
        self.plain.as_ref().unwrap_or(&self.carried)
    }

    pub fn set_measurement_noises(&mut self, sides: impl Iterator<Item = Interval>) {
        let (first, models) =
            (self.dynamics.system.layout().dimension(), self.plain.as_mut().unwrap_or(&mut self.carried));
        (first..).zip(sides).for_each(|(row, side)| models.set_constant(row, side));
    }

    /// Brings the plain model of a variable up to date.
    fn expose(&mut self, row: usize) {
        if let Some(plain) = &mut self.plain {
            plain.copy_from(row, &self.carried, row);
            if self.dynamics.logarithmic.contains(&row) {
                plain.exp(row, row);
            }
        }
    }

    fn expose_states(&mut self) {
        self.dynamics.system.layout().states().for_each(|state| self.expose(state));
    }

    /// Gives the first `count` unknowns their sides of the box.
    fn place(&mut self, sides: &[Interval], count: usize) {
        let mut coordinates = 0..;
        for (row, &side) in sides.iter().enumerate().take(count) {
            match (side.width() > 0.0).then(|| coordinates.next()).flatten() {
                Some(i) => self.carried.set_coordinate(row, i, side),
                None => self.carried.set_constant(row, side),
            }
        }
    }

    /// Starts an experiment, whose first frame has the `known` values, from the same box.
    pub fn start(&mut self, sides: &[Interval], known: &[f64]) -> Result<(), Loss> {
        let system = &self.dynamics.system;
        self.place(sides, system.names.state_count);
        self.errors = Errors::new(system.names.state_count);
        system.initial_map.as_deref().map_or(Ok(()), |map| self.apply(Stage::Initial, map, known))?;
        self.expose_states();
        Ok(())
    }

    /// Moves on from the frame that has the `known` values. A differential equation stops after `span`.
    pub fn advance(&mut self, known: &[f64], span: f64, observer: &mut dyn StepObserver) -> Result<(), Loss> {
        let system = &self.dynamics.system;
        for (row, &side) in system.layout().process_noises().zip(&system.next.noise.hull) {
            self.carried.set_constant(row, side);
        }
        if !system.is_differential() {
            return self.apply(Stage::Step, &system.next.function, known);
        }
        system.jump().map_or(Ok(()), |jump| self.apply(Stage::Jump, jump, known))?;
        self.flow(
            known,
            Moment::of(known).time,
            span,
            &mut PlainObserver { dynamics: self.dynamics, observer },
        )?;
        self.expose_states();
        Ok(())
    }

    fn apply(&mut self, stage: Stage, map: &'a Function, known: &[f64]) -> Result<(), Loss> {
        let (layout, basis) = (self.dynamics.system.layout(), self.carried.basis());
        let evaluator = self.evaluators[stage as usize]
            .get_or_insert_with(|| TaylorEvaluator::new(map, basis, layout.parameters()));
        evaluator.evaluate(&self.carried, known);
        if let Some(state) = layout.states().find(|&state| evaluator.result(state).is_none()) {
            return Err(Loss::undefined(evaluator, state, &self.dynamics.system.names.variables[state]));
        }
        self.errors.assign(&mut self.carried, &evaluator.models, |state| evaluator.row_of(state), None);
        Ok(())
    }

    /// The ranges of the states, and then of the parameters.
    pub fn sides(&self) -> impl Iterator<Item = Interval> {
        (0..self.dynamics.system.layout().dimension()).map(|row| self.unknowns().range(row))
    }

    /// Records a range that a state is known to have besides.
    pub fn confine(&mut self, state: usize, range: Interval) {
        self.carried.confine(state, self.dynamics.carried_range(state, range));
        self.expose(state);
        self.plain.iter_mut().for_each(|plain| plain.confine(state, range));
    }

    /// The same, but if the state's errors alone are wider, the range replaces its model.
    pub fn narrow(&mut self, state: usize, range: Interval) {
        self.narrow_carried(state, self.dynamics.carried_range(state, range));
        self.confine(state, range);
    }

    /// The same for what is carried for the state.
    fn narrow_carried(&mut self, state: usize, range: Interval) {
        self.carried.confine(state, range);
        if TUNING.flattening * self.errors.radius(state) > self.carried.range(state).width() {
            self.carried.flatten(state);
            self.errors.isolate(&mut self.carried, state);
        }
    }

    /// Goes on from a box of states, with no link to the first. Returns whether that is possible.
    pub fn restart(&mut self, states: &[Interval]) -> bool {
        for (state, &side) in states.iter().enumerate() {
            let side = self.dynamics.carried_range(state, side);
            if !side.is_finite() {
                return false;
            }
            self.carried.set_constant(state, side);
            self.errors.isolate(&mut self.carried, state);
        }
        self.expose_states();
        true
    }

    /// Runs `work` on the present state, and then puts the state back.
    pub fn branch<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let saved = (self.carried.clone(), self.plain.clone(), self.errors.clone(), self.step_length);
        let result = work(self);
        (self.carried, self.plain, self.errors, self.step_length) = saved;
        result
    }

    /// A loss for which the widths and the errors of the present states are to blame.
    pub fn lost(&self, cause: String) -> Loss {
        Loss {
            cause,
            is_singular: false,
            shares: shares(&self.carried, self.dynamics.system.layout().states(), false),
        }
    }
}
