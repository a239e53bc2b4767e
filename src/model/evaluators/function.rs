//! Vector functions: a tape, its results and their derivatives, on numbers and on intervals.

use multiversion::multiversion;

use super::relax::Plan;
use crate::interval::Interval;
use crate::model::operations::{Binary, Shape, Unary, select};
use crate::model::tape::{Leaf, Nature, Node, NodeId, Smoothness, Tape};
use crate::text::range;

/// An equation has no finite value somewhere on a box.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undefined {
    pub equation: usize,
    /// What goes wrong, to follow "the equation".
    pub cause: String,
}

impl Undefined {
    /// Whether an operand is outside its domain, rather than too large.
    pub fn is_singular(&self) -> bool {
        self.cause.starts_with("is undefined")
    }
}

/// The range of each node of a tape, or `None` where it is undefined. A node may be unbounded, as
/// `K/x` is where the data has `x = 0`, and still lead to a finite result.
pub(in crate::model) type Ranges = Vec<Option<Interval>>;

/// One entry of the Jacobian that is not always zero.
#[derive(Clone, Copy, Debug)]
pub(in crate::model) struct Partial {
    pub equation: usize,
    pub unknown: usize,
    pub node: NodeId,
}

/// Several equations in the same unknowns and known values.
#[derive(Clone, Debug)]
pub struct Function {
    pub(in crate::model) tape: Tape,
    pub(in crate::model) results: Vec<NodeId>,
    /// The nodes from here on serve only the derivatives.
    pub(in crate::model) value_count: usize,
    pub(in crate::model) partials: Vec<Partial>,
    /// What facts say about each node that has a value. Empty if they say nothing.
    pub(in crate::model) limits: Vec<Interval>,
    /// Whether an operand may be cut to its function's domain, on the ground that the equations
    /// are defined at the truth. Otherwise leaving a domain is reported.
    pub(in crate::model) trims: bool,
    pub(in crate::model) plan: Plan,
    is_affine: bool,
}

impl Function {
    /// The function with its derivatives by the first `unknowns` unknowns.
    pub fn new(tape: &Tape, results: &[NodeId], unknowns: usize) -> Self {
        let (mut tape, results) = tape.pruned(results);
        tape.seal();
        let value_count = tape.nodes.len();
        let limit = |id: NodeId| tape.limits.get(&id).copied().unwrap_or(Interval::ENTIRE);
        let limits = (0..if tape.limits.is_empty() { 0 } else { value_count }).map(limit).collect();
        let plan = Plan::new(&tape, &results);
        // A branch is often there to keep an operand within its domain.
        let trims = tape.nodes.iter().any(|node| matches!(node, Node::Select(..)));
        let mut partials = Vec::new();
        for unknown in 0..unknowns {
            let slopes = tape.differentiate(value_count, unknown);
            let used = results
                .iter()
                .enumerate()
                .filter_map(|(equation, &result)| Some((equation, slopes[result]?)));
            partials.extend(used.map(|(equation, node)| Partial { equation, unknown, node }));
        }
        let is_affine = partials.iter().all(|partial| tape.is_known(partial.node));
        Self { tape, results, value_count, partials, limits, trims, plan, is_affine }
    }

    /// The same function, taken to be defined at the truth.
    pub fn trimming(self) -> Self {
        Self { trims: true, ..self }
    }

    /// The same function as the rates of a differential equation, whose solutions may slide along a jump.
    ///
    /// A sliding rate mixes those on both sides of the jump. If a fact's bound lies on the jump, one
    /// of those sides is just beyond it, so each limit is moved out by the least amount.
    pub fn sliding(mut self) -> Self {
        const JUST_BEYOND: f64 = 1e-250;
        if self.plan.switches.iter().any(|&id| self.tape.nodes[id].smoothness() == Smoothness::Jumps) {
            let limits = self.limits.iter_mut().chain(self.tape.limits.values_mut());
            limits.for_each(|limit| *limit = limit.widened(JUST_BEYOND));
        }
        self
    }

    /// The same function, with nothing assumed about its nodes.
    pub fn without_facts(mut self) -> Self {
        self.limits.clear();
        self.tape.limits.clear();
        self
    }

    pub fn equation_count(&self) -> usize {
        self.results.len()
    }

    /// Whether the Jacobian is the same for all values of the unknowns.
    pub fn is_affine(&self) -> bool {
        self.is_affine
    }

    /// Whether the slopes by these unknowns are the same for all values of every unknown.
    pub fn is_affine_in(&self, unknowns: std::ops::RangeFrom<usize>) -> bool {
        self.partials
            .iter()
            .all(|partial| !unknowns.contains(&partial.unknown) || self.tape.is_known(partial.node))
    }

