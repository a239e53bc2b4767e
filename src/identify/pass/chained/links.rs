//! Turns relaxations into the links of a chain, whose coordinates are offsets from an origin.

use crate::interval::Interval;
use crate::lp::chain::Link;
use crate::matrix::Matrix;
use crate::matrix::kernels::{add_rows, norms, zeros};
use crate::model::{GivenSet, Relaxation};
use crate::sets::ConstrainedZonotope;

/// The link for a relaxation over the states, the parameters and `noise`. Its rows must be zero or,
/// if there is a `next` origin, they give the next states. The shared weights are the noise's, then the atoms.
pub fn link(
    relaxation: &Relaxation,
    noise: &ConstrainedZonotope,
    origin: &[f64],
    next: Option<&[f64]>,
) -> Link {
    let (dimension, unknowns, (a, b)) = (origin.len(), relaxation.anchor.len(), noise.constraints());
    let (first_atom, height) = (dimension + noise.generator_count(), b.len() + relaxation.rows.height());
    let mut link = Link {
        rows: Matrix::zeros(height, first_atom + relaxation.rows.width() - unknowns),
        own: zeros(height),
        centers: zeros(height),
        constraints: if next.is_some() { b.len() } else { height },
    };
    link.rows.paste(0, dimension, a);
    link.centers.iter_mut().zip(b).for_each(|(center, b)| *center = -b);
    for i in 0..relaxation.rows.height() {
        let (row, slopes) = (link.rows.row_mut(b.len() + i), relaxation.slopes(i));
        row[..dimension].copy_from_slice(&slopes[..dimension]);
        add_rows(&mut row[dimension..first_atom], 1.0, &slopes[dimension..], noise.generators());
        row[first_atom..].copy_from_slice(relaxation.atoms(i));
        let mut center = relaxation.centers[i] - next.map_or(0.0, |next| next[i]);
        let mut size = center.abs() + relaxation.slacks[i];
        for ((slope, at), anchor) in
            slopes.iter().zip(origin.iter().chain(noise.center())).zip(&relaxation.anchor)
        {
            (center, size) = (center + slope * (at - anchor), size + (slope * (at - anchor)).abs());
        }
        size += slopes[dimension..]
            .iter()
            .zip(noise.generators().rows())
            .map(|(slope, row)| slope.abs() * norms(row).sum)
            .sum::<f64>();
        link.centers[b.len() + i] = center;
        link.own[b.len() + i] = relaxation.slacks[i] + (unknowns + 3) as f64 * f64::EPSILON * size;
    }
    link
}

/// The same link, in which a weight that only one row has is part of that row's own.
pub fn merged(mut link: Link, dimension: usize) -> Link {
    let inflation = 1.0 + link.rows.width() as f64 * f64::EPSILON;
    let mut kept: Vec<usize> = (0..dimension).collect();
    for j in dimension..link.rows.width() {
        let mut users = link.rows.column(j).enumerate().filter(|(_, entry)| *entry != 0.0);
        match (users.next(), users.next()) {
            (Some((i, entry)), None) => link.own[i] += entry.abs() * inflation,
            (Some(_), Some(_)) => kept.push(j),
            (None, _) => {}
        }
    }
    if kept.len() < link.rows.width() {
        link.rows = link.rows.select_columns(&kept);
    }
    link
}

/// The same link in a chain of `width` coordinates. `places` says which of those each of its own is, and
/// `None` stands for one that is zero.
pub fn placed(link: Link, places: &[Option<usize>], width: usize) -> Link {
    let mut rows = Matrix::zeros(link.rows.height(), link.rows.width() - places.len() + width);
    for (i, row) in link.rows.rows().enumerate() {
        rows.row_mut(i)[width..].copy_from_slice(&row[places.len()..]);
        places
            .iter()
            .zip(row)
            .filter_map(|(place, entry)| Some(((*place)?, entry)))
            .for_each(|(j, entry)| rows[(i, j)] = *entry);
    }
    Link { rows, ..link }
}

/// The rows `z[i] ∈ side`.
pub fn confinement(bands: &[(usize, Interval)], origin: &[f64]) -> Link {
    let gaps: Vec<Interval> = bands.iter().map(|&(i, side)| Interval::point(origin[i]) - side).collect();
    Link {
        rows: Matrix::from_fn(bands.len(), origin.len(), |row, j| f64::from(bands[row].0 == j)),
        own: gaps.iter().map(|gap| gap.radius()).collect(),
        centers: gaps.iter().map(|gap| gap.midpoint()).collect(),
        constraints: bands.len(),
    }
}

/// The rows `z ∈ prior`, whose shared weights are the prior's, or `None` if its hull says as much.
pub fn membership(prior: &GivenSet, origin: &[f64]) -> Option<Link> {
    let dimension = origin.len();
    (!prior.is_box()).then(|| {
        let difference = Relaxation {
            anchor: [origin, origin].concat(),
            rows: Matrix::from_fn(dimension, 2 * dimension, |i, j| {
                f64::from(i == j) - f64::from(i + dimension == j)
            }),
            centers: zeros(dimension),
            slacks: zeros(dimension),
            ranges: Vec::new(),
            is_constraint: false,
            attribution: Matrix::default(),
        };
        link(&difference, &prior.set, origin, None)
    })
}
