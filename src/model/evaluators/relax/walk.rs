//! One walk over a tape, which gives each node an affine form and an interval.

use std::cell::RefCell;

use multiversion::multiversion;

use super::forms::{Form, Forms, Term};
use super::plan::Role;
use super::{Detail, Region};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_scaled, norms};
use crate::model::evaluators::function::{Function, Ranges, within};
use crate::model::evaluators::poles::may_divide_by_zero;
use crate::model::operations::{Binary, Operands, Plane, Shape, select};
use crate::model::tape::{Node, NodeId};

/// A node gets cuts if its atom is more than this share of its range.
const WORTH_CUTTING: f64 = 0.02;
/// Each cut is a row in every linear program, so a long tape gets them for its first nodes only.
const MOST_CUTS: usize = 32;
/// An error below this share of its node's size is mere rounding, and not worth an atom.
const TRIVIAL: f64 = 1e-14;

pub struct Walk<'a> {
    function: &'a Function,
    region: Region<'a>,
    known: &'a [f64],
    detail: Detail,
    pub forms: Forms,
    pub nodes: Vec<Form>,
    pub ranges: Ranges,
    /// Each is zero at the truth, and comes with the column of the atom that it confines.
    pub cuts: Vec<(Form, usize)>,
    /// For each atom, the share that each unknown has in its size.
    pub shares: Matrix,
    /// A node that was cut to its domain may have no value at the truth, if nothing needs it there.
    /// Its form then means nothing, so it must not constrain anything.
    has_trimmed: bool,
    /// Whether each node's range has been narrowed by the region's shape.
    is_refined: Vec<bool>,
    image: Vec<f64>,
}

#[multiversion(targets("x86_64+avx2+fma"))]
pub fn walk<'a>(function: &'a Function, region: Region<'a>, known: &'a [f64], detail: Detail) -> Walk<'a> {
    let (plan, count) = (&function.plan, function.value_count);
    let cut_rows = if detail.has_cuts { MOST_CUTS } else { 0 };
    let mut walk = Walk {
        forms: Forms::new(plan.row_count + 1 + cut_rows, region.sides, plan.curved.min(detail.most_atoms)),
        nodes: Vec::with_capacity(count),
        ranges: Vec::with_capacity(count),
        cuts: Vec::new(),
        shares: Matrix::zeros(0, region.sides.len()),
        has_trimmed: false,
        is_refined: vec![false; if region.shape.is_some() { count } else { 0 }],
        image: Vec::new(),
        function,
        region,
        known,
        detail,
    };
    for id in 0..count {
        walk.visit(id);
    }
    walk
}

