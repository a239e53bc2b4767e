//! One trial step: what the series and the linear system both start from, and what they return.

use super::tuning::TUNING;
use super::tuning::Tolerances;
use crate::interval::Interval;
use crate::model::{Detail, Function, Layout, Region, Relaxation};
use crate::sets::ConstrainedZonotope;

#[derive(Clone, Copy)]
pub struct TrialStep<'a> {
    pub rates: &'a Function,
    pub layout: Layout,
    pub known: &'a [f64],
    /// The states, the parameters, the noises and the time, at the start.
    pub unknowns: &'a [Interval],
    /// A zonotope around the states and the parameters at the start.
    pub shape: &'a ConstrainedZonotope,
    /// A zonotope around the noise.
    pub noise: &'a ConstrainedZonotope,
    /// The range of the rates at the start.
    pub first_rates: &'a [Interval],
    pub length: f64,
    /// The length of the whole frame.
    pub span: f64,
    /// The size of the largest state at its start.
    pub first_size: f64,
    pub tolerances: Tolerances,
}

pub struct EnclosedStep {
    /// The states at the end, in terms of the unknowns at the start.
    pub step: Relaxation,
    /// The a priori enclosure: a box around the unknowns throughout the step.
    pub tube: Vec<Interval>,
    /// For each state, the error that a shorter step would not have avoided.
    pub errors: Vec<f64>,
    /// The factor by which the next step may be longer.
    pub growth_factor: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rejection {
    /// No region was found that the solutions stay in.
    NoEnclosure,
    /// The rates have a kink or a jump within reach.
    NotSmooth,
    /// The error asks for a step of this factor.
    Inaccurate(f64),
}

/// A guess at how far a state moves from `side`, with room to spare. That room does not take it across zero,
/// where many rates are undefined.
pub fn inflated(shift: Interval, side: Interval) -> Interval {
    let least = f64::EPSILON * side.magnitude() + TUNING.least_inflation;
    let (room, reach) = (TUNING.inflation * shift.width(), side + shift);
    let short_of = |distance: f64| least + if distance > 0.0 { room.min(distance / 2.0) } else { room };
    shift + Interval::new(-short_of(reach.lower()), short_of(-reach.upper()))
}

/// The next guess, after one under which the state moved by `shift`. An end that held stays, for a
/// square root near zero would outgrow any margin that followed the other end.
pub fn reinflated(guess: Interval, shift: Interval, side: Interval) -> Interval {
    let wider = inflated(shift, side);
    let lower = if guess.lower() < shift.lower() { guess.lower() } else { wider.lower() };
    Interval::new(lower, if shift.upper() < guess.upper() { guess.upper() } else { wider.upper() })
}

/// A point between two ends, and near the first, beyond which every solution turns back.
fn barrier(
    [mut inner, mut outer]: [f64; 2],
    bisections: usize,
    mut turns_back: impl FnMut(f64) -> bool,
) -> Option<f64> {
    if !(inner < outer && turns_back(outer)) {
        return None;
    }
    for _ in 0..bisections {
        let middle = if inner < 0.0 && 0.0 < outer { 0.0 } else { inner.midpoint(outer) };
        *if turns_back(middle) { &mut outer } else { &mut inner } = middle;
    }
    Some(outer)
}

impl TrialStep<'_> {
    /// The unknowns at the start, but with the whole step for the time.
    pub fn unknowns_over_step(&self) -> Vec<Interval> {
        let mut unknowns = self.unknowns.to_vec();
        unknowns[self.layout.time()] = unknowns[self.layout.time()] + Interval::new(0.0, self.length);
        unknowns
    }

    /// The size against which a state's error is small. One that starts from nothing, or fades
    /// away, borrows a little from the largest, or no step would be short enough for it.
    pub fn size(&self, tube: &[Interval], state: usize) -> f64 {
        let largest = tube[..self.first_rates.len()]
            .iter()
            .map(|side| side.magnitude())
            .fold(self.first_size.max(TUNING.size_at_rest), f64::max);
        tube[state].magnitude().max(TUNING.size_from_largest * largest)
    }

    /// The range of one rate. Where a switch cancels a term, as in `f − max(f, 0)`, only a relaxation shows that.
    fn rate_over(&self, sides: &[Interval], state: usize) -> Interval {
        let rate = self.rates.enclose_all(sides, self.known).map_or(Interval::ENTIRE, |rates| rates[state]);
        let may_cancel = self.rates.has_switches() && rate.lower() < 0.0 && 0.0 < rate.upper();
        let relaxed = || {
            self.rates.relax(state..state + 1, Region { sides, shape: None }, self.known, Detail::PLAIN).ok()
        };
        may_cancel.then(relaxed).flatten().map_or(rate, |relaxed| rate.narrowed(relaxed.ranges[0]))
    }

    /// Bounds a state at the end of the step by the rates near each face of its side, as in
    /// Müller's theorem. This keeps a wide set from growing where every solution turns back.
    ///
    /// While the state is beyond a threshold `θ`, it moves outward at most at the fastest rate there,
    /// `r(θ) = max f(x)` over the tube's part with `x ≥ θ`. So from the face `x̄`,
    /// `x(h) ≤ max(x̄ + h·r(θ), θ + h·max(r(θ), 0))` for any `θ ≤ x̄`.
    pub fn face_bounds(&self, tube: &[Interval], state: usize) -> Interval {
        let (length, mut sides) = (Interval::point(self.length), tube.to_vec());
        let has_switches = self.rates.has_switches();
        let [lower, upper] = [-1.0, 1.0].map(|sign: f64| {
            let outward = |side: Interval| Interval::point(sign) * side;
            let (face, limit) = (outward(self.unknowns[state]).upper(), outward(tube[state]).upper());
            let mut fastest_beyond = |threshold: f64| {
                sides[state] = outward(Interval::new(threshold, limit));
                let rate = self.rate_over(&sides, state);
                Interval::point(outward(rate).upper().min(f64::MAX))
            };
            let at_face = fastest_beyond(face);
            if at_face.upper() >= 0.0 {
                let bound = (Interval::point(face) + length * at_face).upper();
                let is_far = has_switches || bound - face > self.unknowns[state].width();
                // A rate that a switch has cancelled is zero only up to rounding.
                let rest = if has_switches { TUNING.resting_rate * at_face.upper() } else { 0.0 };
                let turns_back = |threshold: f64| fastest_beyond(threshold).upper() <= rest;
                let bisections = TUNING.barrier_bisections[usize::from(has_switches)];
                let barrier =
                    is_far.then(|| barrier([face, bound.min(limit)], bisections, turns_back)).flatten();
                let beyond =
                    |barrier: f64| (Interval::point(barrier) + length * Interval::point(rest)).upper();
                return sign * barrier.map_or(bound, beyond);
            }
            let threshold = (face + self.length * at_face.upper()).max(outward(tube[state]).lower());
            let moved = length * fastest_beyond(threshold);
            let bound =
                (Interval::point(face) + moved).max(Interval::point(threshold) + moved.max(Interval::ZERO));
            sign * bound.upper().min(face)
        });
        Interval::new(lower, upper)
    }
}
