//! Encloses every solution of a differential equation over one frame.
//!
//! A frame is a chain of steps, each by the [Taylor series](taylor) or through a
//! [linear system](linear). The result has the form of a relaxed difference equation, so no method
//! needs to know how it came about.

mod attempt;
mod ball;
mod exponential;
mod linear;
mod pace;
pub mod path;
mod reach;
mod taylor;

use crate::cancel;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Detail, GivenSet, Leaf, Moment, Motion, Region, Relaxation, System, Undefined};
use crate::sets::ConstrainedZonotope;
use crate::text::{digits_for, significant};
use attempt::{Attempt, Enclosed};
use pace::Pace;
use reach::Reach;

/// So many steps show how a frame is going.
const TELLING: usize = 1000;

/// How much work a frame is worth.
#[derive(Clone, Copy, Debug)]
pub struct Care {
    /// The share of a set's radius that the series' remainders may add in a frame.
    pub drift: f64,
    /// The same for the linear system, whose accuracy costs more.
    pub linear_drift: f64,
    /// Accuracy asks for no more steps through the linear system than about this.
    pub linear_steps: f64,
    /// The errors keep this many generators for each state, and a box.
    pub directions: usize,
    /// The same at the end of the frame.
    pub final_directions: usize,
    /// The steps after which the frame is given up.
    pub most_steps: usize,
    pub has_blame: bool,
}

impl Care {
    pub const THOROUGH: Self = Self {
        drift: 1e-4,
        linear_drift: 5e-3,
        linear_steps: 400.0,
        directions: 12,
        final_directions: 12,
        most_steps: 200_000,
        has_blame: false,
    };
}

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
    Escapes,
    TooManySteps(usize),
    /// The observer asked to stop.
    Abandoned,
}

/// Watches the steps of a frame.
pub trait StepObserver {
    /// Whether a step of this length, from the box `start` and within `tube`, may be taken. If not,
    /// a shorter one is tried.
    fn admits(&mut self, _start: &[Interval], _tube: &[Interval], _length: f64) -> bool {
        true
    }

    /// Sees a box around the states and parameters after each step, or `None` if no point of it keeps
    /// to the facts. Returns whether to go on.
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
            Cause::Escapes | Cause::Abandoned => {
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

/// A differential equation over the frame that its known values describe.
#[derive(Clone, Copy)]
pub struct Flow<'a> {
    pub system: &'a System,
    /// The noise may be anywhere in this set at each instant.
    pub noise: &'a GivenSet,
    pub known: &'a [f64],
    pub care: Care,
}

impl Flow<'_> {
    /// The states at the end of the frame, in terms of the states and parameters at its start.
    pub fn enclose(&self, start: Region) -> Result<Relaxation, Stall> {
        self.enclose_observing(start, &mut ())
    }

    /// The same, under the eyes of an observer.
    pub fn enclose_observing(
        &self,
        start: Region,
        observer: &mut dyn StepObserver,
    ) -> Result<Relaxation, Stall> {
        let Moment { time, span, .. } = Moment::of(self.known);
        let noise = self.noise_zonotope();
        let (mut reach, mut pace) = (Reach::new(self.system.names.state_count, start, self.care), None);
        let (mut elapsed, mut steps) = (0.0, 0);
        let stall = |elapsed: f64, cause: Cause, reach: Reach| Stall {
            time: time + elapsed,
            span,
            cause,
            so_far: Box::new(reach.into_relaxation()),
        };
        if let Some(fault) = self.infinite_rate_in_no_time(start.sides) {
            return Err(stall(0.0, Cause::Undefined(fault), reach));
        }
        while elapsed < span {
            let is_hurried = self.is_behind(steps, elapsed / span);
            let taken = match self.reason_to_stop(steps, elapsed / span, start.sides, &reach.sides) {
                Some(cause) => Err(cause),
                None => self.step(&mut reach, &mut pace, &noise, elapsed, is_hurried, observer),
            };
            match taken {
                Ok(length) => (elapsed, steps) = (elapsed + length, steps + 1),
                Err(cause) => return Err(stall(elapsed, cause, reach)),
            }
        }
        Ok(reach.into_relaxation())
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
        let Moment { time, span, .. } = Moment::of(self.known);
        let (states, parameters) = start.split_at(self.system.names.state_count);
        let smallest: Vec<Interval> = states.iter().map(|side| Interval::point(side.clamp(0.0))).collect();
        let unknowns =
            [&smallest, parameters, &self.noise.hull, &[Interval::new(time, time + span)]].concat();
        let rates = self.system.next.function.enclose_all(&unknowns, self.known).unwrap_or_default();
        let growths = rates.iter().map(|rate| span * rate.magnitude());
        states.iter().map(|side| side.magnitude()).chain(growths).fold(0.0, f64::max)
    }

    /// Whether the steps would run out, at the pace that took `steps` for a share of the frame.
    fn is_behind(&self, steps: usize, share: f64) -> bool {
        steps >= TELLING.min(self.care.most_steps / 2)
            && steps as f64 > share * self.care.most_steps as f64 / 2.0
    }

