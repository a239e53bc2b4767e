//! Facts: bounds on expressions that are assumed to hold at every row.
//!
//! With a differential equation they also hold between the rows, unless they use the frame's number.

use super::Function;
use super::operations::Binary;
use super::parsing::{Comparison, Relation};
use super::tape::{NodeId, Tape};
use super::{Detail, Region};
use crate::interval::Interval;

/// A point keeps to a fact if it misses by less than this share of the sizes compared. A quantity
/// that rests on its bound, or is conserved, is never computed to lie exactly there.
const FACT_TOLERANCE: f64 = 1e-6;

impl Tape {
    /// Assumes a relation. Returns a node and the band that this confines it to.
    ///
    /// Both differences of the two sides are limited too, in case an equation takes the square
    /// root of one or divides by it.
    pub fn assume(&mut self, Relation { left, comparison, right }: Relation) -> (NodeId, Interval) {
        let band = match comparison {
            Comparison::AtLeast | Comparison::Greater => Interval::NON_NEGATIVE,
            Comparison::AtMost | Comparison::Less => -Interval::NON_NEGATIVE,
            Comparison::Equal => Interval::ZERO,
            Comparison::Unequal => Interval::ENTIRE,
        };
        let shifted = |node, band: Interval, by: Option<f64>| Some((node, band + Interval::point(by?)));
        let claims = [
            shifted(left, band, self.constant(right)),
            shifted(right, -band, self.constant(left)),
            Some((self.binary(Binary::Subtract, left, right), band)),
            Some((self.binary(Binary::Subtract, right, left), -band)),
        ];
        for (node, band) in claims.into_iter().flatten() {
            if !self.is_known(node) {
                self.limit(node, band);
            }
        }
        claims.into_iter().flatten().next().expect("the differences are always there")
    }
}

/// One comparison of a fact: the value of a node lies in a band.
#[derive(Clone, Debug)]
pub struct Claim {
    pub node: NodeId,
    pub band: Interval,
    /// The fact as it was written.
    pub text: String,
    /// Its number among the comparisons of all facts.
    pub position: usize,
}

/// How well something keeps to the facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Adherence {
    NotShown,
    WithinTolerance,
    Exact,
}

/// Each of the function's equations, over the states and the parameters, lies in its band.
#[derive(Clone, Debug)]
pub struct Facts {
    pub function: Function,
    pub bands: Vec<Interval>,
    /// The fact that each equation comes from, as it was written.
    pub texts: Vec<String>,
}

impl Facts {
    /// The claims on a tape, with their derivatives by the first `unknowns` unknowns.
    pub fn new(tape: &Tape, claims: Vec<Claim>, unknowns: usize) -> Self {
        let (nodes, bands, texts): (Vec<_>, _, _) =
            claims.into_iter().map(|claim| (claim.node, claim.band, claim.text)).collect();
        Self { function: Function::new(tape, &nodes, unknowns).without_facts().trimming(), bands, texts }
    }

    pub fn is_empty(&self) -> bool {
        self.bands.is_empty()
    }

    /// The range of each fact's expression over a box, where it has one, with its band.
    fn ranges(&self, sides: &[Interval], known: &[f64]) -> impl Iterator<Item = (usize, Interval, Interval)> {
        let ranges = if self.is_empty() { Vec::new() } else { self.function.enclose(sides, known) };
        ranges.into_iter().enumerate().filter_map(|(i, range)| Some((i, range.ok()?, self.bands[i])))
    }

    /// The facts that some point of a box may break, each with the values that are left to it.
    pub fn open(&self, sides: &[Interval], known: &[f64]) -> Vec<(usize, Interval)> {
        let open = self.ranges(sides, known).filter(|(_, range, band)| !band.encloses(*range));
        open.map(|(i, range, band)| (i, range.narrowed(band))).collect()
    }

    /// The first fact that every point of a box breaks.
    pub fn impossible(&self, sides: &[Interval], known: &[f64]) -> Option<usize> {
        self.ranges(sides, known)
            .find(|(_, range, band)| band.intersection(*range).is_none())
            .map(|(i, ..)| i)
    }

    /// Shrinks a box around the points that keep to the facts, or returns `None` if it has none.
    pub fn contract(&self, sides: Vec<Interval>, known: &[f64]) -> Option<Vec<Interval>> {
        if self.is_empty() {
            return Some(sides);
        }
        let targets: Vec<_> = self.bands.iter().copied().map(Some).collect();
        self.function.contract(&sides, known, &targets)
    }

    /// A size for each fact, against which a miss counts as small: that of its bound, and of its
    /// expression over a typical box.
    pub fn scales(&self, typical: &[Interval], known: &[f64]) -> Vec<f64> {
        let scale = |(range, band): (Result<Interval, _>, &Interval)| {
            let size = range.map_or(0.0, Interval::magnitude).max(band.clamp(0.0).abs());
            if size > 0.0 { size } else { 1.0 }
        };
        self.function.enclose(typical, known).into_iter().zip(&self.bands).map(scale).collect()
    }

