//! Linear relaxations of single operations: a plane, and how far the graph strays from it.

use crate::interval::Interval;

/// What an operation is applied to. A function of one operand has zero for `y`.
pub struct Operands<'a> {
    pub x: Interval,
    pub y: Interval,
    /// The range of `a·x + b·y`, which is narrower than the box says where the two are related.
    pub span: &'a dyn Fn(f64, f64) -> Interval,
}

impl Operands<'_> {
    /// How far each operand can be from its midpoint.
    pub fn deviations(&self) -> [Interval; 2] {
        [self.x, self.y].map(deviation)
    }

    /// The range of `x / y`, where `y` excludes zero. It is exact for `s / (K + s)`.
    ///
    /// For any `q`, `x / y = q + (x − qy) / y`, and the second term vanishes at the end of the range.
    /// The secant method finds that `q`, as in Dinkelbach's fractional programming.
    pub fn ratio(&self) -> Interval {
        const ROUNDS: usize = 4;
        let (size, orientation) = (self.y.abs(), self.y.lower().signum());
        let [lower, upper] = [-1.0, 1.0].map(|sign: f64| {
            let excess = |q: f64| (self.span)(sign * orientation, -q * orientation).upper();
            let (mut q, mut rate) = (sign * self.x.midpoint() / self.y.midpoint(), size.upper());
            let (mut here, mut bound) = (excess(q), f64::INFINITY);
            for _ in 0..ROUNDS {
                let next = q + here / rate;
                if !next.is_finite() {
                    break;
                }
                let there = excess(next);
                let rest = Interval::point(there).checked_div(size).unwrap_or(Interval::ENTIRE);
                bound = bound.min((Interval::point(next) + rest).upper());
                (rate, q, here) = (size.clamp((here - there) / (next - q)), next, there);
            }
            sign * bound
        });
        Interval::new(lower, upper)
    }
}

fn deviation(x: Interval) -> Interval {
    x - Interval::point(x.midpoint())
}

/// The claim `z ∈ slopes · (x − x̄, y − ȳ) + offset`, about the midpoints of the operands' ranges.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub slopes: [f64; 2],
    pub offset: Interval,
}

impl Plane {
    pub fn flat(range: Interval) -> Self {
        Self { slopes: [0.0; 2], offset: range }
    }

    /// The plane for slopes that are known only as intervals.
    pub fn rounded(slopes: [Interval; 2], offset: Interval, deviations: [Interval; 2]) -> Self {
        let offset = offset + deviation(slopes[0]) * deviations[0] + deviation(slopes[1]) * deviations[1];
        Self { slopes: slopes.map(Interval::midpoint), offset }
    }

    /// `xy = ȳ(x − x̄) + x̄(y − ȳ) + x̄ȳ + (x − x̄)(y − ȳ)`.
    #[inline(always)]
    pub fn of_product(x: Interval, y: Interval) -> Self {
        let middle = Interval::point(x.midpoint()) * Interval::point(y.midpoint());
        let corner = Interval::point(x.radius()) * Interval::point(y.radius());
        Self { slopes: [y.midpoint(), x.midpoint()], offset: middle.widened(corner.upper()) }
    }

    /// This plane of two operands that are themselves planes, each given with its range.
    pub fn after(self, inner: [(Self, Interval); 2], deviations: [Interval; 2]) -> Self {
        let (mut slopes, mut offset) = ([Interval::ZERO; 2], self.offset);
        for (weight, (plane, range)) in self.slopes.map(Interval::point).into_iter().zip(inner) {
            slopes = [0, 1].map(|i| slopes[i] + weight * Interval::point(plane.slopes[i]));
            offset = offset + weight * (plane.offset - Interval::point(range.midpoint()));
        }
        Self::rounded(slopes, offset, deviations)
    }

    pub fn is_finite(&self) -> bool {
        self.offset.is_finite() && self.slopes.iter().all(|slope| slope.is_finite())
    }
}

/// What it takes to relax a function `φ` of one operand.
pub trait Shape {
    /// The range, or `None` if the function is undefined somewhere on `x`.
    fn range(&self, x: Interval) -> Option<Interval>;

    /// Visits intervals that cover every point inside `x` at which `φ(x) − slope·x` can have an
    /// extreme: where `φ′` is `slope`, which is not zero, and where `φ` has a kink or a jump.
    fn turns(&self, x: Interval, slope: Interval, visit: &mut dyn FnMut(Interval));

    /// The value at one point.
    fn at(&self, x: f64) -> Option<Interval> {
        self.range(Interval::point(x))
    }

    /// A bound on `|φ‴|` over `x`. Without one, a Taylor model takes
    /// the function by its secant.
    fn third_derivative(&self, x: Interval) -> Option<f64>;

    /// The line through both ends of the graph, moved to cover all of it.
    fn secant(&self, x: Interval) -> Option<Plane> {
        self.parallel_to(x, x)
    }

    /// Lines along the two ends of the graph. A short chord stands in for each tangent, which may
    /// be vertical.
    fn tangents(&self, x: Interval) -> Vec<Plane> {
        const CHORD: f64 = 0.2;
        let length = CHORD * x.width();
        let chords =
            [Interval::new(x.lower(), x.lower() + length), Interval::new(x.upper() - length, x.upper())];
        chords.into_iter().filter_map(|chord| self.parallel_to(chord.narrowed(x), x)).collect()
    }

    /// The narrowest band around the graph over `x` that is parallel to the chord over `part`.
    fn parallel_to(&self, part: Interval, x: Interval) -> Option<Plane> {
        let at_ends = |x: Interval| {
            Some([self.range(Interval::point(x.lower()))?, self.range(Interval::point(x.upper()))?])
        };
        let chord = at_ends(part)?;
        let slope = (chord[1].midpoint() - chord[0].midpoint()) / part.width();
        if !slope.is_normal() {
            return None;
        }
        let [first, last] = if part == x { chord } else { at_ends(x)? };
        let line = |at: Interval| Interval::point(slope) * (at - Interval::point(x.midpoint()));
        let ends = (first - line(Interval::point(x.lower()))).hull(last - line(Interval::point(x.upper())));
        let mut offset = Some(ends);
        self.turns(x, Interval::point(slope), &mut |turn| {
            if let Some(turn) = turn.intersection(x) {
                offset = offset.zip(self.range(turn)).map(|(offset, value)| offset.hull(value - line(turn)));
            }
        });
        Some(Plane { slopes: [slope, 0.0], offset: offset? })
    }
}