    /// Why not to go on, after some steps over a share of the frame, from the box `start` to `now`.
    fn reason_to_stop(
        &self,
        steps: usize,
        share: f64,
        start: &[Interval],
        now: &[Interval],
    ) -> Option<Cause> {
        /// After each count of steps, a set has blown up if it is so many times its first size, and
        /// about as wide as it is large.
        const GROWTHS: [(usize, f64); 2] = [(TELLING / 10, 1e9), (TELLING, 1e3)];
        /// A frame is given up early if its pace points to this many times the most steps.
        const OVERRUN: f64 = 2.0;
        let states = self.system.names.state_count;
        let has_blown_up = |&(_, growth): &(usize, f64)| {
            let size = self.size(start);
            size > 0.0
                && now[..states].iter().any(|side| side.width() > (growth * size).max(0.9 * side.magnitude()))
        };
        let is_too_slow =
            steps >= 5 * TELLING && steps as f64 > OVERRUN * share * self.care.most_steps as f64;
        if GROWTHS.iter().rfind(|(count, _)| steps >= *count).is_some_and(has_blown_up) {
            return Some(Cause::Escapes);
        }
        (steps == self.care.most_steps || is_too_slow || cancel::requested())
            .then_some(Cause::TooManySteps(self.care.most_steps))
    }

    /// Takes one step, `elapsed` into the frame. Returns its length.
    fn step<'s>(
        &'s self,
        reach: &mut Reach,
        pace: &mut Option<Pace<'s>>,
        noise: &ConstrainedZonotope,
        elapsed: f64,
        is_hurried: bool,
        observer: &mut dyn StepObserver,
    ) -> Result<f64, Cause> {
        let (rates, Moment { time, span, .. }) = (&*self.system.next.function, Moment::of(self.known));
        let now = Interval::point(time) + Interval::point(elapsed);
        let (unknowns, shape) = ([&reach.sides[..], &self.noise.hull, &[now]].concat(), reach.shape());
        let region = Region { sides: &unknowns, shape: Some(&shape) };
        let relaxed = || {
            rates
                .relax(0..rates.equation_count(), region, self.known, Detail::PLAIN)
                .map_err(Cause::Undefined)
        };
        let first_rates =
            rates.enclose_all(&unknowns, self.known).map_or_else(|| Ok(relaxed()?.ranges), Ok)?;
        let pace = match pace {
            Some(pace) => pace,
            None => pace.insert(self.pace(&relaxed()?, span)),
        };
        let mut attempt = Attempt {
            rates,
            known: self.known,
            unknowns: &unknowns,
            shape: &shape,
            noise,
            first_rates: &first_rates,
            length: span - elapsed,
            span,
            first_size: reach.first_size(),
            care: self.care,
        };
        if is_hurried {
            pace.hurry(&attempt);
        }
        let enclosed = loop {
            let enclosed = pace.step(&mut attempt).ok_or(Cause::Escapes)?;
            if observer.admits(&unknowns, &enclosed.tube, attempt.length) {
                break enclosed;
            }
            attempt.length = pace::halved(attempt.length, span).ok_or(Cause::Abandoned)?;
        };
        let keeps_facts = self.take(reach, &attempt, enclosed);
        if !reach.sides.iter().all(|side| side.is_finite()) {
            return Err(Cause::Escapes);
        }
        observer
            .proceeds(keeps_facts.then_some(&reach.sides))
            .then_some(attempt.length)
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

    fn pace(&self, first_rates: &Relaxation, span: f64) -> Pace<'_> {
        let (rates, dimension) = (&self.system.next.function, self.system.names.variables.len());
        let is_quiet =
            |(i, side): (usize, &Interval)| side.width() == 0.0 || !rates.uses(Leaf::Unknown(dimension + i));
        let series = match &self.system.motion {
            // A noise that varies need not be smooth.
            Motion::Rates { series, .. } if self.noise.hull.iter().enumerate().all(is_quiet) => {
                series.as_deref()
            }
            _ => None,
        };
        let error_rates = (0..first_rates.ranges.len()).map(|i| first_rates.error(i)).collect();
        Pace::new(series, span, rates.is_affine(), error_rates)
    }

    /// Moves `reach` on by a step, and narrows it by all that is known besides. Returns whether any
    /// point of it keeps to the facts.
    fn take(&self, reach: &mut Reach, attempt: &Attempt, Enclosed { step, tube, .. }: Enclosed) -> bool {
        /// The faces say more than the relaxation only where its error is over this share of a side.
        const NOTABLE: f64 = 0.02;
        reach.advance(&step, attempt.unknowns);
        for i in 0..step.ranges.len() {
            if step.error(i) > NOTABLE * reach.sides[i].radius() {
                reach.sides[i] = reach.sides[i].narrowed(attempt.by_faces(&tube, i));
            }
        }
        let keeps_facts = self.system.path_facts().is_none_or(|between_rows| {
            let (dimension, mut unknowns) = (reach.sides.len(), attempt.unknowns.to_vec());
            unknowns[..dimension].copy_from_slice(&reach.sides);
            unknowns.last_mut().into_iter().for_each(|time| *time = *time + Interval::point(attempt.length));
            let kept = between_rows.facts.contract(unknowns, self.known);
            kept.map(|kept| reach.sides.copy_from_slice(&kept[..dimension])).is_some()
        });
        reach.forget_useless_links();
        keeps_facts
    }
}
