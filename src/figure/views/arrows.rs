//! A set's centre, and its generators as arrows from there.

use super::weights::Weights;
use crate::figure::drawing::legend::Entry;
use crate::figure::drawing::style::{Look, Marker, Palette, display_name};
use crate::figure::drawing::{Dash, Drawing, Font, Pen, Point, Rect};
use crate::figure::plots::mark::Mark;
use crate::interval::Interval;
use crate::matrix::kernels::add_scaled;
use crate::sets::ConstrainedZonotope;

/// An arrow that is shorter than this share of the view has no room for its name.
const LEAST_NAMED: f64 = 0.05;
/// How far beyond its tip an arrow's name stands, in points.
const NAME_GAP: f64 = 17.0;
const CENTER_RADIUS: f64 = 3.8;
pub const POINT_RADIUS: f64 = 5.0;

/// A part of the set `{c + Gξ : Aξ = b, ‖ξ‖∞ ≤ 1}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Center,
    /// A column of `G`.
    Generator(usize),
    /// A row of `A`.
    Constraint(usize),
}

/// The centre and the generators of a set, in the variables of a projection.
#[derive(Clone, Debug)]
pub struct Arrows {
    pub center: Vec<f64>,
    pub generators: Vec<Vec<f64>>,
    lit: Option<Part>,
    /// What a reduction gave up.
    gone: Vec<Part>,
    chain: Option<Chain>,
}

/// The weighted generators head to tail, from the centre to the point `c + Gξ`.
#[derive(Clone, Debug)]
struct Chain {
    points: Vec<Vec<f64>>,
    meets_constraints: bool,
}

/// The point of some weights has the colour of whatever is being examined. It is hollow if they miss a constraint.
pub fn point_look(meets_constraints: bool, palette: &Palette) -> Look {
    let marker = if meets_constraints { Marker::Circle } else { Marker::Ring };
    Look { marker: Some(marker), ..Look::line(Pen::new(palette.counterpart, 2.2)) }
}

pub fn generator_name(j: usize) -> String {
    display_name(&format!("g{}", j + 1))
}

impl Arrows {
    pub fn new(set: &ConstrainedZonotope, variables: &[usize], lit: Option<Part>, gone: Vec<Part>) -> Self {
        let shown = set.projected(variables.iter().copied());
        Self {
            center: shown.center().to_vec(),
            generators: shown.generators().transposed().to_rows(),
            lit,
            gone,
            chain: None,
        }
    }

    /// Adds the point that `weights` give. `set` is the one that the arrows are of.
    pub fn weigh(&mut self, set: &ConstrainedZonotope, weights: &Weights) {
        let steps =
            weights.values.iter().zip(&self.generators).scan(self.center.clone(), |at, (weight, step)| {
                add_scaled(at, *weight, step);
                Some(at.clone())
            });
        let points = std::iter::once(self.center.clone()).chain(steps).collect();
        self.chain = Some(Chain { points, meets_constraints: weights.miss(set).is_none() });
    }

    /// The centre plus `weight` times generator `j`.
    pub fn along(&self, j: usize, weight: f64) -> Vec<f64> {
        self.center.iter().zip(&self.generators[j]).map(|(center, step)| center + weight * step).collect()
    }

    fn pen(&self, part: Part, palette: &Palette) -> Pen {
        let color = if self.gone.contains(&part) { palette.danger } else { palette.ink };
        match self.lit {
            Some(lit) if lit == part => Pen::new(palette.counterpart.mixed(palette.ink, 0.25), 3.0),
            Some(Part::Generator(_)) => Pen::new(color.faded(0.35), 1.4),
            _ => Pen::new(color, 1.4),
        }
    }

    fn center_look(&self, palette: &Palette) -> (Look, f64) {
        let pen = self.pen(Part::Center, palette);
        (Look::line(pen), CENTER_RADIUS + pen.width / 2.0)
    }