impl Walk<'_> {
    #[inline(always)]
    fn visit(&mut self, id: NodeId) {
        let function = self.function;
        let (role, node) = (function.plan.roles[id], function.tape.nodes[id]);
        if role == Role::Curved && self.region.shape.is_some() {
            for operand in node.operands() {
                self.refine(operand);
            }
        }
        let own = function.range_of(id, &self.ranges, self.region.sides, self.known);
        let Some(mut range) = within(own, function.limits.get(id)) else {
            self.nodes.push(Form::default());
            return self.ranges.push(None);
        };
        if !range.is_finite() {
            self.nodes.push(Form::UNBOUNDED);
            return self.ranges.push(Some(range));
        }
        let row = function.plan.rows[id];
        let is_unbounded = |operand: NodeId| self.nodes[operand].slack == f64::INFINITY;
        let form = match role {
            Role::Known => Form::constant(range),
            // Only a fact bounds this node, and its operands may have no forms.
            _ if !own.is_some_and(Interval::is_finite) => self.flat(row, range),
            Role::Curved if !matches!(node, Node::Select(..)) && node.operands().any(is_unbounded) => {
                self.flat(row, range)
            }
            Role::Curved if may_divide_by_zero(node, &self.ranges) => self.flat(row, range),
            Role::Unknown(column) => self.forms.unknown(row, column, self.region.sides[column].midpoint()),
            Role::Sum([(a, x), (b, y)]) => {
                self.forms.combine(row, [Term::new(a, self.nodes[x]), Term::new(b, self.nodes[y])], 0.0, 0.0)
            }
            Role::Times(x, factor) => self.scaled(row, x, self.nodes[factor]),
            Role::Over(x, divisor) => {
                let factor = self.ranges[divisor].and_then(|divisor| Interval::ONE.checked_div(divisor));
                self.scaled(row, x, Form::constant(factor.unwrap_or(Interval::ENTIRE)))
            }
            Role::Curved => self.curved(row, node, &mut range),
        };
        let is_sound = (form.center + form.spread + form.slack).is_finite();
        let form = if is_sound { form } else { self.flat(row, range) };
        self.ranges.push(Some(range.narrowed(form.range())));
        self.nodes.push(form);
    }

    #[inline(always)]
    fn scaled(&mut self, row: usize, x: NodeId, factor: Form) -> Form {
        let error = factor.slack * self.ranges[x].map_or(0.0, Interval::magnitude);
        self.forms.combine(
            row,
            [Term::new(factor.center, self.nodes[x]), Term::new(0.0, Form::default())],
            0.0,
            error,
        )
    }

    fn flat(&mut self, row: usize, range: Interval) -> Form {
        self.on_plane(row, Plane::flat(range), [(Form::default(), Interval::ZERO); 2])
    }

    /// The form of a plane over two operands, each with the range that the plane was made for.
    #[inline(always)]
    fn on_plane(&mut self, row: usize, plane: Plane, operands: [(Form, Interval); 2]) -> Form {
        let terms = [0, 1].map(|i| Term {
            weight: plane.slopes[i],
            form: operands[i].0,
            about: operands[i].1.midpoint(),
        });
        let error = plane.offset.radius();
        if error <= TRIVIAL * plane.offset.magnitude() || !self.forms.has_room() {
            return self.forms.combine(row, terms, plane.offset.midpoint(), error);
        }
        let mut form = self.forms.combine(row, terms, plane.offset.midpoint(), 0.0);
        self.forms.add_atom(&mut form, error);
        if self.detail.attributes_errors {
            self.share_out(operands.map(|(form, _)| form));
        }
        form
    }

    /// The form of a nonlinear node, whose range may turn out narrower.
    #[inline(always)]
    fn curved(&mut self, row: usize, node: Node, range: &mut Interval) -> Form {
        let operand = |x: NodeId| (self.nodes[x], self.ranges[x].unwrap_or_default());
        let (mut operands, domain) = match node {
            Node::Unary(operation, x) => (
                [operand(x), (Form::default(), Interval::ZERO)],
                self.function.tape.curve(operation).domain(),
            ),
            Node::Binary(operation, x, y) => ([operand(x), operand(y)], operation.domain(operand(y).1)),
            Node::Select(test, branches) => return self.selected(row, operand(test), branches),
            Node::Leaf(_) => unreachable!("a leaf is known or unknown"),
        };
        if !domain.encloses(operands[0].1) {
            (operands[0].1, self.has_trimmed) = (operands[0].1.narrowed(domain), true);
        }
        let (plane, cuts) = match node {
            Node::Binary(Binary::Multiply, ..) if !self.detail.has_cuts => {
                (Plane::of_product(operands[0].1, operands[1].1), Vec::new())
            }
            _ => self.planes(node, operands, range),
        };
        let columns = self.forms.columns();
        let form = self.on_plane(row, plane, operands);
        if self.forms.columns() > columns {
            cuts.into_iter().for_each(|cut| self.cut(form, cut, operands));
        }
        form
    }

    /// The plane of a node and, if that leaves much out, its cuts.
    fn planes(
        &mut self,
        node: Node,
        operands: [(Form, Interval); 2],
        range: &mut Interval,
    ) -> (Plane, Vec<Plane>) {
        let [(left, x), (right, y)] = operands;
        let (spare, forms) = (self.function.plan.row_count, RefCell::new(&mut self.forms));
        let span = |a: f64, b: f64| {
            let joint =
                forms.borrow_mut().combine(spare, [Term::new(a, left), Term::new(b, right)], 0.0, 0.0);
            Interval::dot(&[a, b], [x, y].into_iter()).narrowed(joint.range())
        };
        let of = Operands { x, y, span: &span };
        if matches!(node, Node::Binary(Binary::Divide, ..)) && are_related(&forms.borrow(), left, right) {
            *range = range.narrowed(of.ratio());
        }
        let tape = &self.function.tape;
        let plane = match node {
            Node::Unary(operation, _) => tape.curve(operation).secant(x),
            Node::Binary(operation, ..) => (operation.entry().plane)(&of, *range),
            _ => None,
        };
        let plane = plane.filter(|plane| plane.is_finite() && plane.offset.width() < range.width());
        let plane = plane.unwrap_or(Plane::flat(*range));
        let wants_cuts = self.detail.has_cuts && !self.has_trimmed;
        let cuts = match node {
            _ if !wants_cuts || plane.offset.width() <= WORTH_CUTTING * range.width() => Vec::new(),
            Node::Unary(operation, _) => tape.curve(operation).tangents(x),
            Node::Binary(operation, ..) => (operation.entry().cuts)(&of, *range),
            _ => Vec::new(),
        };
        (plane, cuts)
    }

    /// The taken branch, or else the mean of both and an atom for half their difference.
    fn selected(&mut self, row: usize, test: (Form, Interval), branches: [NodeId; 2]) -> Form {
        let [first, second] = branches.map(|branch| self.nodes[branch]);
        if let Some(taken) = select::branch(test.1) {
            let terms = [Term::new(1.0, [first, second][taken]), Term::new(0.0, Form::default())];
            return self.forms.combine(row, terms, 0.0, 0.0);
        }
        let mut gap =
            self.forms.combine(row, [Term::new(0.5, first), Term::new(-0.5, second)], 0.0, 0.0).range();
        if !self.has_trimmed {
            let ranges = branches.map(|branch| self.ranges[branch].unwrap_or(Interval::ENTIRE));
            gap = gap.narrowed(Interval::dot(&[0.5, -0.5], ranges.into_iter()));
        }
        let (plane, atoms) = (Plane { slopes: [0.5; 2], offset: gap.hull(-gap) }, self.shares.height());
        let form = self.on_plane(row, plane, [(first, Interval::ZERO), (second, Interval::ZERO)]);
        // What closes this gap is to decide the test.
        if self.shares.height() > atoms {
            self.shares.remove_row(atoms);
            self.share_out([test.0; 2]);
        }
        form
    }

    /// Records that a node, whose form is `value`, also lies on `plane`.
    fn cut(&mut self, value: Form, plane: Plane, operands: [(Form, Interval); 2]) {
        if self.cuts.len() == MOST_CUTS || !plane.is_finite() {
            return;
        }
        let spare = self.function.plan.row_count;
        let terms = [0, 1].map(|i| Term {
            weight: plane.slopes[i],
            form: operands[i].0,
            about: operands[i].1.midpoint(),
        });
        let on_plane = self.forms.combine(spare, terms, plane.offset.midpoint(), plane.offset.radius());
        let row = spare + 1 + self.cuts.len();
        let gap = self.forms.combine(row, [Term::new(1.0, value), Term::new(-1.0, on_plane)], 0.0, 0.0);
        // A cut that the forms' own ranges imply would only slow the solver down.
        if gap.center.abs() + gap.spread > (1.0 + WORTH_CUTTING) * gap.slack {
            self.cuts.push((gap, self.forms.columns() - 1));
        }
    }

    /// Gives each operand an equal share of the newest atom, and divides that among its unknowns.
    fn share_out(&mut self, operands: [Form; 2]) {
        self.shares.push_row(&[]);
        let (unknowns, atom) = (self.shares.width(), self.shares.height() - 1);
        for form in operands {
            let sizes = || {
                (self.forms.coefficients(&form)[..unknowns].iter().zip(self.forms.radii()))
                    .map(|(c, r)| c.abs() * r)
            };
            let scale = sizes().sum::<f64>().recip();
            if scale.is_finite() {
                self.shares
                    .row_mut(atom)
                    .iter_mut()
                    .zip(sizes())
                    .for_each(|(share, size)| *share += scale * size);
            }
        }
    }

    /// Narrows a node's range by what the region's shape says about its unknowns together.
    #[inline(always)]
    fn refine(&mut self, node: NodeId) {
        let (Some(shape), Some(range)) = (self.region.shape, self.ranges[node]) else { return };
        let is_plain = matches!(self.function.plan.roles[node], Role::Known | Role::Unknown(_));
        if is_plain || std::mem::replace(&mut self.is_refined[node], true) {
            return;
        }
        let form = self.nodes[node];
        let (weights, rest) = self.forms.coefficients(&form).split_at(shape.dimension());
        self.image.clear();
        self.image.resize(shape.generator_count(), 0.0);
        let (mut shift, mut size) = (0.0, 0.0);
        for (i, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            let (row, offset) =
                (shape.generators().row(i), shape.center()[i] - self.region.sides[i].midpoint());
            add_scaled(&mut self.image, weight, row);
            shift += weight * offset;
            size += weight.abs() * (offset.abs() + norms(row).sum);
        }
        let rest: f64 = rest.iter().zip(&self.forms.radii()[weights.len()..]).map(|(c, r)| c.abs() * r).sum();
        let rounding = (self.forms.columns() + self.image.len()) as f64 * f64::EPSILON * (size + rest);
        let spread = norms(&self.image).sum + rest + rounding + f64::EPSILON * form.center.abs();
        self.ranges[node] =
            Some(range.narrowed(Form { center: form.center + shift, ..form }.range_with(spread)));
    }
}

fn are_related(forms: &Forms, x: Form, y: Form) -> bool {
    forms.coefficients(&x).iter().zip(forms.coefficients(&y)).any(|(x, y)| *x != 0.0 && *y != 0.0)
}
