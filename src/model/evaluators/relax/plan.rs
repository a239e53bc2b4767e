//! What a walk over a tape can know beforehand: each node's role, and where to keep its form.

use crate::model::operations::{Binary, Unary};
use crate::model::tape::{Leaf, Node, NodeId, Smoothness, Tape};

/// How a node's affine form comes about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It is free of unknowns, and needs no row.
    Known,
    Unknown(usize),
    /// A weighted sum of two nodes.
    Sum([(f64, NodeId); 2]),
    /// The first node times the second, which is known.
    Times(NodeId, NodeId),
    /// The first node over the second, which is known.
    Over(NodeId, NodeId),
    Curved,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub roles: Vec<Role>,
    /// The row of each node. Rows are used again, which keeps a long tape in the cache. Row 0 is zero.
    pub(super) rows: Vec<usize>,
    pub(super) row_count: usize,
    /// The number of nodes that may need an atom.
    pub curved: usize,
    /// The nodes with a kink or a jump.
    pub switches: Vec<NodeId>,
}

impl Plan {
    pub fn new(tape: &Tape, results: &[NodeId]) -> Self {
        let count = tape.nodes.len();
        let roles: Vec<Role> = (0..count).map(|id| role(tape, id)).collect();
        let mut last_use = vec![0; count];
        for (id, node) in tape.nodes.iter().enumerate() {
            node.operands().for_each(|operand| last_use[operand] = id);
        }
        results.iter().for_each(|&result| last_use[result] = count);

        let (mut rows, mut row_count, mut free) = (vec![0; count], 1, Vec::new());
        for id in (0..count).filter(|&id| roles[id] != Role::Known) {
            rows[id] = free.pop().unwrap_or(row_count);
            row_count = row_count.max(rows[id] + 1);
            for operand in tape.nodes[id].operands() {
                if last_use[operand] == id && rows[operand] != 0 && !free.contains(&rows[operand]) {
                    free.push(rows[operand]);
                }
            }
        }
        let curved = roles.iter().filter(|role| **role == Role::Curved).count();
        let switches = (0..count)
            .filter(|&id| roles[id] == Role::Curved && tape.nodes[id].smoothness() != Smoothness::Smooth)
            .collect();
        Self { roles, rows, row_count, curved, switches }
    }
}

fn role(tape: &Tape, id: NodeId) -> Role {
    match tape.nodes[id] {
        _ if tape.is_known(id) => Role::Known,
        Node::Leaf(Leaf::Unknown(unknown)) => Role::Unknown(unknown),
        Node::Unary(Unary::Negate, x) => Role::Sum([(-1.0, x), (0.0, x)]),
        Node::Binary(Binary::Add, x, y) => Role::Sum([(1.0, x), (1.0, y)]),
        Node::Binary(Binary::Subtract, x, y) => Role::Sum([(1.0, x), (-1.0, y)]),
        Node::Binary(Binary::Multiply, x, y) if tape.is_known(y) => Role::Times(x, y),
        Node::Binary(Binary::Multiply, x, y) if tape.is_known(x) => Role::Times(y, x),
        Node::Binary(Binary::Divide, x, y) if tape.is_known(y) => Role::Over(x, y),
        _ => Role::Curved,
    }
}
