//! A set in the plane, and one operation that is being tried on it.

use crate::estimator::Method;
use crate::figure::drawing::Point;
use crate::figure::views::anatomy::Anatomy;
use crate::figure::views::arrows::{Part, generator_name};
use crate::figure::views::picture::{Layer, Picture, Projection, Role, Strip};
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::matrix::kernels::dot;
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::Reduction;

const PLANE: Projection = Projection::Plane([0, 1]);
pub const NAMES: [&str; 2] = ["x", "y"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    /// Only the set's own centre and generators move.
    Shape,
    /// The set stays, and the weights move one point of it.
    Weigh,
    /// Keeps the band whose edges pass through these points, at right angles to the line between them.
    Cut([Point; 2]),
    /// The columns of the matrix.
    Map([Point; 2]),
    /// The generators of a second set, whose centre is the origin.
    Sum([Point; 2]),
    Reduce(Reduction),
}

/// A point that can be dragged.
pub struct Handle {
    pub name: String,
    pub at: Point,
    pub part: Option<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Bench {
    pub set: ConstrainedZonotope,
    pub operation: Operation,
}

impl Default for Bench {
    fn default() -> Self {
        let set = zonotope(&[[1.5, 0.2], [0.6, 1.1], [-0.5, 0.6]]);
        Self { set, operation: Operation::Shape }
    }
}

fn matrix(columns: &[Point]) -> Matrix {
    Matrix::from_fn(2, columns.len(), |i, j| columns[j][i])
}

fn zonotope(generators: &[Point]) -> ConstrainedZonotope {
    ConstrainedZonotope::unconstrained(vec![0.0; 2], matrix(generators))
}

fn strip([from, to]: [Point; 2]) -> Strip {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let normal = if length > 0.0 { [0, 1].map(|i| (to[i] - from[i]) / length) } else { [1.0, 0.0] };
    Strip {
        normal: normal.into(),
        range: Interval::point(dot(&normal, &from)).hull(Interval::point(dot(&normal, &to))),
    }
}

impl Bench {
    /// The first set with `ξ₁ + ξ₂ − ξ₃ = 1.5`, which cuts a triangle from the cube and misses its middle.
    pub fn cut_cube() -> Self {
        let sum =
            ConstrainedZonotope::unconstrained(vec![0.0], Matrix::from_fn(1, 3, |_, j| [1.0, 1.0, -1.0][j]));
        Self {
            set: Self::default().set.where_image_in(&sum, &ConstrainedZonotope::point(vec![1.5])),
            operation: Operation::Weigh,
        }
    }

    /// A cut that takes a slice off two sides of the set, at a slant that differs from the last one's.
    pub fn fresh_cut(&self) -> Operation {
        const SHARES: [f64; 2] = [0.3, 0.85];
        let (sin, cos) = (-0.5 + 1.2 * self.set.constraint_count() as f64).sin_cos();
        let turned = self.set.mapped(&matrix(&[[cos, -sin], [sin, cos]])).interval_hull();
        let aside = turned[1].midpoint();
        Operation::Cut(
            SHARES
                .map(|share| turned[0].lower() + share * turned[0].width())
                .map(|along| [along * cos - aside * sin, along * sin + aside * cos]),
        )
    }

    /// Limits that the set just exceeds, if it can be reduced at all.
    pub fn fresh_reduction(&self) -> Operation {
        let constraints = self.set.constraint_count().saturating_sub(1);
        Operation::Reduce(Reduction::new(
            self.set.generator_count().saturating_sub(1).max(2 + constraints),
            constraints,
        ))
    }

    pub fn result(&self) -> ConstrainedZonotope {
        match self.operation {
            Operation::Shape | Operation::Weigh => self.set.clone(),
            Operation::Cut(ends) => {
                let Strip { normal, range } = strip(ends);
                let image = self.set.mapped(&Matrix::from_fn(1, 2, |_, j| normal[j]));
                self.set.where_image_in(&image, &ConstrainedZonotope::from_box(&[range]))
            }
            Operation::Map(columns) => self.set.mapped(&matrix(&columns)),
            Operation::Sum(generators) => self.set.plus(&zonotope(&generators)),
            Operation::Reduce(limits) => self.set.reduced(limits),
        }
    }