    /// The number of nonlinear operations.
    pub fn curved_count(&self) -> usize {
        self.plan.curved
    }

    /// Whether any operation on unknowns has a kink or a jump.
    pub fn has_switches(&self) -> bool {
        !self.plan.switches.is_empty()
    }

    pub fn uses(&self, leaf: Leaf) -> bool {
        self.tape.find(leaf).is_some()
    }

    /// The range of each equation over the part of a box where the facts hold.
    pub fn enclose(&self, unknowns: &[Interval], known: &[f64]) -> Vec<Result<Interval, Undefined>> {
        let ranges = self.value_ranges(unknowns, known);
        (0..self.results.len()).map(|equation| self.result(&ranges, equation)).collect()
    }

    /// The same, or `None` if any equation is undefined.
    pub fn enclose_all(&self, unknowns: &[Interval], known: &[f64]) -> Option<Vec<Interval>> {
        let ranges = self.value_ranges(unknowns, known);
        self.results.iter().map(|&result| finite(ranges[result])).collect()
    }

    /// The range of each equation over a box whose sides may be infinite. Where it has none, the whole line.
    pub fn enclose_unbounded(&self, unknowns: &[Interval], known: &[f64]) -> Vec<Interval> {
        let ranges = unbounded_ranges(self, unknowns, known);
        self.results.iter().map(|&result| ranges[result].unwrap_or(Interval::ENTIRE)).collect()
    }

    /// The range of each entry of the Jacobian that is not always zero, as `(equation, unknown, range)`.
    pub fn enclose_slopes(
        &self,
        unknowns: &[Interval],
        known: &[f64],
    ) -> impl Iterator<Item = (usize, usize, Option<Interval>)> {
        let ranges = self.ranges(self.tape.nodes.len(), unknowns, known);
        self.partials
            .iter()
            .map(move |partial| (partial.equation, partial.unknown, finite(ranges[partial.node])))
    }

    /// Evaluates the first `count` nodes over all of a box, whatever the facts say.
    pub(in crate::model) fn ranges(&self, count: usize, unknowns: &[Interval], known: &[f64]) -> Ranges {
        limited_ranges(self, count, &[], unknowns, known)
    }

    pub(in crate::model) fn value_ranges(&self, unknowns: &[Interval], known: &[f64]) -> Ranges {
        limited_ranges(self, self.value_count, &self.limits, unknowns, known)
    }

    /// The part of an operand that its function is to be applied to.
    #[inline(always)]
    pub(in crate::model) fn trimmed(&self, x: Interval, domain: Interval) -> Option<Interval> {
        if self.trims { x.intersection(domain) } else { Some(x) }
    }

    /// The range of one node from those of its operands.
    #[inline(always)]
    pub(in crate::model) fn range_of(
        &self,
        id: NodeId,
        ranges: &[Option<Interval>],
        unknowns: &[Interval],
        known: &[f64],
    ) -> Option<Interval> {
        let is_coefficient = self.tape.natures[id] == Nature::Coefficient;
        let number = |value: f64| (!value.is_nan()).then(|| Interval::point(value));
        let limit = || self.limit_at_zero(id, ranges, unknowns, known);
        match self.tape.nodes[id] {
            Node::Leaf(Leaf::Constant(bits)) => finite(number(f64::from_bits(bits))),
            Node::Leaf(Leaf::Enclosure([lower, upper])) => {
                finite(Some(Interval::new(f64::from_bits(lower), f64::from_bits(upper))))
            }
            Node::Leaf(Leaf::Known(i)) => finite(number(known[i])),
            Node::Leaf(Leaf::Unknown(i)) => finite(Some(unknowns[i])),
            Node::Unary(operation, x) if is_coefficient => {
                number(self.tape.curve(operation).value(ranges[x]?.midpoint()))
            }
            Node::Unary(operation, x) => {
                let (curve, x) = (self.tape.curve(operation), ranges[x]?);
                curve.range(self.trimmed(x, curve.domain())?).or_else(limit)
            }
            Node::Binary(Binary::Divide, x, y) if let Some(share) = self.share(x, y, ranges) => Some(share),
            Node::Binary(operation, x, y) => match (operation, ranges[x]?, ranges[y]?) {
                (_, x, y) if is_coefficient => number(operation.of_numbers(x.midpoint(), y.midpoint())),
                // Zero times an infinite limit may be anything.
                (Binary::Multiply, x, y) => Some(x * y)
                    .filter(|product| *product != Interval::ZERO || (x.is_finite() && y.is_finite())),
                (Binary::Power, x, y) => self.trimmed(x, operation.domain(y))?.pow(y).or_else(limit),
                (_, x, y) => operation.of_intervals(x, y).or_else(limit),
            },
            Node::Select(test, branches) => {
                select::range(ranges[test]?, branches.map(|branch| ranges[branch]))
            }
        }
    }

