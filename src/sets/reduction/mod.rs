//! Order reduction (Scott, Raimondo, Marseglia and Braatz, 2016): a simpler set around a set.

mod boxing;
mod constraints;
mod fan;
mod scott;
mod steps;

use serde::{Deserialize, Serialize};

/// The most generators that a scenario may give a set, or ask a reduction to keep.
pub(crate) const MOST_GENERATORS: usize = 5000;
/// The most constraints or half-spaces that a scenario may give a set, or ask a reduction to keep.
pub(crate) const MOST_CONSTRAINTS: usize = 2000;

pub(crate) use fan::condense;
pub(crate) use steps::ReductionStep;

use super::ConstrainedZonotope;
use crate::matrix::Matrix;
use crate::text::count;

/// A way to enclose a zonotope in one with fewer generators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ReductionMethod {
    /// Absorbs generators into a parallelotope, least added volume first.
    #[default]
    Scott,
    /// Boxes the generators that are closest to an axis.
    Girard,
    /// Boxes the shortest generators.
    Combastel,
    /// Boxes the shortest generators in their principal axes.
    Pca,
}

impl ReductionMethod {
    pub(crate) const ALL: [Self; 4] = [Self::Scott, Self::Girard, Self::Combastel, Self::Pca];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Scott => "Scott",
            Self::Girard => "Girard",
            Self::Combastel => "Combastel",
            Self::Pca => "PCA",
        }
    }

    /// What it does, in a line.
    pub(crate) fn summary(self) -> &'static str {
        match self {
            Self::Scott => "Stretches a few generators over the rest.",
            Self::Girard => "Boxes the generators nearest an axis.",
            Self::Combastel => "Boxes the shortest generators.",
            Self::Pca => "Boxes the shortest, in their own axes.",
        }
    }

    /// How it works, and where that suits.
    pub(crate) fn explanation(self) -> &'static str {
        match self {
            Self::Scott => {
                "Scott's method picks the generators of a parallelotope, and stretches them to absorb the \
                others, least added volume first. It follows a slanted set, and keeps its constraints meaningful."
            }
            Self::Girard => {
                "Girard's method replaces the generators that lie closest to an axis by one upright box. It \
                is cheap, but a box forgets how the variables and the constraints depend on each other."
            }
            Self::Combastel => {
                "Combastel's method replaces the shortest generators by one upright box. It is cheap, and \
                loses little where many generators may stay, so that those in the box are tiny."
            }
            Self::Pca => {
                "Principal component analysis replaces the shortest generators by a box that is turned to \
                their own main directions. It suits a long, thin set, and costs an eigendecomposition."
            }
        }
    }

    /// Generators of a larger zonotope, at most `limit` of them. `limit` is at least the height.
    fn reduce(self, generators: &Matrix, limit: usize) -> Matrix {
        match self {
            Self::Scott => scott::reduce(generators, limit),
            Self::Girard => boxing::girard(generators, limit),
            Self::Combastel => boxing::combastel(generators, limit),
            Self::Pca => boxing::principal(generators, limit),
        }
    }
}

/// The limits on a set's complexity, and the way to meet them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Reduction {
    /// The most generators to keep. A set needs as many as it has variables and constraints.
    pub generators: usize,
    /// The most constraints to keep.
    pub constraints: usize,
    /// How generators are removed.
    #[serde(default)]
    pub method: ReductionMethod,
}

impl Reduction {
    /// These limits, with the default method.
    pub fn new(generators: usize, constraints: usize) -> Self {
        Self { generators, constraints, method: ReductionMethod::default() }
    }

    /// "Scott, 7 generators, 2 constraints".
    pub(crate) fn in_words(self) -> String {
        let Self { generators, constraints, method } = self;
        format!("{}, {}, {}", method.name(), count(generators, "generator"), count(constraints, "constraint"))
    }
}

impl ConstrainedZonotope {
    /// A set that contains this one and keeps to the limits.
    ///
    /// Constraints are eliminated first, then generators. If the generator limit leaves no room
    /// for the allowed constraints, more of them go. At least one generator per variable may stay.
    ///
    /// ```
    /// use zonoscope::{ConstrainedZonotope, Matrix, Reduction};
    ///
    /// let generators = Matrix::from_rows(&[[1.0, 0.0, 0.5], [0.0, 1.0, 0.5]])?;
    /// let hexagon = ConstrainedZonotope::zonotope(vec![0.0, 0.0], generators)?;
    /// let simpler = hexagon.reduced(Reduction::new(2, 0));
    /// assert_eq!(simpler.generator_count(), 2);
    /// assert!(simpler.contains(&[1.5, 1.5])?);
    /// # Ok::<(), zonoscope::SizeError>(())
    /// ```
    pub fn reduced(&self, limits: Reduction) -> Self {
        let room = limits.generators.saturating_sub(self.dimension());
        let limits = Reduction { constraints: limits.constraints.min(room), ..limits };
        let [_, reduced] = self.clone().reduced_in_halves(limits, None);
        reduced
    }

    /// The sets after constraint elimination and after generator reduction.
    pub(crate) fn reduced_in_halves(self, limits: Reduction, units: Option<&[f64]>) -> [Self; 2] {
        let eliminated = self.with_constraints_at_most(limits.constraints, units);
        [eliminated.clone(), eliminated.with_generators_at_most(limits)]
    }

    /// Reduces the lifted zonotope `([G; A], [c; −b])`, then normalises. A point `z` is in the set
    /// exactly if `[z; 0]` is in that zonotope, so whatever encloses the one encloses the other.
    pub(crate) fn with_generators_at_most(self, limits: Reduction) -> Self {
        let reduce = |set: Self| set.without_surplus_generators(limits);
        // Only normalising moves the centre.
        if self.constraint_count() == 0 { reduce(self) } else { self.changed_about_origin(reduce) }
    }

    fn without_surplus_generators(mut self, limits: Reduction) -> Self {
        self.drop_zero_generators();
        let (dimension, height) = (self.dimension(), self.dimension() + self.constraint_count());
        let limit = limits.generators.max(height);
        if self.generator_count() > limit {
            let lifted = limits.method.reduce(&self.generators.above(&self.a), limit);
            self.generators = lifted.select_rows(0..dimension);
            self.a = lifted.select_rows(dimension..height).into();
        }
        self.normalize();
        self
    }

    fn drop_zero_generators(&mut self) {
        let is_used = |&j: &usize| self.generators.column(j).chain(self.a.column(j)).any(|x| x != 0.0);
        let used: Vec<usize> = (0..self.generator_count()).filter(is_used).collect();
        if used.len() < self.generator_count() {
            self.generators = self.generators.select_columns(&used);
            self.a = self.a.select_columns(&used).into();
        }
    }

    /// Makes `G` zero in the pivot columns of `A`, which leaves the set as it is. Without this,
    /// `G` grows along the rows of `A` until the lifted matrix is singular to working precision.
    fn normalize(&mut self) {
        for (row, column) in self.make_echelon().into_iter().enumerate() {
            let equation = self.a.row(row).to_vec();
            self.substitute_in_image(column, &equation, self.b[row]);
        }
    }
}