    /// Gives the set one more generator, in a new direction.
    pub fn add_generator(&mut self) {
        const TURN: f64 = 0.9;
        let (sin, cos) = (TURN * self.set.generator_count() as f64 + 2.0).sin_cos();
        self.set = self.set.plus(&zonotope(&[[0.7 * cos, 0.7 * sin]]));
    }

    pub fn handles(&self) -> Vec<Handle> {
        let pair = |points: [Point; 2], name: &str| {
            (1..)
                .zip(points)
                .map(|(number, at)| Handle { name: format!("{name} {number}"), at, part: None })
                .collect()
        };
        match self.operation {
            Operation::Shape => {
                let (center, generators) = (self.set.center(), self.set.generators());
                let tip = |j: usize| Handle {
                    name: format!("Tip of {}", generator_name(j)),
                    at: [0, 1].map(|i| center[i] + generators[(i, j)]),
                    part: Some(Part::Generator(j)),
                };
                let center = Handle {
                    name: "The centre".to_owned(),
                    at: [center[0], center[1]],
                    part: Some(Part::Center),
                };
                (0..generators.width()).map(tip).chain([center]).collect()
            }
            Operation::Cut(ends) => pair(ends, "Edge of the cut"),
            Operation::Map(columns) => pair(columns, "Column of the map"),
            Operation::Sum(generators) => pair(generators, "Generator of the second set"),
            Operation::Weigh | Operation::Reduce(_) => Vec::new(),
        }
    }

    /// Moves one of the [`handles`](Self::handles).
    pub fn drag(&mut self, handle: usize, to: Point) {
        match &mut self.operation {
            Operation::Cut(points) | Operation::Map(points) | Operation::Sum(points) => points[handle] = to,
            Operation::Weigh | Operation::Reduce(_) => {}
            Operation::Shape => {
                let (mut center, mut generators) =
                    (self.set.center().to_vec(), self.set.generators().clone());
                if handle < generators.width() {
                    (0..2).for_each(|i| generators[(i, handle)] = to[i] - center[i]);
                } else {
                    center = to.into();
                }
                self.set = self.set.with_image(center, generators);
            }
        }
    }

    /// The operation's result beside what it started from.
    pub fn with_anatomy(&self, lit: Option<Part>) -> (Picture, Anatomy) {
        let (result, core) = (self.result(), Role::Core(Method::CzJoint));
        let layer = |role, label, set: &ConstrainedZonotope| Layer::new(role, label, set, &PLANE);
        let layers = match self.operation {
            Operation::Shape | Operation::Weigh => vec![layer(core, "The set", &result)],
            Operation::Cut(ends) => vec![
                layer(Role::Difference, "Cut away", &self.set),
                layer(core, "Kept", &result),
                Layer { strip: Some(strip(ends)), ..layer(Role::Allowed(0), "The band", &result) },
            ],
            Operation::Map(_) => {
                vec![layer(Role::Origin, "Before", &self.set), layer(core, "Mapped", &result)]
            }
            Operation::Sum(generators) => vec![
                layer(core, "The sum", &result),
                layer(Role::Origin, "The two sets", &self.set),
                layer(Role::Origin, "", &zonotope(&generators)),
            ],
            Operation::Reduce(_) => {
                vec![layer(core, "Before", &self.set), layer(Role::Difference, "Added", &result)]
            }
        };
        let names = NAMES.map(str::to_owned).into();
        let mut picture = Picture {
            projection: PLANE,
            names,
            layers,
            truth: vec![None; 2],
            landmarks: Vec::new(),
            arrows: None,
        };
        let anatomy = match self.operation {
            Operation::Reduce(limits) => {
                Anatomy::of_reduction(&mut picture, self.set.clone(), self.set.reduction_steps(limits), lit)
            }
            _ => Anatomy::of_set(&mut picture, result, lit),
        };
        (picture, anatomy)
    }
}
