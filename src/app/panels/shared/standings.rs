//! How the methods compare in the variables on show.

use crate::app::work::session::Scene;
use crate::estimator::Method;
use crate::figure::views::picture::{Projection, Role};
use crate::figure::views::still::ProjectedSize;

/// What sets are compared by, and the same with its variables for the middle of a sentence.
pub fn measure(scene: &Scene) -> (&'static str, String) {
    let names = &scene.picture.names;
    match scene.picture.projection {
        Projection::Plane([x, y]) if x == y => ("Width", format!("width in {}", names[0])),
        _ if names.len() == 2 => ("Area", format!("area in ({})", names.join(", "))),
        _ => ("Mean area", format!("mean area in ({})", names.join(", "))),
    }
}

fn estimates(scene: &Scene) -> impl Iterator<Item = (Method, &ProjectedSize)> {
    scene.sizes.iter().filter_map(|projected| match projected.role {
        Role::Estimate(method) => Some((method, projected)),
        _ => None,
    })
}

/// Variables have units of their own, so only a geometric mean treats them alike.
fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value.ln(), count + 1.0));
    if count > 0.0 { f64::exp(sum / count) } else { 0.0 }
}

/// A set's size by the [`measure`]. Among several pairs, one in which a method is flat says nothing.
pub fn size(scene: &Scene, projected: &ProjectedSize) -> f64 {
    let is_solid = |pair: &usize| estimates(scene).all(|(_, other)| other.areas[*pair] > 0.0);
    match (&scene.picture.projection, &projected.areas[..]) {
        (Projection::Plane([x, y]), _) if x == y => projected.widths.first().copied().unwrap_or(0.0),
        (_, [area]) => *area,
        (_, areas) => geometric_mean((0..areas.len()).filter(is_solid).map(|pair| areas[pair])),
    }
}

/// The size of one method's set, if it has one.
pub fn size_of(scene: &Scene, method: Method) -> Option<f64> {
    estimates(scene).find(|(own, _)| *own == method).map(|(_, projected)| size(scene, projected))
}

/// The guaranteed methods that have a set, from the tightest to the loosest, with their sizes. Sets of equal
/// area, such as flat ones, are ranked by their widths.
pub fn ranking(scene: &Scene) -> Vec<(Method, f64)> {
    let entry = |(method, projected): (Method, &ProjectedSize)| {
        (method, size(scene, projected), projected.widths.iter().sum::<f64>())
    };
    let mut sizes: Vec<_> =
        estimates(scene).filter(|(method, _)| method.is_guaranteed()).map(entry).collect();
    let rounded = |size: f64| size.ln() as f32;
    sizes.sort_by(|a, b| rounded(a.1).total_cmp(&rounded(b.1)).then(rounded(a.2).total_cmp(&rounded(b.2))));
    sizes.into_iter().map(|(method, size, _)| (method, size)).collect()
}

/// Whether `size` is as good as the `smallest`, to the digits that are shown.
pub fn is_tie(smallest: f64, size: f64) -> bool {
    size <= 1.001 * smallest
}
