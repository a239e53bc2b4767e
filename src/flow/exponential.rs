//! The solution of `y′ = Ay + e(t)` over one step of any length, by scaling and squaring.
//!
//! The series of `Γ(h) = ∫₀ʰ e^{As} ds` is summed over a very short step, which is then doubled:
//!
//! ```text
//! Φ(2h) = Φ(h)²,    Γ(2h) = (I + Φ(h))·Γ(h)
//! ```

use super::interval_matrix::{IntervalMatrix, rounding, times_up};
use super::tuning::TUNING;
use crate::cancel;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, dot, norms, zeros};

/// The series is summed over a step so short that `|A|·h` has a norm of at most this.
const SHORT: f64 = 1.0 / 32.0;
/// The terms of that series. The first that is left out is far below rounding.
const TERMS: usize = 8;
/// With more levels, `‖A‖·h` is over 4.
const STIFF_LEVELS: usize = 8;
const MOST_DOUBLINGS: i32 = 200;
/// The most stretches of time into which the effect of a varying input is divided.
const MOST_PIECES: usize = 8192;

/// What `A` does over one length `h` of time.
pub struct Level {
    length: f64,
    /// `e^{Ah} − I`, in which a slow mode keeps its digits beside a fast one.
    change: IntervalMatrix,
    /// `e^{Ah}`.
    pub transition: IntervalMatrix,
    /// `Γ(h) = ∫₀ʰ e^{As} ds`.
    pub integral: IntervalMatrix,
    /// `Γ(τ)` for every `τ` up to `h`.
    pub swept: IntervalMatrix,
    /// A bound on `∫₀ʰ |e^{As}| ds`.
    pub gain: Matrix,
    /// A bound on `|e^{As}|` for every `s` up to `h`.
    peak: Matrix,
}

impl Level {
    fn short(a: &Matrix, length: f64) -> Self {
        let identity = Matrix::identity(a.height());
        let scaled = a.clone().mapped(|entry| entry * length);
        let sizes = scaled.clone().mapped(f64::abs);
        let (peak, tail) = powers_bound(&sizes);
        let sum = (2..=TERMS).rev().fold(identity.clone(), |sum, term| {
            scaled.times(&sum).zipped(&identity, |product, one| one + product / term as f64)
        });
        let (share, factorial) = (rounding(a.height() + TERMS), (1..=TERMS + 1).product::<usize>() as f64);
        let integral = IntervalMatrix {
            middle: sum.mapped(|entry| entry * length),
            radius: peak.clone().zipped(&tail, |peak, tail| length * (share * peak + tail / factorial)),
        };
        let change = IntervalMatrix::exact(a.clone()).times(&integral);
        let half = identity.mapped(|one| one * length / 2.0);
        let radius = times_up(&sizes, &peak).zipped(&half, |bend, half| half * (1.0 + share) + length * bend);
        Self {
            length,
            transition: change.clone().shifted(1.0),
            swept: IntervalMatrix { middle: half, radius },
            gain: peak.clone().mapped(|peak| peak * length),
            change,
            integral,
            peak,
        }
    }

    fn doubled(&self) -> Self {
        let size = self.transition.magnitude();
        // With `E = Φ − I`, an error `δ` in `E` becomes `Φδ + δΦ` in `2E + E²`, so it fades with `Φ`.
        let IntervalMatrix { middle, radius } = &self.change;
        let IntervalMatrix { middle: square, radius: square_error } =
            IntervalMatrix::exact(middle.clone()).times(&IntervalMatrix::exact(middle.clone()));
        let carried = times_up(&size, radius).zipped(&times_up(radius, &size), |a, b| a + b);
        let doubled = IntervalMatrix { middle: middle.clone().mapped(|entry| 2.0 * entry), radius: carried };
        let change = doubled.plus(&IntervalMatrix { middle: square, radius: square_error });
        Self {
            length: 2.0 * self.length,
            transition: change.clone().shifted(1.0),
            integral: self.change.clone().shifted(2.0).times(&self.integral),
            swept: self.swept.hull(&self.transition.times(&self.swept).plus(&self.integral)),
            gain: times_up(&size, &self.gain)
                .zipped(&self.gain, |later, first| (later + first) * (1.0 + rounding(0))),
            peak: times_up(&size, &self.peak).zipped(&self.peak, f64::max),
            change,
        }
    }
}

