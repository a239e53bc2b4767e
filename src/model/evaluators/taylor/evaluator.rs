//! Walks over a tape, giving each node a Taylor model.

use std::cell::RefCell;

use multiversion::multiversion;

use super::models::{Basis, TaylorModels};
use crate::interval::Interval;
use crate::model::evaluators::function::{Function, Ranges, Undefined, within};
use crate::model::evaluators::poles::may_divide_by_zero;
use crate::model::evaluators::relax::Role;
use crate::model::operations::{Binary, FixedPower, Operands, Plane, Unary, select};
use crate::model::tape::{Leaf, Node, NodeId};

/// Evaluates one function again and again, over models whose parameters stay the same.
pub struct TaylorEvaluator<'a> {
    function: &'a Function,
    /// A row for each node, and then two spare ones.
    pub models: TaylorModels,
    ranges: Ranges,
    sides: Vec<Interval>,
    /// The nodes that depend on more than the parameters, once the others have their models.
    changing: Option<Vec<NodeId>>,
    parameters: std::ops::Range<usize>,
}

impl<'a> TaylorEvaluator<'a> {
    /// `parameters` are the unknowns that will have the same models in every evaluation.
    pub fn new(function: &'a Function, basis: Basis, parameters: std::ops::Range<usize>) -> Self {
        let (models, ranges) =
            (TaylorModels::new(basis, function.value_count + 2), vec![None; function.value_count]);
        Self { function, models, ranges, sides: Vec::new(), changing: None, parameters }
    }

    /// Row `i` of `unknowns` is the model of unknown `i`.
    pub fn evaluate(&mut self, unknowns: &TaylorModels, known: &[f64]) {
        self.sides.clear();
        self.sides.extend((0..unknowns.rows()).map(|i| unknowns.range(i)));
        let nodes = self.changing.take().unwrap_or_else(|| {
            let (lasting, changing) = self.partition();
            walk(self, &lasting, unknowns, known);
            changing
        });
        walk(self, &nodes, unknowns, known);
        self.changing = Some(nodes);
    }

    fn partition(&self) -> (Vec<NodeId>, Vec<NodeId>) {
        let mut is_lasting = Vec::with_capacity(self.ranges.len());
        for node in &self.function.tape.nodes[..self.ranges.len()] {
            is_lasting.push(match *node {
                Node::Leaf(Leaf::Known(_)) => false,
                Node::Leaf(Leaf::Unknown(i)) => self.parameters.contains(&i),
                _ => node.operands().all(|operand| is_lasting[operand]),
            });
        }
        (0..is_lasting.len()).partition(|&id| is_lasting[id])
    }

    pub fn row_of(&self, equation: usize) -> usize {
        self.function.results[equation]
    }

    /// The row of an equation, unless it is undefined or unbounded somewhere on the box.
    pub fn result(&self, equation: usize) -> Option<usize> {
        let node = self.function.results[equation];
        self.ranges[node].is_some_and(Interval::is_finite).then_some(node)
    }

    /// Why an equation has no [`result`](Self::result), and the row of the operand that is at fault.
    pub fn fault(&self, equation: usize) -> Option<(Undefined, Option<usize>)> {
        let node = self.function.first_failure(&self.ranges, self.function.results[equation]);
        let operand = self.function.tape.nodes[node].critical_operand().map(|(operand, _)| operand);
        Some((self.function.result(&self.ranges, equation).err()?, operand))
    }

    #[inline(always)]
    fn visit(&mut self, id: NodeId, unknowns: &TaylorModels, known: &[f64]) {
        let function = self.function;
        let own = function.range_of(id, &self.ranges, &self.sides, known);
        self.ranges[id] = within(own, function.limits.get(id));
        let range = self.ranges[id].unwrap_or(Interval::ENTIRE);
        let factor = |node: NodeId| self.ranges[node].unwrap_or(Interval::ENTIRE);
        match function.plan.roles[id] {
            Role::Known => return self.models.set_known(id, range),
            // Only a fact or a limit bounds this node, if anything does.
            _ if !own.is_some_and(Interval::is_finite) => return self.models.set_constant(id, range),
            Role::Unknown(i) => {
                self.models.copy_from(id, unknowns, i);
                self.models.confine(id, range);
            }
            Role::Sum(terms) => {
                self.models.weighted_sum(id, terms);
                self.models.confine(id, range);
            }
            Role::Times(x, by) => self.models.scale_within(id, x, factor(by), range),
            Role::Over(x, by) => {
                let reciprocal = Interval::ONE.checked_div(factor(by)).unwrap_or(Interval::ENTIRE);
                self.models.scale_within(id, x, reciprocal, range);
            }
            Role::Curved => match function.tape.nodes[id] {
                Node::Binary(Binary::Multiply, x, y) => self.models.multiply_within(id, x, y, range),
                node => curved(self, id, node, range),
            },
        }
        self.ranges[id] = Some(self.models.range(id));
    }

