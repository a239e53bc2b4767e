//! Functions of the shared sides that lie under a sum of squares.

use crate::interval::Interval;
use crate::lp::quadratic::{Quadratic, Substitute};

/// A quadratic in the distances of some sides from their anchors.
#[derive(Clone, Debug)]
pub struct Minorant {
    /// The side and the anchor of each variable.
    anchors: Vec<(usize, f64)>,
    pub form: Quadratic,
}

impl Minorant {
    /// Zero, about the middle of the `shared` among some sides.
    pub fn zero(sides: &[Interval], shared: impl Iterator<Item = usize>) -> Self {
        let anchors: Vec<_> = shared.map(|side| (side, sides[side].midpoint())).collect();
        Self { form: Quadratic::zero(anchors.len()), anchors }
    }

    /// The terms of `form` in the `shared` sides alone, rounded and without the constant. `form` is in the
    /// coordinates of the `open` sides.
    pub fn shaped_like(
        form: &Quadratic,
        sides: &[Interval],
        open: &[usize],
        shared: impl Iterator<Item = usize>,
    ) -> Self {
        let Self { anchors, form: mut scaled } = Self::zero(sides, shared);
        scaled.add_substituted(1.0, form, |i| Substitute {
            offset: Interval::ZERO,
            scale: sides[open[i]].radius().recip(),
            variable: anchors.iter().position(|(side, _)| *side == open[i]),
        });
        Self { anchors, form: scaled.shape() }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.anchors[..]) + self.form.bytes()
    }

    /// Adds `sign·other`, which has the same sides.
    pub fn add(&mut self, sign: f64, other: &Self) {
        self.form.add_substituted(sign, &other.form, |i| Substitute {
            offset: Interval::point(self.anchors[i].1) - Interval::point(other.anchors[i].1),
            scale: 1.0,
            variable: Some(i),
        });
    }

    /// Adds `sign` times this to a `form` in the coordinates `ξ` of the `open` sides, `midpoint + radius·ξ`.
    pub fn add_to(&self, form: &mut Quadratic, sign: f64, sides: &[Interval], open: &[usize]) {
        form.add_substituted(sign, &self.form, |i| {
            let (side, anchor) = self.anchors[i];
            let variable = open.iter().position(|&j| j == side);
            let start = variable.map_or(sides[side], |_| Interval::point(sides[side].midpoint()));
            Substitute { offset: start - Interval::point(anchor), scale: sides[side].radius(), variable }
        });
    }
}
