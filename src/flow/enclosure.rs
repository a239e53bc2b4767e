//! Encloses every solution of a differential equation over one frame.
//!
//! A frame is a chain of steps, each by the [Taylor series](super::taylor) or through a
//! [linear system](super::linear). Each step first finds an a priori enclosure: a box that no solution
//! leaves during it. The steps compose to `x(t + dt) ∈ c + M·(z − z̄) ⊕ errors`, where `z` holds the first
//! states and the parameters. That is the form of a relaxed difference equation.

use std::cell::LazyCell;

use super::reachable_set::ReachableSet;
use super::step_size::{self, StepSizeControl};
use super::trial_step::{EnclosedStep, TrialStep};
use super::tuning::{TUNING, Tolerances};
use crate::cancel;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Detail, Function, GivenSet, Moment, Motion, Region, Relaxation, System, Undefined};
use crate::sets::ConstrainedZonotope;
use crate::text::{digits_for, significant};

/// A frame could not be enclosed beyond some time.
#[derive(Clone, Debug)]
pub struct Stall {
    pub time: f64,
    /// The length of the frame.
    span: f64,
    pub cause: Cause,
    /// The states as far as they got.
    pub so_far: Box<Relaxation>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    Undefined(Undefined),
    UndefinedJump(Undefined),
    NoEnclosure,
    TooManySteps(usize),
    /// The observer asked to stop.
    Abandoned,
}

/// Watches the steps of a frame.
pub trait StepObserver {
    /// Whether every step must be shown to [`admits`](Self::admits).
    fn needs_tubes(&self) -> bool {
        false
    }

    /// Whether a step of this length, from the box `start` and within `tube`, may be taken. If not,
    /// a shorter one is tried.
    fn admits(&mut self, _start: &[Interval], _tube: &[Interval], _length: f64) -> bool {
        true
    }

    /// A box in which the solutions that matter end the frame. Taylor models then follow only those.
    fn target(&self) -> &[Interval] {
        &[]
    }

    /// Sees a box around the states and parameters after each step, or `None` if no point of it keeps
    /// to the facts or can reach the target. Returns whether to go on.
    fn proceeds(&mut self, _sides: Option<&[Interval]>) -> bool {
        true
    }
}

impl StepObserver for () {}

impl Stall {
    pub fn describe(&self, system: &System) -> String {
        let cause = match &self.cause {
            Cause::Undefined(Undefined { equation, cause }) => {
                format!("the derivative of {} {cause}", system.names.variables[*equation])
            }
            Cause::UndefinedJump(Undefined { equation, cause }) => {
                format!("the jump of {} {cause}", system.names.variables[*equation])
            }
            Cause::NoEnclosure | Cause::Abandoned => {
                let hint = if system.facts.is_empty() { "; facts such as `x >= 0` may hold it" } else { "" };
                format!("the set grows without bound, or runs into a point where a rate is infinite{hint}")
            }
            Cause::TooManySteps(count) => format!("the frame needs more than {count} steps"),
        };
        format!(
            "no step can be enclosed at t = {}: {cause}",
            significant(self.time, digits_for(self.time, self.span))
        )
    }
}

/// A differential equation over the frame that its known values describe, or over a part of that.
#[derive(Clone, Copy)]
pub struct Flow<'a> {
    pub system: &'a System,
    /// The noise may be anywhere in this set at each instant.
    pub noise: &'a GivenSet,
    pub known: &'a [f64],
    pub tolerances: Tolerances,
    /// What happens to the states before they flow.
    pub jump: Option<&'a Function>,
    /// When the flow starts, and how long it lasts.
    pub time: Interval,
    pub span: f64,
}

impl<'a> Flow<'a> {
    /// Over a whole frame.
    pub fn new(system: &'a System, noise: &'a GivenSet, known: &'a [f64], tolerances: Tolerances) -> Self {
        let Moment { time, span, .. } = Moment::of(known);
        Self { system, noise, known, tolerances, jump: system.jump(), time: Interval::point(time), span }
    }

