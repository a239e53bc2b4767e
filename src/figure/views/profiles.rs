//! The profile of each parameter under least squares: the least sum of squares that goes with each value.
//!
//! It lies between two things that a search knows. No point of a box does better than that box's cost, so the
//! cheapest box at a value is a floor. Each fit is a point that was reached, so the profile is not above it.

use super::paving::{best_look, box_look, fit_look, quantity_name};
use crate::figure::drawing::style::{Look, Palette};
use crate::figure::drawing::{Pen, Point};
use crate::figure::plots::axis::{Axis, drawable};
use crate::figure::plots::grid::{self, Grid};
use crate::figure::plots::mark::Mark;
use crate::figure::plots::plot::Plot;
use crate::figure::plots::scale::Scale;
use crate::identify::{Findings, Squares};
use crate::interval::Interval;

/// More plots than these would be too small to read. The shared parameters come first.
const MOST_PROFILES: usize = 24;
/// The floor is the least cost over each of this many equal parts of the bounds.
const STEPS: usize = 160;

/// A row of plots that is lower has no room for the whole title of its vertical axis.
const LEAST_HEIGHT_FOR_TITLE: f64 = 160.0;

struct Profile {
    name: String,
    bounds: Interval,
    /// For each part of the bounds. It is the limit where no box is left.
    floor: Vec<f64>,
    /// The lowest fit in each part that has any.
    fits: Vec<Point>,
    best: f64,
}

pub struct Profiles {
    squares: Squares,
    profiles: Vec<Profile>,
}

impl Profile {
    fn new(findings: &Findings, squares: Squares, unknown: usize) -> Option<Self> {
        let bounds = drawable(*findings.bounds.get(unknown).filter(|bounds| bounds.is_finite())?);
        let step =
            |value: f64| ((Axis::linear(bounds).position(value) * STEPS as f64) as usize).min(STEPS - 1);
        let mut floor = vec![squares.limit; STEPS];
        for (sides, cost) in findings.boxes.iter().zip(&findings.box_costs) {
            let covered = &mut floor[step(sides[unknown].lower())..=step(sides[unknown].upper())];
            covered.iter_mut().for_each(|least| *least = least.min(cost.max(squares.lower)));
        }
        let mut fits: Vec<Point> = findings
            .fits
            .iter()
            .zip(&findings.fit_costs)
            .map(|(fit, (cost, _))| [fit[unknown], *cost])
            .collect();
        fits.sort_by(|a, b| step(a[0]).cmp(&step(b[0])).then(a[1].total_cmp(&b[1])));
        fits.dedup_by_key(|fit| step(fit[0]));
        let (name, best) =
            (quantity_name(&findings.layout.names[unknown]), findings.best_fit.as_ref()?[unknown]);
        Some(Self { name, bounds, floor, fits, best })
    }

    fn plot(&self, squares: Squares, up: &Scale, palette: &Palette) -> Plot<'static> {
        let across = Axis::around(self.bounds, false);
        let edge = |step: usize| Axis::linear(self.bounds).value(step as f64 / STEPS as f64);
        let sides = self.floor.iter().enumerate().filter(|(_, floor)| **floor < squares.limit);
        let sides = sides
            .map(|(i, floor)| [Interval::new(edge(i), edge(i + 1)), Interval::new(*floor, squares.limit)]);
        let limit = [across.range.lower(), across.range.upper()].map(|x| [x, squares.limit]);
        let mut marks = vec![
            Mark::Boxes { sides: sides.collect(), look: box_look(palette), have_seams: false },
            Mark::Path { points: limit.into(), pen: limit_pen(palette) },
        ];
        marks.extend(self.fits.iter().map(|&at| Mark::Dot { at, look: fit_look(palette), radius: 2.0 }));
        marks.push(Mark::Dot { at: [self.best, squares.upper], look: best_look(palette), radius: 4.6 });
        Plot { scales: [Scale::new(across, &self.name), up.clone()], marks }
    }
}

fn limit_pen(palette: &Palette) -> Pen {
    Pen::new(palette.ink, 1.0)
}

impl Profiles {
    /// `None` unless the findings are of least squares, and have a fit.
    pub fn of(findings: &Findings) -> Option<Self> {
        let (squares, layout) = (findings.squares?, &findings.layout);
        let open = (layout.sought().start..layout.unknowns().end).filter(|&j| layout.priors[j].width() > 0.0);
        let profiles: Vec<Profile> =
            open.take(MOST_PROFILES).filter_map(|unknown| Profile::new(findings, squares, unknown)).collect();
        (!profiles.is_empty() && squares.limit.is_finite()).then_some(Self { squares, profiles })
    }

    pub fn count(&self) -> usize {
        self.profiles.len()
    }

    /// The plots, laid out for a room of `size`.
    pub fn grid(&self, size: [f64; 2], palette: &Palette) -> Grid<'static> {
        let Squares { upper, limit, .. } = self.squares;
        let columns = grid::columns(self.count(), size);
        let is_low = size[1] < LEAST_HEIGHT_FOR_TITLE * self.count().div_ceil(columns) as f64;
        let up = Axis::linear(Interval::new(upper, limit).widened(0.15 * (limit - upper)));
        let up = Scale::new(up, if is_low { "Squares" } else { "Sum of squares" });
        let legend = [
            ("Not ruled out", box_look(palette)),
            ("Fits", fit_look(palette)),
            ("Best fit", best_look(palette)),
            ("Limit of the interval", Look::line(limit_pen(palette))),
        ];
        let plots =
            self.profiles.iter().map(|profile| (String::new(), profile.plot(self.squares, &up, palette)));
        let legend = legend.map(|(label, look)| (label.to_owned(), look));
        Grid::new(legend.into(), plots.collect(), columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::identify::{Budget, Search};

    /// The mean of `n` readings has the profile `S* + n·((mean − best)/radius)²`.
    #[test]
    fn the_profile_of_a_mean_lies_between_the_floor_and_the_fits() {
        let fields = r#"parameters: ["mean"], outputs: ["y"], model: Equations(output: ["mean + v1"]),
            parameter_set: Bounds(lower: [0], upper: [9]), measurement_noise: Box(center: [0], radius: [0.5]),
            errors: LeastSquares(), data: Simulated(steps: 7, parameters: [4])"#;
        let mut search = Search::for_picture(crate::testing::scenario(fields).load().unwrap().job);
        search.run(Budget::passes(400), |_| std::ops::ControlFlow::Continue(()));
        let Profiles { squares, profiles } = Profiles::of(&search.findings()).unwrap();
        let Profile { bounds, floor, fits, best, .. } = &profiles[0];
        let exact = |mean: f64| squares.upper + 8.0 * ((mean - best) / 0.5).powi(2);
        let middle = |step: usize| Axis::linear(*bounds).value((step as f64 + 0.5) / STEPS as f64);
        assert!(floor.iter().enumerate().all(|(step, floor)| *floor <= exact(middle(step)) + 1e-6));
        assert!(floor[0] > squares.upper.midpoint(squares.limit), "the floor rises towards the ends");
        assert!(fits.len() > 2 && fits.iter().all(|[mean, cost]| (cost - exact(*mean)).abs() < 1e-4));
    }
}