/// Bounds on `Σ Mᵏ` and on `Σ Mᵏ` from `k = TERMS` on, for a small `M` without negative entries.
///
/// They hold entry by entry, so that a large variable leaks no error into a small one. Any walk
/// between two variables is a path of fewer than `n` edges, with a loop at each of its stops.
fn powers_bound(sizes: &Matrix) -> (Matrix, Matrix) {
    let count = sizes.height();
    let plus_identity = |matrix: Matrix| matrix.zipped(&Matrix::identity(count), |entry, one| entry + one);
    let loops = libm::pow(1.0 - 1.01 * SHORT, -(count as f64));
    let (mut paths, mut power, mut exponent) =
        (Matrix::identity(count).mapped(|one| one * loops), sizes.clone(), 1);
    let mut first_left_out = sizes.clone();
    while exponent < count.max(TERMS) {
        if exponent < count {
            paths = times_up(&paths, &plus_identity(power.clone()));
        }
        (power, exponent) = (times_up(&power, &power), 2 * exponent);
        if exponent == TERMS {
            first_left_out = power.clone();
        }
    }
    // The sum is `I + M` times itself, which takes most of the excess out of the bound.
    let sum = plus_identity(times_up(sizes, &paths)).mapped(|entry| entry * (1.0 + rounding(0)));
    let tail = times_up(&first_left_out, &sum);
    (sum, tail)
}

pub struct Exponential {
    pub a: Matrix,
    /// Each is twice as long as the one before.
    levels: Vec<Level>,
}

/// The zonotope of some generators, widened by a box.
pub struct Effect {
    /// One in each row.
    pub generators: Matrix,
    pub margins: Vec<f64>,
    /// The row sums of the zonotope so far.
    reach: Vec<f64>,
}

impl Exponential {
    /// `None` if it overflows.
    pub fn new(a: Matrix, length: f64) -> Option<Self> {
        let norm = a.row_sums().into_iter().fold(0.0, f64::max) * length;
        let doublings = (0..MOST_DOUBLINGS).find(|&count| libm::scalbn(norm, -count) <= SHORT)?;
        let mut levels = vec![Level::short(&a, libm::scalbn(length, -doublings))];
        for level in (0..doublings as usize).take_while(|_| !cancel::requested()) {
            levels.push(levels[level].doubled());
        }
        let whole = levels.get(doublings as usize)?;
        let is_finite = [&whole.gain, &whole.swept.radius, &whole.transition.radius]
            .iter()
            .all(|matrix| matrix.entries().iter().all(|entry| entry.is_finite()));
        is_finite.then_some(Self { a, levels })
    }

    pub fn whole(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }

    /// Whether some mode may die away early in the step, so that directions matter to [`reach`](Self::reach).
    pub fn may_be_stiff(&self) -> bool {
        self.levels.len() > STIFF_LEVELS
    }

    /// A bound on `∫₀ʰ |e^{As}·v| ds`, summed over the columns `v` of `inputs`.
    ///
    /// The second half of each level adds at most `gain·|Φ·v|`, both of the level below. An input along a fast
    /// mode then counts only while that lasts, whereas `gain·|v|` counts it for the whole step.
    pub fn reach(&self, inputs: &IntervalMatrix) -> Vec<f64> {
        let (count, sizes) = (self.a.height(), inputs.magnitude().row_sums());
        let (inflation, doubts) =
            (1.0 + rounding(inputs.middle.width() + 2 * count + self.levels.len()), inputs.radius.row_sums());
        let mut reach = self.levels[0].gain.apply(&sizes);
        let (mut image, mut left) = (zeros(inputs.middle.width()), zeros(count));
        for Level { transition, gain, .. } in &self.levels[..self.levels.len() - 1] {
            for (left, (middle, radius)) in
                left.iter_mut().zip(transition.middle.rows().zip(transition.radius.rows()))
            {
                image.fill(0.0);
                add_rows(&mut image, 1.0, middle, &inputs.middle);
                let doubt = |j: usize| {
                    middle[j].abs() * (doubts[j] + rounding(count) * sizes[j]) + radius[j] * sizes[j]
                };
                *left = norms(&image).sum + (0..count).map(doubt).sum::<f64>();
            }
            reach.iter_mut().zip(gain.rows()).for_each(|(reach, gain)| *reach += dot(gain, &left));
        }
        reach.into_iter().map(|reach| reach * inflation).collect()
    }