    /// By how much each fact may be missed.
    pub fn tolerances(&self, scales: &[f64]) -> impl Iterator<Item = f64> {
        scales.iter().map(|scale| FACT_TOLERANCE * scale)
    }

    fn tolerant_bands(&self, scales: &[f64]) -> impl Iterator<Item = Interval> {
        self.bands.iter().zip(self.tolerances(scales)).map(|(band, tolerance)| band.widened(tolerance))
    }

    /// The fact that a point breaks most, beyond the tolerance, and by what share of its scale.
    pub fn broken(&self, point: &[f64], known: &[f64], scales: &[f64]) -> Option<(usize, f64)> {
        let values = if self.is_empty() { Vec::new() } else { self.function.evaluate(point, known) };
        self.worst_miss(values.into_iter().map(|value| [value; 2]), scales)
    }

    /// The same for expressions that take each pair of values.
    pub fn worst_miss(&self, values: impl Iterator<Item = [f64; 2]>, scales: &[f64]) -> Option<(usize, f64)> {
        let miss = |(i, (band, values)): (usize, (Interval, [f64; 2]))| {
            let value = values.into_iter().find(|value| !band.contains(*value))?;
            Some((i, ((value - band.clamp(value)).abs() / scales[i]).min(f64::MAX)))
        };
        self.tolerant_bands(scales)
            .zip(values)
            .enumerate()
            .filter_map(miss)
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// How well every point of a box keeps to the facts.
    pub fn adherence_on(&self, sides: &[Interval], known: &[f64], scales: &[f64]) -> Adherence {
        let ranges = if self.is_empty() { Some(Vec::new()) } else { self.function.enclose_all(sides, known) };
        ranges.map_or(Adherence::NotShown, |ranges| self.adherence(&ranges, scales))
    }

    /// The same for expressions with these ranges.
    pub fn adherence(&self, ranges: &[Interval], scales: &[f64]) -> Adherence {
        if self.bands.iter().zip(ranges).all(|(band, range)| band.encloses(*range)) {
            Adherence::Exact
        } else if self.tolerant_bands(scales).zip(ranges).all(|(band, range)| band.encloses(*range)) {
            Adherence::WithinTolerance
        } else {
            Adherence::NotShown
        }
    }
}

/// The facts that hold between the rows of a differential equation, over the unknowns of its rates.
#[derive(Clone, Debug)]
pub struct PathFacts {
    pub facts: Facts,
    /// The position of each among the facts at the rows.
    pub positions: Vec<usize>,
    /// The time derivative `ġ = ∇g·f + ∂g/∂t` of each expression `g`.
    pub derivatives: Function,
}

impl PathFacts {
    /// `claims` and `rates` are on `tape`, whose unknown number `time` is the time.
    pub fn new(tape: &Tape, claims: Vec<Claim>, rates: &[NodeId], time: usize) -> Self {
        let positions = claims.iter().map(|claim| claim.position).collect();
        let nodes: Vec<NodeId> = claims.iter().map(|claim| claim.node).collect();
        let facts = Facts::new(tape, claims, 0);
        let (mut tape, results) = tape.pruned(&[&nodes, rates].concat());
        let (nodes, rates) = results.split_at(nodes.len());
        tape.seal();
        let (mut slopes, count) = (Vec::new(), nodes.iter().max().map_or(0, |last| last + 1));
        tape.extend_time_derivatives(&mut slopes, count, rates, time);
        let zero = tape.number(0.0);
        let derivatives: Vec<NodeId> = nodes.iter().map(|&node| slopes[node].unwrap_or(zero)).collect();
        Self {
            facts,
            positions,
            derivatives: Function::new(&tape, &derivatives, 0).without_facts().trimming(),
        }
    }

    /// Their own among the scales of the facts at the rows.
    pub fn scales(&self, of_all: &[f64]) -> Vec<f64> {
        self.positions.iter().map(|&position| of_all[position]).collect()
    }

    /// The range of each expression over a step of length `h`, from the box `start` and within `tube`:
    /// `g(t) ∈ g(tube) ∩ (g(start) + [0, h]·ġ(tube))`. The relaxation of `ġ` sees that a conserved sum
    /// does not change.
    pub fn over_step(&self, start: &[Interval], tube: &[Interval], h: f64, known: &[f64]) -> Vec<Interval> {
        let [at_start, over_tube] = [start, tube].map(|sides| self.facts.function.enclose(sides, known));
        let range = |i: usize| {
            let region = Region { sides: tube, shape: None };
            let derivative = self.derivatives.relax(i..i + 1, region, known, Detail::PLAIN);
            let derivative = derivative.map_or(Interval::ENTIRE, |derivative| derivative.ranges[0]);
            let [first, all] =
                [&at_start, &over_tube].map(|ranges| ranges[i].clone().unwrap_or(Interval::ENTIRE));
            all.narrowed(first + Interval::new(0.0, h) * derivative)
        };
        (0..self.positions.len()).map(range).collect()
    }
}
