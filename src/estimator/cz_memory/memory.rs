//! What has been proved about the parameters: a box, and a few oblique cuts through it.
//!
//! The cuts come from duality. When a hull LP over `set ∩ memory` ends, its multipliers split the
//! objective into a part that the memory bounds and a part `n` that the set bounds. If the set
//! took part, `nᵀp ≤ max nᵀp` is the fact about `p` that tightened the bound, and it is kept.

use crate::interval::Interval;
use crate::lp::Solver;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, add_scaled};
use crate::sets::ConstrainedZonotope;

fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

/// The half-space `normalᵀp ≤ bound`.
#[derive(Clone)]
struct Cut {
    normal: Vec<f64>,
    bound: f64,
    /// How much the cut has lately supported the hull's bounds.
    usefulness: f64,
}

#[derive(Clone)]
pub struct Memory {
    sides: Vec<Interval>,
    cuts: Vec<Cut>,
}

impl Memory {
    pub fn new(sides: &[Interval]) -> Self {
        Self { sides: sides.to_vec(), cuts: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        (self.cuts.len() + 2) * (size_of::<Cut>() + size_of::<f64>() * self.sides.len())
    }

    /// The normal of each remembered band: the axes, then the cuts.
    fn normals(&self) -> Matrix {
        let mut normals = Matrix::identity(self.sides.len());
        self.cuts.iter().for_each(|cut| normals.push_row(&cut.normal));
        normals
    }

    /// The range of `normalᵀp` over the box.
    fn span(&self, normal: &[f64]) -> Interval {
        normal
            .iter()
            .zip(&self.sides)
            .fold(Interval::ZERO, |sum, (&n, &side)| sum + Interval::point(n) * side)
    }

    /// The part of a joint set whose parameters agree with the memory, to within `forgiveness`.
    pub fn restrict(&self, set: &ConstrainedZonotope, forgiveness: f64) -> ConstrainedZonotope {
        let parameters = set.projected(set.dimension() - self.sides.len()..set.dimension());
        let sizes: Vec<f64> =
            (self.sides.iter().zip(parameters.center()).zip(parameters.generators().row_sums()))
                .map(|((side, center), reach)| side.magnitude() + center.abs() + reach)
                .collect();
        let normals = self.normals();
        let cuts = self
            .cuts
            .iter()
            .map(|cut| Interval::new(self.span(&cut.normal).lower().min(cut.bound), cut.bound));
        let with_margin = |(band, normal): (Interval, &[f64])| {
            let size: f64 = normal.iter().zip(&sizes).map(|(n, size)| n.abs() * size).sum();
            band.widened((2.0 * f64::EPSILON + forgiveness) * size)
        };
        let bands: Vec<Interval> =
            self.sides.iter().copied().chain(cuts).zip(normals.rows()).map(with_margin).collect();
        set.where_image_in(&parameters.mapped(&normals), &ConstrainedZonotope::from_box(&bands))
    }

    /// Trims the parameters of a joint box to the remembered one, so that rounding cannot grow it.
    pub fn clamp(&self, mut hull: Vec<Interval>) -> Vec<Interval> {
        let first = hull.len() - self.sides.len();
        for (side, known) in hull[first..].iter_mut().zip(&self.sides) {
            *side = side.intersection(*known).unwrap_or(*known);
        }
        hull
    }

    /// The hull of `restricted`, which is `set` restricted to this memory, and the next memory.
    pub fn learn(
        &self,
        set: &ConstrainedZonotope,
        restricted: &ConstrainedZonotope,
    ) -> (Vec<Interval>, Self) {
        let (count, first) = (self.sides.len(), set.dimension() - self.sides.len());
        let normals = self.normals();
        let mut solver = restricted.solver();
        let mut next = self.clone();
        next.cuts.iter_mut().for_each(|cut| cut.usefulness *= tune("DECAY", 0.9));
        let mut proposals: Vec<Vec<f64>> = Vec::new();

        let mut reach = |variable: usize, sign: f64| {
            let objective: Vec<f64> =
                restricted.generators().row(variable).iter().map(|g| sign * g).collect();
            let bound = solver.maximize(&objective);
            let weights: Vec<f64> = solver.multipliers().skip(set.constraint_count()).collect();
            for (cut, weight) in next.cuts.iter_mut().zip(&weights[count..]) {
                cut.usefulness +=
                    f64::from(*weight > 0.0) * if variable >= first { 1.0 } else { tune("STATEUSE", 0.3) };
            }
            if let Some(parameter) = variable.checked_sub(first) {
                let mut normal: Vec<f64> = (0..count).map(|j| sign * f64::from(j == parameter)).collect();
                add_rows(&mut normal, -1.0, &weights, &normals);
                let oblique = normal
                    .iter()
                    .zip(&self.sides)
                    .filter(|(n, side)| n.abs() * side.width() > 1e-6 * self.sides[parameter].width());
                if oblique.count() > 1 {
                    proposals.push(normal);
                }
            }
            sign * bound
        };
        let side = |variable: usize| {
            Interval::point(set.center()[variable])
                + Interval::new(reach(variable, 1.0), reach(variable, -1.0))
        };
        let hull = self.clamp((0..set.dimension()).take_while(|_| true).map(side).collect());

        next.sides = hull[first..].to_vec();
        let mut solver = set.solver();
        if tune("REFRESH", 0.0) > 0.0 {
            for cut in &mut next.cuts {
                cut.bound = cut.bound.min(support(set, &mut solver, &cut.normal));
            }
        }
        for normal in proposals {
            next.admit(Cut {
                bound: support(set, &mut solver, &normal),
                normal,
                usefulness: tune("FRESH", 1.0),
            });
        }
        next.cuts.sort_by(|a, b| b.usefulness.total_cmp(&a.usefulness));
        next.cuts.truncate((tune("CUTS", 4.0) * count as f64) as usize);
        (hull, next)
    }

    fn admit(&mut self, cut: Cut) {
        let scaled = |normal: &[f64]| {
            let v: Vec<f64> = normal.iter().zip(&self.sides).map(|(n, side)| n * side.width()).collect();
            let length = crate::matrix::kernels::dot(&v, &v).sqrt();
            v.iter().map(|x| x / length).collect::<Vec<f64>>()
        };
        let own = scaled(&cut.normal);
        let twin = self.cuts.iter().position(|other| {
            crate::matrix::kernels::dot(&own, &scaled(&other.normal)) > tune("TWIN", 0.9999)
        });
        match twin {
            Some(i) => self.cuts[i] = Cut { usefulness: self.cuts[i].usefulness + cut.usefulness, ..cut },
            None => self.cuts.push(cut),
        }
    }
}

/// A certified upper bound on `normalᵀp` over a joint set.
fn support(set: &ConstrainedZonotope, solver: &mut Solver, normal: &[f64]) -> f64 {
    let first = set.dimension() - normal.len();
    let mut objective = vec![0.0; set.generator_count()];
    let mut center = Interval::ZERO;
    for (j, &weight) in normal.iter().enumerate() {
        add_scaled(&mut objective, weight, set.generators().row(first + j));
        center = center + Interval::point(weight) * Interval::point(set.center()[first + j]);
    }
    (center + Interval::point(solver.maximize(&objective))).upper()
}