    /// Encloses `∫ e^{A(h − s)} · inputs · e(s) ds` for every `e` that stays in `[-1, 1]`, with an
    /// excess of about `tolerance`.
    ///
    /// Over a stretch of time in which `e^{As}` hardly changes, only the mean of `e` matters, and
    /// that makes one generator. The stretches are halved until that is nearly true.
    pub fn effect(&self, inputs: &Matrix, mut tolerance: f64) -> Effect {
        let size = inputs.height();
        let most_pieces = if tolerance < TUNING.rough_tolerance {
            MOST_PIECES
        } else {
            TUNING.rough_pieces + 2 * self.levels.len()
        };
        loop {
            let mut effect =
                Effect { generators: Matrix::zeros(0, size), margins: zeros(size), reach: zeros(size) };
            let mut pieces = most_pieces;
            self.cover(
                self.levels.len() - 1,
                &IntervalMatrix::exact(inputs.clone()),
                tolerance,
                &mut pieces,
                &mut effect,
            );
            if pieces > 0 || tolerance > 1.0 {
                return effect;
            }
            tolerance *= 4.0;
        }
    }

    /// Adds one stretch, over which the inputs act as `e^{As} · start`.
    fn cover(
        &self,
        level: usize,
        start: &IntervalMatrix,
        tolerance: f64,
        pieces: &mut usize,
        effect: &mut Effect,
    ) {
        let Level { length, integral, gain, peak, .. } = &self.levels[level];
        let (mean, speed) = (integral.times(start), IntervalMatrix::exact(self.a.clone()).times(start));
        // A function whose slope is at most `c` strays from its mean by at most `c·h²/3` in all.
        let strays = times_up(peak, &speed.magnitude()).mapped(|speed| speed * length * length / 2.99);
        let strays = strays.zipped(&mean.radius, |stray, radius| stray + radius).row_sums();
        let (sizes, crude) = (mean.middle.row_sums(), times_up(gain, &start.magnitude()).row_sums());
        let is_fine = |i: usize| {
            let reach = effect.reach[i];
            strays[i].min(crude[i])
                <= tolerance
                    * (sizes[i]
                        + TUNING.negligible_stretch * reach
                        + TUNING.negligible_stretch * self.typical(level, start, i))
        };
        if level > 0 && *pieces > 0 && !(0..sizes.len()).all(is_fine) && !cancel::requested() {
            *pieces -= 1;
            self.cover(level - 1, start, tolerance, pieces, effect);
            return self.cover(
                level - 1,
                &self.levels[level - 1].transition.times(start),
                tolerance,
                pieces,
                effect,
            );
        }
        let mut generators = mean.middle;
        for i in 0..sizes.len() {
            let is_boxed = crude[i] < strays[i];
            if is_boxed {
                generators.scale_row(i, 0.0);
            }
            effect.margins[i] += if is_boxed { crude[i] } else { strays[i] } * (1.0 + rounding(MOST_PIECES));
            effect.reach[i] += sizes[i];
        }
        generators.transposed().rows().for_each(|generator| effect.generators.push_row(generator));
    }

    /// What a stretch adds to one variable, if the later ones are like the mean of the whole.
    fn typical(&self, level: usize, start: &IntervalMatrix, variable: usize) -> f64 {
        let whole = self.whole();
        let weights = whole.integral.middle.row(variable).iter().zip(start.middle.row_sums());
        weights.map(|(weight, size)| weight.abs() * size).sum::<f64>() * self.levels[level].length
            / whole.length
    }
}
