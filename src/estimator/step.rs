//! One frame's data, and the set operations that several methods apply to it.

use std::cell::LazyCell;

use super::stop::Stop;
use crate::flow::{Failure, Tolerances, Transition};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{Detail, Equations, Expansion, GivenSet, Linearization, Region, System, Undefined};
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::Reduction;

/// Everything that a method may use to compute a frame.
#[derive(Clone)]
pub struct Step<'a> {
    pub system: &'a System,
    pub limits: Reduction,
    /// The known values of the previous frame, if there is one.
    pub before: Option<Vec<f64>>,
    pub now: Vec<f64>,
    /// Each is a point, or a half-line beyond a limit.
    pub readings: Vec<Option<Interval>>,
    /// An extra relative margin for rounding, on a second try.
    pub rounding_margin: f64,
}

/// What the readings or the facts say about a set: `image` must lie in `allowed`.
pub struct Observation {
    pub jacobian: Matrix,
    pub anchor: Vec<f64>,
    /// `H(Z − γ)`.
    pub image: ConstrainedZonotope,
    pub allowed: ConstrainedZonotope,
}

impl Observation {
    /// Each equation's normal, with the band in which `normalᵀ(z − γ)` must lie.
    pub fn strips(&self) -> impl Iterator<Item = (&[f64], Interval)> {
        self.jacobian.rows().zip(self.allowed.interval_hull())
    }

    /// One of those bands, for `normalᵀ(z − center)`.
    pub fn about(&self, center: &[f64], normal: &[f64], band: Interval) -> Interval {
        let offsets =
            center.iter().zip(&self.anchor).map(|(&c, &anchor)| Interval::point(c) - Interval::point(anchor));
        band - Interval::dot(normal, offsets)
    }
}