    /// The states at the end of the frame, in terms of the states and parameters at its start.
    pub fn enclose(&self, start: Region, observer: &mut dyn StepObserver) -> Result<Relaxation, Stall> {
        let (time, span) = (self.time.lower(), self.span);
        let noise = self.noise_zonotope();
        let (mut reached, mut control) =
            (ReachableSet::new(self.system.names.state_count, start, self.tolerances), None);
        let (mut elapsed, mut steps, first_size) = (0.0, 0, LazyCell::new(|| self.size(start.sides)));
        let stall = |elapsed: f64, cause: Cause, reached: ReachableSet| Stall {
            time: time + elapsed,
            span,
            cause,
            so_far: Box::new(reached.into_relaxation()),
        };
        if let Some(fault) = self.infinite_rate_in_no_time(start.sides) {
            return Err(stall(0.0, Cause::Undefined(fault), reached));
        }
        if let Some(jump) = self.jump {
            let detail = Detail { attributes_errors: self.tolerances.attributes_errors, ..Detail::PLAIN };
            match jump.relax(self.system.layout().states(), start, self.known, detail) {
                Ok(jumped) => reached.advance(&jumped, start.sides),
                Err(fault) => return Err(stall(0.0, Cause::UndefinedJump(fault), reached)),
            }
        }
        while elapsed < span {
            let is_behind = self.is_behind(steps, elapsed / span);
            let taken = match self.reason_to_stop(steps, elapsed / span, || *first_size, &reached.sides) {
                Some(cause) => Err(cause),
                None => self.step(&mut reached, &mut control, &noise, elapsed, is_behind, observer),
            };
            match taken {
                Ok(length) => (elapsed, steps) = (elapsed + length, steps + 1),
                Err(cause) => return Err(stall(elapsed, cause, reached)),
            }
        }
        Ok(reached.into_relaxation())
    }

    /// A frame of no length has no steps, which would drop a term such as `dose/dt` without a word.
    fn infinite_rate_in_no_time(&self, start: &[Interval]) -> Option<Undefined> {
        let Moment { time, span, .. } = Moment::of(self.known);
        let point = start.iter().chain(&self.noise.hull).map(|side| side.midpoint()).chain([time]);
        let poles =
            (span == 0.0).then(|| self.system.next.function.poles(&point.collect::<Vec<_>>(), self.known))?;
        let pole = poles.into_iter().find(|pole| !pole.is_indeterminate)?;
        Some(Undefined { equation: pole.equation, cause: self.system.describe_pole(&pole, self.known) })
    }

    /// How large the states are in the box `start`, or would grow in the frame from where they are
    /// smallest. A system at rest has no size until an input moves it.
    pub fn size(&self, start: &[Interval]) -> f64 {
        let (span, (states, parameters)) = (self.span, start.split_at(self.system.names.state_count));
        let jumped = self.jump.and_then(|jump| jump.enclose_all(start, self.known));
        let states = jumped.as_deref().unwrap_or(states);
        let smallest: Vec<Interval> = states.iter().map(|side| Interval::point(side.clamp(0.0))).collect();
        let unknowns =
            [&smallest, parameters, &self.noise.hull, &[self.time + Interval::new(0.0, span)]].concat();
        let rates = self.system.next.function.enclose_all(&unknowns, self.known).unwrap_or_default();
        let growths = rates.iter().map(|rate| span * rate.magnitude());
        states.iter().map(|side| side.magnitude()).chain(growths).fold(0.0, f64::max)
    }

    /// Whether the steps would run out, at the pace that took `steps` for a share of the frame.
    fn is_behind(&self, steps: usize, share: f64) -> bool {
        steps >= TUNING.steps_before_forecast.min(self.tolerances.most_steps / 2)
            && self.forecast(steps, share) > 0.5
    }

    /// The steps that the whole frame would take, as a multiple of those allowed.
    fn forecast(&self, steps: usize, share: f64) -> f64 {
        steps as f64 / (share * self.tolerances.most_steps as f64)
    }

    /// Why not to go on, after some steps over a share of the frame, that led to the box `now`.
    fn reason_to_stop(
        &self,
        steps: usize,
        share: f64,
        first_size: impl Fn() -> f64,
        now: &[Interval],
    ) -> Option<Cause> {
        let states = self.system.names.state_count;
        let has_blown_up = |&(_, growth): &(usize, f64)| {
            let size = first_size();
            size > 0.0
                && now[..states].iter().any(|side| side.width() > (growth * size).max(0.9 * side.magnitude()))
        };
        let is_too_slow = steps >= 5 * TUNING.steps_before_forecast
            && self.forecast(steps, share) > TUNING.forecast_overrun;
        if TUNING.blow_ups.iter().rfind(|(count, _)| steps >= *count).is_some_and(has_blown_up) {
            return Some(Cause::NoEnclosure);
        }
        (steps == self.tolerances.most_steps || is_too_slow || cancel::requested())
            .then_some(Cause::TooManySteps(self.tolerances.most_steps))
    }

