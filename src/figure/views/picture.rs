//! The geometry of one moment of a run: sets projected for a view, each with its role.

use super::arrows::Arrows;
use crate::estimator::Method;
use crate::figure::drawing::legend::Entry;
use crate::figure::drawing::style::{Look, Palette, display_name};
use crate::figure::drawing::{Dash, Pen};
use crate::figure::plots::camera::{WIDEST_FITTED, fitted};
use crate::figure::plots::sheet::pairs;
use crate::interval::Interval;
use crate::run::Job;
use crate::sets::Body;
use crate::sets::projection::{Mesh, Outline};

/// The most that a face of a 3D mesh may be from the true set, as a share of the hull.
pub const MESH_TOLERANCE: f64 = 0.01;
/// A set with more constraints is too slow to mesh, and shows only its shadows in 3D.
const MOST_MESHED_CONSTRAINTS: usize = 160;
/// An unreduced history takes many more pivots for the same number of constraints.
const MOST_MESHED_EXACT_CONSTRAINTS: usize = 70;

/// The variables that a view shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Projection {
    /// The same variable twice lays intervals out in rows.
    Plane([usize; 2]),
    Space([usize; 3]),
    Pairs(Vec<usize>),
}

impl Projection {
    pub fn variables(&self) -> &[usize] {
        match self {
            Self::Plane(axes) => axes,
            Self::Space(axes) => axes,
            Self::Pairs(variables) => variables,
        }
    }

    /// Whether it is one plot of two different variables, which alone can have equal axes.
    pub fn is_one_plane(&self) -> bool {
        matches!(self, Self::Plane([x, y]) if x != y)
    }

    /// Every pair of positions among the variables. In 3D these are the walls.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        pairs(self.variables().len())
    }
}

/// What a set stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Estimate(Method),
    /// The estimate of the run that is pinned in a slot.
    Pinned(Method, usize),
    /// A prediction that the readings contradict.
    Refuted(Method),
    /// The last set of a method that has since diverged.
    Last(Method),
    /// The estimate so many frames earlier.
    Trail(Method, usize),
    ExactLimit,
    /// The set that a stage starts from, where that is neither inside nor around its result.
    Origin,
    /// The larger of a stage's two sets. What shows of it is the difference.
    Difference,
    /// Lies between a `Difference` and the `Core`.
    PartialDifference,
    /// The smaller of a stage's two sets, which hides what is behind it.
    Core(Method),
    /// What one reading allows, the first being 0.
    Allowed(usize),
    /// A set's zonotope, with its constraints ignored.
    Unconstrained,
    /// Shows what the generator or the constraint under the pointer does.
    Lit,
    /// What a reduction had added before the step that is lit.
    LostEarlier,
}

impl Role {
    pub fn look(self, palette: &Palette) -> Look {
        let Palette { background, highlight, muted, ink, .. } = *palette;
        match self {
            Self::Estimate(method) => palette.look(method),
            Self::Pinned(method, slot) => palette.pinned_look(method, slot),
            Self::Refuted(method) | Self::Last(method) => {
                Look::line(Pen::new(palette.color(method), 1.7).with(Dash::Dotted))
            }
            Self::Trail(method, age) => {
                Look::line(Pen::new(palette.color(method).faded(0.85 * 0.87_f64.powi(age as i32)), 1.3))
            }
            Self::ExactLimit => Look::line(Pen::new(muted.mixed(ink, 0.35), 1.8)),
            Self::Origin => Look::region(Pen::new(ink.faded(0.8), 1.4), muted.faded(0.3)),
            Self::Difference => {
                Look::region(Pen::new(highlight.mixed(ink, 0.15), 1.5), highlight.faded(0.33))
            }
            Self::Unconstrained => Look::region(Pen::new(muted, 1.4).with(Dash::Dashed), muted.faded(0.08)),
            Self::Lit => {
                Look::region(Pen::new(palette.counterpart, 1.5), palette.counterpart.mixed(background, 0.55))
            }
            Self::PartialDifference | Self::LostEarlier => {
                Look::region(Pen::new(highlight.mixed(ink, 0.15), 1.0), highlight.mixed(background, 0.1))
            }
            Self::Core(method) => Look::region(
                Pen { width: 2.0, ..palette.look(method).pen },
                palette.color(method).mixed(background, 0.62),
            ),
            Self::Allowed(rank) => Look::region(
                Pen::new(ink.faded(0.75), 1.2).with([Dash::Dashed, Dash::Dotted, Dash::Solid][rank % 3]),
                ink.faded(0.05),
            ),
        }
    }