    /// `xʸ = exp(y·ln x)`, for a positive `x`.
    #[inline(always)]
    fn free_power(&mut self, id: NodeId, [x, y]: [NodeId; 2], logarithm: Interval, range: Interval) {
        let (models, spare) = (&mut self.models, self.ranges.len());
        models.apply_within(spare, &Unary::Ln.curve(&[]), (x, models.range(x)), logarithm);
        models.multiply(spare, spare, y);
        models.exp(id, spare);
        models.confine(id, range);
    }

    /// An operation that has only a plane, over the part `left` of its first operand.
    fn on_plane(
        &mut self,
        id: NodeId,
        operation: Binary,
        [x, y]: [NodeId; 2],
        left: Interval,
        range: Interval,
    ) {
        let (right, spare, models) =
            (self.models.range(y), self.ranges.len(), RefCell::new(&mut self.models));
        let span = |a: f64, b: f64| {
            models.borrow_mut().weighted_sum(spare, [(a, x), (b, y)]);
            Interval::dot(&[a, b], [left, right].into_iter()).narrowed(models.borrow().range(spare))
        };
        let is_bounded = left.is_finite() && right.is_finite();
        let plane = is_bounded
            .then(|| (operation.entry().plane)(&Operands { x: left, y: right, span: &span }, range));
        let plane = plane.flatten().filter(|plane| plane.is_finite() && plane.offset.width() < range.width());
        self.models.on_plane(id, plane.unwrap_or(Plane::flat(range)), [(x, left), (y, right)]);
        self.models.confine(id, range);
    }

    /// The branch that is taken, or else the mean of both and a remainder for half their difference.
    fn selected(&mut self, id: NodeId, test: NodeId, [first, second]: [NodeId; 2], range: Interval) {
        let (models, spare) = (&mut self.models, self.ranges.len());
        if let Some(taken) = select::branch(models.range(test)) {
            models.copy(id, [first, second][taken]);
            return models.confine(id, range);
        }
        models.weighted_sum(spare, [(0.5, first), (-0.5, second)]);
        let gap = Plane::flat(models.range(spare).hull(-models.range(spare)));
        // What closes this gap is to decide the test, so the remainder is attributed to that.
        models.on_plane(spare, gap, [(test, Interval::ZERO); 2]);
        models.weighted_sum(id, [(0.5, first), (0.5, second)]);
        models.add(id, id, spare);
        models.confine(id, range);
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn walk(evaluator: &mut TaylorEvaluator, nodes: &[NodeId], unknowns: &TaylorModels, known: &[f64]) {
    for &id in nodes {
        evaluator.visit(id, unknowns, known);
    }
}

/// A nonlinear node other than a product.
#[multiversion(targets("x86_64+avx2+fma"))]
fn curved(evaluator: &mut TaylorEvaluator, id: NodeId, node: Node, range: Interval) {
    let (models, spare) = (&mut evaluator.models, evaluator.ranges.len());
    match node {
        Node::Unary(operation, x) => {
            let curve = evaluator.function.tape.curve(operation);
            models.apply_within(id, &curve, (x, models.range(x).narrowed(curve.domain())), range);
        }
        Node::Binary(_, x, y) if may_divide_by_zero(node, &evaluator.ranges) => {
            models.on_plane(id, Plane::flat(range), [(x, Interval::ZERO), (y, Interval::ZERO)]);
            models.confine(id, range);
        }
        Node::Binary(Binary::Divide, x, y) => models.divide_within(id, [x, y], [spare, spare + 1], range),
        Node::Binary(operation, x, y) => {
            let right = models.range(y);
            let left = models.range(x).narrowed(operation.domain(right));
            match (
                operation,
                (operation == Binary::Power && right.width() > 0.0).then(|| left.ln()).flatten(),
            ) {
                (Binary::Power, _) if right.width() == 0.0 => {
                    models.apply_within(id, &FixedPower(right), (x, left), range)
                }
                (Binary::Power, Some(logarithm)) => evaluator.free_power(id, [x, y], logarithm, range),
                _ => evaluator.on_plane(id, operation, [x, y], left, range),
            }
        }
        Node::Select(test, branches) => evaluator.selected(id, test, branches, range),
        Node::Leaf(_) => unreachable!("a leaf is known or unknown"),
    }
}
