//! Projections of a set to two and three variables.

mod convex_hull;
mod mesh;
mod outline;
mod round;

pub use mesh::Mesh;
pub use outline::Outline;
pub(crate) use outline::{clip, crossing};

pub(crate) type Point3 = nalgebra::Vector3<f64>;