    /// Roles are painted in this order, and within one the largest set first.
    fn depth(self) -> u8 {
        match self {
            Self::Trail(..) | Self::Unconstrained => 0,
            Self::Difference => 1,
            Self::PartialDifference => 2,
            Self::Lit => 3,
            Self::LostEarlier => 4,
            Self::Allowed(_) => 5,
            // It is hollow, so it hides nothing and must not be hidden.
            Self::Estimate(method) if !method.is_guaranteed() => 7,
            Self::Estimate(_) | Self::Core(_) => 6,
            Self::Origin | Self::Pinned(..) | Self::Refuted(_) | Self::Last(_) | Self::ExactLimit => 7,
        }
    }
}

/// The band `{z : normal · z ∈ range}`, over the variables of a projection.
#[derive(Clone, Debug)]
pub struct Strip {
    pub normal: Vec<f64>,
    pub range: Interval,
}

impl Strip {
    /// The normal within a pair of the variables, if the strip involves no other.
    pub fn normal_in(&self, pair: [usize; 2]) -> Option<[f64; 2]> {
        let is_elsewhere =
            self.normal.iter().enumerate().any(|(i, weight)| *weight != 0.0 && !pair.contains(&i));
        (!is_elsewhere).then(|| pair.map(|i| self.normal[i]))
    }
}

/// One set in a picture.
#[derive(Clone, Debug)]
pub struct Layer {
    pub role: Role,
    /// Empty to stay out of the legend.
    pub label: String,
    /// One for each of the projection's pairs.
    pub outlines: Vec<Outline>,
    pub mesh: Option<Mesh>,
    /// Drawn instead of an outline in a pair that holds all of it.
    pub strip: Option<Strip>,
    /// The range of each of the projection's variables, unless the set is empty.
    pub sides: Option<Vec<Interval>>,
}

impl Layer {
    pub fn new<'a>(
        role: Role,
        label: impl Into<String>,
        set: impl Into<Body<'a>>,
        projection: &Projection,
    ) -> Self {
        let (variables, pairs) = (projection.variables(), projection.pairs());
        let set: Body = set.into();
        let outlines = set.outlines(&pairs.iter().map(|pair| pair.map(|i| variables[i])).collect::<Vec<_>>());
        let side = |i: usize| {
            let (outline, pair) = outlines.iter().zip(&pairs).find(|(_, pair)| pair.contains(&i))?;
            outline
                .vertices()
                .map(|vertex| Interval::point(vertex[usize::from(pair[1] == i)]))
                .reduce(Interval::hull)
        };
        let is_solid = match role {
            Role::Trail(..) | Role::Allowed(_) => false,
            Role::ExactLimit => set.enclosure.constraint_count() <= MOST_MESHED_EXACT_CONSTRAINTS,
            _ => set.enclosure.constraint_count() <= MOST_MESHED_CONSTRAINTS,
        };
        let mesh = match projection {
            Projection::Space(axes) if is_solid => Some(set.mesh(*axes, MESH_TOLERANCE)),
            _ => None,
        };
        Self {
            role,
            label: label.into(),
            sides: (0..variables.len()).map(side).collect(),
            outlines,
            mesh,
            strip: None,
        }
    }

    /// Orders sets by size in a way that still works for flat ones.
    fn rough_size(&self, scales: &[f64], pairs: &[[usize; 2]]) -> f64 {
        let area = |(outline, [x, y]): (&Outline, &[usize; 2])| outline.area() / scales[*x] / scales[*y];
        let widths = self.sides.iter().flatten().zip(scales).map(|(side, scale)| side.width() / scale);
        self.outlines.iter().zip(pairs).map(area).sum::<f64>() + 1e-6 * widths.sum::<f64>()
    }
}

#[derive(Clone, Debug)]
pub struct Picture {
    pub projection: Projection,
    /// The display name of each of the projection's variables.
    pub names: Vec<String>,
    /// In the order of the legend.
    pub layers: Vec<Layer>,
    pub truth: Vec<Option<f64>>,
    /// Points to keep in view, besides the sets.
    pub landmarks: Vec<Vec<f64>>,
    pub arrows: Option<Arrows>,
}

impl Picture {
    pub fn new(job: &Job, k: usize, projection: Projection, layers: Vec<Layer>) -> Self {
        let variables = projection.variables().iter();
        Self {
            names: variables
                .clone()
                .map(|&variable| display_name(&job.names().variables[variable]))
                .collect(),
            truth: variables.map(|&variable| job.record().truth(k, variable)).collect(),
            landmarks: Vec::new(),
            arrows: None,
            projection,
            layers,
        }
    }

