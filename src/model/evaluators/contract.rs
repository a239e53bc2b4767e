//! The forward-backward contractor (Jaulin, Braems, Kieffer and Walter, 2001).

use super::function::{Function, Ranges, unbounded_ranges};
use super::poles;
use crate::interval::Interval;
use crate::model::operations::{Binary, select};
use crate::model::tape::{Leaf, Node, NodeId};

impl Function {
    /// Shrinks the box of unknowns around the points at which each equation can lie in its
    /// target. Returns `None` if there are none. An equation without a target is left out.
    ///
    /// A side of the box may be infinite.
    pub fn contract(
        &self,
        unknowns: &[Interval],
        known: &[f64],
        targets: &[Option<Interval>],
    ) -> Option<Vec<Interval>> {
        let forward = unbounded_ranges(self, unknowns, known);
        let is_unbounded = forward.iter().flatten().any(|range| !range.is_finite());
        let mut nodes = self.tape.nodes[..forward.len()].iter();
        let has_infinite_nodes = is_unbounded && nodes.any(|&node| poles::may_be_at_pole(node, &forward));
        let mut pass =
            Backward { function: self, wanted: vec![None; forward.len()], forward, has_infinite_nodes };
        for (&result, target) in self.results.iter().zip(targets) {
            if let Some(target) = target {
                pass.narrow(result, *target)?;
            }
        }
        let mut contracted = unknowns.to_vec();
        for id in (0..self.value_count).rev() {
            match (pass.wanted[id], self.tape.nodes[id]) {
                (Some(value), Node::Leaf(Leaf::Unknown(i))) => {
                    contracted[i] = value.intersection(unknowns[i])?
                }
                (Some(value), node) if !self.tape.is_known(id) => pass.invert(id, node, value)?,
                _ => {}
            }
        }
        Some(contracted)
    }
}

struct Backward<'a> {
    function: &'a Function,
    forward: Ranges,
    /// The values left to each node that a target depends on for certain.
    wanted: Vec<Option<Interval>>,
    /// Whether a zero in the data makes some node infinite, and not merely unbounded.
    has_infinite_nodes: bool,
}

impl Backward<'_> {
    fn range(&self, node: NodeId) -> Interval {
        self.wanted[node].or(self.forward[node]).unwrap_or(Interval::ENTIRE)
    }

    fn narrow(&mut self, node: NodeId, to: Interval) -> Option<()> {
        self.wanted[node] = Some(self.range(node).intersection(to)?);
        Some(())
    }

    /// Narrows the operands of a node to those that can give `value`.
    fn invert(&mut self, id: NodeId, node: Node, value: Interval) -> Option<()> {
        let function = self.function;
        // A limit at infinity is no number, so the inverses of the operations do not hold for it.
        let is_unbounded = |node: NodeId| self.forward[node].is_some_and(|range| !range.is_finite());
        let is_at_pole = poles::may_be_at_pole(node, &self.forward)
            || (self.has_infinite_nodes && node.operands().any(is_unbounded));
        let is_news = Some(value) != self.forward[id] && value != Interval::ENTIRE && !is_at_pole;
        // Data comes from rounded operations, and inverting one can magnify its error greatly.
        let value = if value.is_finite() { value.widened(f64::EPSILON * value.magnitude()) } else { value };
        match node {
            Node::Leaf(_) => Some(()),
            Node::Unary(operation, x) => {
                let curve = function.tape.curve(operation);
                let range = function.trimmed(self.range(x), curve.domain())?;
                self.narrow(x, if is_news { curve.inverse(range, value)? } else { range })
            }
            Node::Binary(operation, x, y) => {
                let right = self.range(y);
                let left = function.trimmed(self.range(x), operation.domain(right))?;
                let needs_whole = operation == Binary::Power && left.upper() < 0.0;
                let right = if needs_whole { right.whole_numbers()? } else { right };
                let [left, right] =
                    if is_news { (operation.entry().inverse)(left, right, value)? } else { [left, right] };
                self.narrow(x, left)?;
                self.narrow(y, right)
            }
            Node::Select(test, branches) => {
                let ranges = branches.map(|branch| self.range(branch));
                let only_match = (0..2).find(|&i| ranges[1 - i].intersection(value).is_none());
                let taken = select::branch(self.range(test)).or(only_match);
                self.narrow(test, select::inverse(self.range(test), ranges, value)?)?;
                taken.map_or(Some(()), |taken| self.narrow(branches[taken], value))
            }
        }
    }
}