impl Step<'_> {
    pub fn diverged(&self, failure: Failure) -> Stop {
        Stop::Diverged(failure.describe(self.system))
    }

    pub fn undefined_output(&self, Undefined { equation, cause }: Undefined) -> Stop {
        Stop::Diverged(format!("the equation of {} {cause}", self.system.names.outputs[equation]))
    }

    /// The outputs that were read, each with its reading.
    pub fn read(&self) -> impl Iterator<Item = (usize, Interval)> + Clone {
        self.readings.iter().enumerate().filter_map(|(output, reading)| Some((output, (*reading)?)))
    }

    /// The part of a joint box where the facts can hold, or all of it if there is none.
    pub fn within_facts(&self, sides: Vec<Interval>) -> Vec<Interval> {
        self.system.facts.contract(sides.clone(), &self.now).unwrap_or(sides)
    }

    /// Fails if an output that was read is undefined somewhere on a joint box.
    pub fn check_outputs(&self, sides: &[Interval]) -> Result<(), Stop> {
        let Equations { function, noise } = &self.system.output;
        let ranges = function.enclose(&[sides, &noise.hull].concat(), &self.now);
        let fault = self.read().find_map(|(output, _)| ranges[output].clone().err());
        fault.map_or(Ok(()), |fault| Err(self.undefined_output(fault)))
    }

    /// The motion into this frame under a process noise, unless nothing moves.
    pub fn transition<'t>(&'t self, noise: &'t GivenSet) -> Option<Transition<'t>> {
        /// The generator limit should hold the errors of this many frames. Many small generators
        /// fare worse in a reduction than a few that were merged with care.
        const FRAMES: usize = 8;
        let Some(before) = &self.before else { return Transition::into_first_frame(self.system, &self.now) };
        let room = self.limits.generators.checked_div(FRAMES * self.system.names.state_count)?;
        let final_directions = room.clamp(2, Tolerances::THOROUGH.directions);
        let tolerances = Tolerances { final_directions, ..Tolerances::THOROUGH };
        Some(Transition::new(self.system, noise, before, tolerances))
    }

    /// The joint prediction `[H; E]·Z ⊕ spread`, in which the parameters stay as they are.
    /// `hull` is a box around the truth, and `expansion` says where in it to linearise.
    pub fn predict(
        &self,
        noise: &GivenSet,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
        expansion: impl FnOnce(&[Interval]) -> Expansion,
    ) -> Result<ConstrainedZonotope, Stop> {
        let Some(transition) = self.transition(noise) else { return Ok(set.clone()) };
        let linear = transition.linearize(set, hull, expansion).map_err(|failure| self.diverged(failure))?;
        let [image, spread] = self.with_parameters(set, linear);
        Ok(image.plus(&spread))
    }

    /// The two terms of that prediction, from the linearised motion of the states of `set`.
    pub fn with_parameters(
        &self,
        set: &ConstrainedZonotope,
        motion: Linearization,
    ) -> [ConstrainedZonotope; 2] {
        let Linearization { image, spread, .. } = motion;
        let parameters = self.system.layout().parameters();
        let center = [image.center(), &set.center()[parameters.clone()]].concat();
        let generators = image.generators().above(&set.generators().select_rows(parameters.clone()));
        let padding = ConstrainedZonotope::point(vec![0.0; parameters.len()]);
        [set.with_image(center, generators), spread.cartesian_product(&padding)]
    }

    /// Linearises the outputs that were read, and the facts that may be broken, over `set`. Only
    /// nonlinear outputs and facts ask for its hull. `None` if no point keeps to the facts.
    pub fn observe(
        &self,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
    ) -> Result<Option<Vec<Observation>>, Stop> {
        self.observe_by(set, hull, |hull| self.observe_outputs(set, hull))
    }

    /// The same, where `outputs` encloses the outputs over the box that it may ask for.
    pub fn observe_by(
        &self,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
        outputs: impl FnOnce(&dyn Fn() -> Vec<Interval>) -> Result<Observation, Stop>,
    ) -> Result<Option<Vec<Observation>>, Stop> {
        let (facts, hull) = (&self.system.facts, LazyCell::new(hull));
        let mut observations = Vec::new();
        let mut narrowed = None;
        if !facts.is_empty() {
            let loose: Vec<Interval> = hull.iter().map(|side| side.loosened(self.rounding_margin)).collect();
            let Some(sides) = facts.contract(loose.clone(), &self.now) else { return Ok(None) };
            let (open, targets): (Vec<usize>, Vec<Interval>) =
                facts.open(&loose, &self.now).into_iter().unzip();
            let none = GivenSet::point(Vec::new());
            let linear = facts.function.linearize(&open, set, &none, || Expansion::of_box(&sides), &self.now);
            observations.extend(
                linear.ok().filter(|_| !open.is_empty()).map(|linear| self.towards(linear, &targets)),
            );
            narrowed = Some(sides);
        }
        if self.read().next().is_some() {
            observations.push(outputs(&|| narrowed.clone().unwrap_or_else(|| hull.clone()))?);
        }
        Ok(Some(observations))
    }

    /// The same for the outputs alone, in the order of [`read`](Self::read).
    pub fn observe_outputs(
        &self,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
    ) -> Result<Observation, Stop> {
        let Equations { function, noise } = &self.system.output;
        let (outputs, targets): (Vec<usize>, Vec<Interval>) = self.read().unzip();
        let linear = function.linearize(&outputs, set, noise, || Expansion::of_box(&hull()), &self.now);
        Ok(self.towards(linear.map_err(|fault| self.undefined_output(fault))?, &targets))
    }

    /// The same through the relaxation over a box, in the place of the mean-value form.
    pub fn relax_outputs(&self, set: &ConstrainedZonotope, sides: &[Interval]) -> Result<Observation, Stop> {
        let Equations { function, noise } = &self.system.output;
        let (outputs, targets): (Vec<usize>, Vec<Interval>) = self.read().unzip();
        let region = Region { sides: &[sides, &noise.hull].concat(), shape: Some(set) };
        let relaxation = function.relax(outputs.into_iter(), region, &self.now, Detail::PLAIN);
        let relaxation = relaxation.map_err(|fault| self.undefined_output(fault))?;
        Ok(self.towards(Linearization::of_relaxation(&relaxation, set, &noise.set), &targets))
    }

    /// The claim that each linearised equation lies in its target.
    fn towards(&self, linear: Linearization, targets: &[Interval]) -> Observation {
        let Linearization { jacobian, anchor, image, spread } = linear;
        let (reach, noise) = (image.generators().row_sums(), spread.generators().row_sums());
        let possible = |i: usize| {
            (Interval::point(image.center()[i]) + Interval::point(spread.center()[i]))
                .widened(1.001 * (reach[i] + noise[i]))
        };
        let targets: Vec<Interval> =
            targets.iter().enumerate().map(|(i, target)| target.cut_to(possible(i))).collect();
        let margin = |(i, target): (usize, &Interval)| {
            let terms: f64 = jacobian.row(i).iter().zip(&anchor).map(|(h, z)| (h * z).abs()).sum();
            // An outlier of any size must not widen its own margin beyond use.
            let size = target.magnitude().min(1e150) + terms + 4.0 * (reach[i] + noise[i]);
            (f64::EPSILON + self.rounding_margin) * size
                + if target.width() > 0.0 { target.radius() } else { 0.0 }
        };
        let margins: Vec<f64> = targets.iter().enumerate().map(margin).collect();
        let center = targets.iter().zip(spread.center()).map(|(y, offset)| y.midpoint() - offset).collect();
        let allowed =
            spread.with_image(center, spread.generators().clone().mapped(|entry| -entry)).widened(&margins);
        Observation { jacobian, anchor, image, allowed }
    }

    /// The exact update of a constrained zonotope. It may be empty, and is `None` if it plainly is.
    pub fn intersect(
        &self,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
    ) -> Result<Option<ConstrainedZonotope>, Stop> {
        let both = |a: Observation, b: Observation| Observation {
            image: set.with_image(
                [a.image.center(), b.image.center()].concat(),
                a.image.generators().above(b.image.generators()),
            ),
            allowed: a.allowed.cartesian_product(&b.allowed),
            ..a
        };
        Ok(self.observe(set, hull)?.map(|observations| {
            observations
                .into_iter()
                .reduce(both)
                .map_or_else(|| set.clone(), |all| set.where_image_in(&all.image, &all.allowed))
        }))
    }

    /// Whether to go on with an updated set. The first try wants a clear point in it, and the
    /// second refuses only what is certainly empty.
    pub fn accepts(&self, updated: &ConstrainedZonotope) -> bool {
        if self.rounding_margin == 0.0 { updated.solver().is_inhabited() } else { !updated.is_empty() }
    }
}