    pub fn legend(&self, palette: &Palette) -> Vec<Entry> {
        let center = Look { marker: Some(Marker::Circle), ..Look::line(Pen::new(palette.ink, 0.0)) };
        let line = |color| Look::line(Pen::new(color, 1.4));
        let has_lost = self.gone.iter().any(|part| matches!(part, Part::Generator(_)));
        [("Centre", center), ("Generators", line(palette.ink))]
            .into_iter()
            .chain(has_lost.then(|| ("Given up", line(palette.danger))))
            .map(|(name, look)| (name.to_owned(), look))
            .collect()
    }

    /// For the plot of one pair of the variables, which have these ranges.
    pub fn marks<'a>(&self, pair: [usize; 2], ranges: &[Interval], palette: &Palette) -> Vec<Mark<'a>> {
        let flat = |point: &[f64]| pair.map(|i| point[i]);
        let (center, mut marks, mut named) = (flat(&self.center), Vec::new(), Vec::<Point>::new());
        let mut order: Vec<usize> = (0..self.generators.len()).collect();
        order.sort_by_key(|&j| self.lit != Some(Part::Generator(j)));
        for j in order {
            let (tip, pen) = (flat(&self.along(j, 1.0)), self.pen(Part::Generator(j), palette));
            let [across, up] = pair.map(|i| self.generators[j][i] / ranges[i].width());
            let (length, is_lit) = (across.hypot(up), self.lit == Some(Part::Generator(j)));
            if is_lit {
                let pen = Pen { width: 1.6, ..pen }.with(Dash::Dotted);
                marks.push(Mark::Path { points: vec![center, flat(&self.along(j, -1.0))], pen });
            }
            marks.push(Mark::Arrow { ends: [center, tip], pen });
            let is_clear = named.iter().all(|[x, y]| (x - across).hypot(y - up) > LEAST_NAMED);
            if is_clear && length > if is_lit { 0.0 } else { LEAST_NAMED } {
                named.push([across, up]);
                let shift = [across, -up].map(|step| NAME_GAP * step / length);
                marks.push(Mark::Label {
                    at: tip,
                    shift,
                    text: generator_name(j),
                    font: Font::new(13.0, pen.color).bold(),
                });
            }
        }
        let (look, radius) = self.center_look(palette);
        marks.push(Mark::Dot { at: center, look, radius });
        if let Some(chain) = &self.chain {
            let points: Vec<Point> = chain.points.iter().map(|point| flat(point)).collect();
            let (at, look) = (points[points.len() - 1], point_look(chain.meets_constraints, palette));
            let font = Font::new(13.0, look.pen.color.mixed(palette.ink, 0.3)).bold();
            marks.extend([
                Mark::Path { points, pen: look.pen },
                Mark::Dot { at, look, radius: POINT_RADIUS },
                Mark::Label { at, shift: [0.0, 18.0], text: "c + Gξ".to_owned(), font },
            ]);
        }
        marks
    }

    /// For a view that places the points itself.
    pub fn draw(
        &self,
        drawing: &mut Drawing,
        area: Rect,
        place: impl Fn(&[f64]) -> Point,
        palette: &Palette,
    ) {
        let center = place(&self.center);
        for j in 0..self.generators.len() {
            drawing.arrow(area, [center, place(&self.along(j, 1.0))], self.pen(Part::Generator(j), palette));
        }
        if area.contains(center) {
            let (look, radius) = self.center_look(palette);
            look.mark(drawing, center, radius);
        }
        if let Some(chain) = &self.chain {
            let points: Vec<Point> = chain.points.iter().map(|point| place(point)).collect();
            let look = point_look(chain.meets_constraints, palette);
            drawing.line_within(area, &points, look.pen);
            if let Some(&end) = points.last().filter(|end| area.contains(**end)) {
                look.mark(drawing, end, POINT_RADIUS);
            }
        }
    }
}