    /// What a camera should show of the projection's variable `i`.
    pub fn subject(&self, i: usize) -> Option<Interval> {
        let sides = |keeps: fn(Role) -> bool| {
            self.layers
                .iter()
                .filter(move |layer| keeps(layer.role))
                .filter_map(move |layer| Some(layer.sides.as_ref()?[i]))
        };
        let compared = fitted(
            sides(|role| {
                matches!(role, Role::Estimate(_) | Role::Core(_) | Role::Pinned(..) | Role::Refuted(_))
            }),
            WIDEST_FITTED,
        );
        let whole = sides(|role| {
            !matches!(
                role,
                Role::Estimate(_) | Role::Pinned(..) | Role::Refuted(_) | Role::Trail(..) | Role::Lit
            )
        });
        let points = self.landmarks.iter().map(|point| point[i]).chain(self.truth[i]).map(Interval::point);
        // A trail of a set that spills out of the view must not pull the view after it.
        let trail = sides(|role| matches!(role, Role::Trail(..)))
            .filter(|side| compared.is_some_and(|now| side.width() <= 4.0 * now.width()));
        compared.into_iter().chain(whole).chain(trail).chain(points).reduce(Interval::hull)
    }

    /// Whether a layer lies wholly outside a view with these ranges.
    pub fn is_out_of_view(&self, role: Role, ranges: &[Interval]) -> bool {
        let sides = self.layers.iter().filter(|layer| layer.role == role).flat_map(|layer| &layer.sides);
        sides.flatten().zip(ranges).any(|(side, range)| side.intersection(*range).is_none())
    }

    /// The size of a layer as the view shows it, and what that measure is called.
    pub fn size_of(&self, layer: &Layer) -> Option<(f64, String)> {
        let area = |layer: &Layer| layer.outlines[0].area();
        let box_area =
            |layer: &Layer| layer.sides.iter().flatten().take(2).map(|side| side.width()).product::<f64>();
        // A flat set has no area to lose, so it is measured along its longest side.
        let outer = self.layers.first()?;
        if area(outer) > 1e-9 * box_area(outer)
            && outer.sides.iter().flatten().all(|side| side.width() > 1e-12 * side.magnitude())
        {
            let is_plane = matches!(self.projection, Projection::Plane(_));
            return Some((
                area(layer),
                if is_plane {
                    "area".to_owned()
                } else {
                    format!("area in ({}, {})", self.names[0], self.names[1])
                },
            ));
        }
        let sides = outer.sides.as_ref()?;
        let spread = |i: &usize| sides[*i].width() / sides[*i].magnitude().max(1e-300);
        let axis = (0..sides.len()).max_by(|a, b| spread(a).total_cmp(&spread(b)))?;
        Some((layer.sides.as_ref()?[axis].width(), format!("width in {}", self.names[axis])))
    }

    /// The layers from back to front.
    pub fn back_to_front(&self) -> Vec<&Layer> {
        let scale = |i: usize| self.subject(i).map_or(1.0, |subject| subject.width().max(1e-150));
        let (scales, pairs): (Vec<f64>, _) =
            ((0..self.names.len()).map(scale).collect(), self.projection.pairs());
        let mut layers: Vec<_> =
            self.layers.iter().map(|layer| (layer, layer.rough_size(&scales, &pairs))).collect();
        layers.sort_by(|a, b| a.0.role.depth().cmp(&b.0.role.depth()).then(b.1.total_cmp(&a.1)));
        layers.into_iter().map(|(layer, _)| layer).collect()
    }

    fn pinned(&self, slot: usize) -> impl Iterator<Item = (Method, &Layer)> {
        self.layers.iter().filter_map(move |layer| match layer.role {
            Role::Pinned(method, own) if own == slot => Some((method, layer)),
            _ => None,
        })
    }

    /// Gives the sets of a pinned run their one entry in the legend.
    pub fn name_pin(&mut self, slot: usize, name: String) {
        let is_its = |layer: &&mut Layer| matches!(layer.role, Role::Pinned(_, own) if own == slot);
        if let Some(first) = self.layers.iter_mut().find(is_its) {
            first.label = name;
        }
    }

    /// The legend. `note` may add a word to a layer's label.
    pub fn legend(&self, palette: &Palette, note: impl Fn(&Layer) -> Option<&'static str>) -> Vec<Entry> {
        let entry = |layer: &Layer| {
            let (note, look) = match layer.role {
                // One entry stands for all the sets of a pin.
                Role::Pinned(_, slot) => {
                    let (methods, layers): (Vec<Method>, Vec<&Layer>) = self.pinned(slot).unzip();
                    (layers.into_iter().find_map(&note), palette.pin_key(&methods, slot))
                }
                role => (note(layer), role.look(palette)),
            };
            (note.map_or_else(|| layer.label.clone(), |note| format!("{} ({note})", layer.label)), look)
        };
        let truth = self.truth.iter().any(Option::is_some).then(|| ("Truth".to_owned(), palette.truth()));
        self.layers
            .iter()
            .filter(|layer| !layer.label.is_empty())
            .map(entry)
            .chain(self.arrows.iter().flat_map(|arrows| arrows.legend(palette)))
            .chain(truth)
            .collect()
    }
}