    /// The range of a saturation `x/(x + w)`. A quotient of intervals would take its two `x` as independent.
    #[inline(always)]
    fn share(&self, x: NodeId, divisor: NodeId, ranges: &[Option<Interval>]) -> Option<Interval> {
        let other = self.tape.other_term(divisor, x).filter(|_| self.trims && !self.tape.is_known(x))?;
        let share = ranges[x]?.share_beside(ranges[other]?)?;
        Some(ranges[x]?.checked_div(ranges[divisor]?).map_or(share, |quotient| share.narrowed(quotient)))
    }

    pub(in crate::model) fn result(&self, ranges: &Ranges, equation: usize) -> Result<Interval, Undefined> {
        let node = self.results[equation];
        finite(ranges[node]).ok_or_else(|| Undefined { equation, cause: self.cause(ranges, node) })
    }

    /// The first operation under `node` that had operands but no finite value.
    pub(super) fn first_failure(&self, ranges: &Ranges, mut node: NodeId) -> NodeId {
        let has_failed = |operand: &NodeId| finite(ranges[*operand]).is_none();
        while let Some(operand) = self.tape.nodes[node].operands().find(has_failed) {
            node = operand;
        }
        node
    }

    fn cause(&self, ranges: &Ranges, node: NodeId) -> String {
        let show = |x: NodeId| ranges[x].map_or_else(String::new, |x| range(x.lower(), x.upper()));
        let reaches_zero = |x: NodeId| ranges[x].is_some_and(|x| x.lower() <= 0.0);
        let node = self.first_failure(ranges, node);
        let failure = match self.tape.nodes[node] {
            Node::Unary(Unary::Sqrt, x) => format!("takes the square root of {}", show(x)),
            Node::Unary(Unary::Ln | Unary::Log2 | Unary::Log10, x) => {
                format!("takes the logarithm of {}", show(x))
            }
            Node::Unary(Unary::Log1p, x) => format!("takes the logarithm of 1 + {}", show(x)),
            Node::Unary(Unary::Acosh, x) => format!("takes the inverse hyperbolic cosine of {}", show(x)),
            Node::Unary(Unary::Atanh, x) => format!("takes the inverse hyperbolic tangent of {}", show(x)),
            Node::Unary(Unary::Tan, x) => format!("takes the tangent of {}", show(x)),
            Node::Unary(Unary::Asin, x) => format!("takes the arcsine of {}", show(x)),
            Node::Unary(Unary::Acos, x) => format!("takes the arccosine of {}", show(x)),
            Node::Binary(Binary::Divide | Binary::Mod, _, y)
                if ranges[y].is_some_and(|y| y.contains(0.0)) =>
            {
                format!("divides by {}", show(y))
            }
            Node::Binary(Binary::Power, x, y)
                if reaches_zero(x) && ranges[x].is_some_and(|x| x.magnitude() < 1e50) =>
            {
                format!("raises {} to the power {}", show(x), show(y))
            }
            _ => return OVERFLOWS.to_owned(),
        };
        format!("is undefined on part of the set: it {failure}")
    }
}

pub(super) const OVERFLOWS: &str = "overflows";

#[inline(always)]
pub(in crate::model) fn finite(range: Option<Interval>) -> Option<Interval> {
    range.filter(|range| range.is_finite())
}

/// A node's range as far as its limit allows. One that is undefined has the limit, if that is finite.
#[inline(always)]
pub(in crate::model) fn within(range: Option<Interval>, limit: Option<&Interval>) -> Option<Interval> {
    limit.map_or(range, |&limit| range.map_or(finite(Some(limit)), |range| Some(range.narrowed(limit))))
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn limited_ranges(
    function: &Function,
    count: usize,
    limits: &[Interval],
    unknowns: &[Interval],
    known: &[f64],
) -> Ranges {
    let mut ranges: Ranges = Vec::with_capacity(count);
    for id in 0..count {
        ranges.push(within(function.range_of(id, &ranges, unknowns, known), limits.get(id)));
    }
    ranges
}

/// The same where sides may be infinite, and so may a node that has a pole at the edge of the box.
pub(super) fn unbounded_ranges(function: &Function, unknowns: &[Interval], known: &[f64]) -> Ranges {
    let mut ranges: Ranges = Vec::with_capacity(function.value_count);
    for id in 0..function.value_count {
        let own = match function.tape.nodes[id] {
            Node::Leaf(Leaf::Unknown(i)) => Some(unknowns[i]),
            _ => {
                function.range_of(id, &ranges, unknowns, known).or_else(|| function.beside_pole(id, &ranges))
            }
        };
        ranges.push(within(own, function.limits.get(id)));
    }
    ranges
}