    /// Takes one step, `elapsed` into the frame. Returns its length.
    fn step<'s>(
        &'s self,
        reached: &mut ReachableSet,
        control: &mut Option<StepSizeControl<'s>>,
        noise: &ConstrainedZonotope,
        elapsed: f64,
        is_behind: bool,
        observer: &mut dyn StepObserver,
    ) -> Result<f64, Cause> {
        let (rates, span) = (&*self.system.next.function, self.span);
        let now = self.time + Interval::point(elapsed);
        let (unknowns, shape) = ([&reached.sides[..], &self.noise.hull, &[now]].concat(), reached.shape());
        let region = Region { sides: &unknowns, shape: Some(&shape) };
        let relaxed = || {
            rates
                .relax(0..rates.equation_count(), region, self.known, Detail::PLAIN)
                .map_err(Cause::Undefined)
        };
        let first_rates =
            rates.enclose_all(&unknowns, self.known).map_or_else(|| Ok(relaxed()?.ranges), Ok)?;
        let control = match control {
            Some(control) => control,
            None => control.insert(self.control(&relaxed()?, span)),
        };
        let mut trial = TrialStep {
            rates,
            layout: self.system.layout(),
            known: self.known,
            unknowns: &unknowns,
            shape: &shape,
            noise,
            first_rates: &first_rates,
            length: span - elapsed,
            span,
            first_size: reached.first_size(),
            tolerances: self.tolerances,
        };
        if is_behind {
            control.coarsen(&trial);
        }
        let enclosed = loop {
            let mut enclosed = control.step(&mut trial).ok_or(Cause::NoEnclosure)?;
            if observer.needs_tubes() && rates.has_switches() {
                for i in self.system.layout().states() {
                    enclosed.tube[i] =
                        enclosed.tube[i].narrowed(trial.face_bounds(&enclosed.tube, i).hull(unknowns[i]));
                }
            }
            if observer.admits(&unknowns, &enclosed.tube, trial.length) {
                break enclosed;
            }
            trial.length = step_size::halved(trial.length, span).ok_or(Cause::Abandoned)?;
        };
        let keeps_facts = self.take(reached, &trial, enclosed);
        if !reached.sides.iter().all(|side| side.is_finite()) {
            return Err(Cause::NoEnclosure);
        }
        observer
            .proceeds(keeps_facts.then_some(&reached.sides))
            .then_some(trial.length)
            .ok_or(Cause::Abandoned)
    }

    /// Each stretch of time would need its own copy of the noise's constraints, so they are dropped.
    fn noise_zonotope(&self) -> ConstrainedZonotope {
        match self.noise.set.constraint_count() {
            _ if self.noise.hull.is_empty() => {
                ConstrainedZonotope::unconstrained(Vec::new(), Matrix::default())
            }
            0 => self.noise.set.clone(),
            _ => ConstrainedZonotope::from_box(&self.noise.hull),
        }
    }

    fn control(&self, first_rates: &Relaxation, span: f64) -> StepSizeControl<'_> {
        let rates = &self.system.next.function;
        let series = match &self.system.motion {
            // A noise that varies need not be smooth.
            Motion::Rates { series, .. } if !self.system.is_driven_by(self.noise) => series.as_deref(),
            _ => None,
        };
        let error_rates = (0..first_rates.ranges.len()).map(|i| first_rates.error(i)).collect();
        StepSizeControl::new(series, span, rates.is_affine(), error_rates)
    }

    /// Moves `reached` on by a step, and narrows it by all that is known besides. Returns whether any
    /// point of it keeps to the facts.
    fn take(
        &self,
        reached: &mut ReachableSet,
        trial: &TrialStep,
        EnclosedStep { step, tube, .. }: EnclosedStep,
    ) -> bool {
        reached.advance(&step, trial.unknowns);
        for i in 0..step.ranges.len() {
            if step.error(i) > TUNING.error_worth_faces * reached.sides[i].radius() {
                reached.sides[i] = reached.sides[i].narrowed(trial.face_bounds(&tube, i));
            }
        }
        let keeps_facts = self.system.path_facts().is_none_or(|between_rows| {
            let (dimension, mut unknowns) = (reached.sides.len(), trial.unknowns.to_vec());
            unknowns[..dimension].copy_from_slice(&reached.sides);
            unknowns.last_mut().into_iter().for_each(|time| *time = *time + Interval::point(trial.length));
            let kept = between_rows.facts.contract(unknowns, self.known);
            kept.map(|kept| reached.sides.copy_from_slice(&kept[..dimension])).is_some()
        });
        reached.box_dominated_states();
        keeps_facts
    }
}
