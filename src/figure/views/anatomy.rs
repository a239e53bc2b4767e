//! What each part of a constrained zonotope does, in a picture and in words.

use super::arrows::{Arrows, Part};
use super::picture::{Layer, Picture, Projection, Role};
use crate::figure::drawing::style::display_name;
use crate::figure::plots::axis::typeset;
use crate::run::loss::growth;
use crate::sets::ConstrainedZonotope;
use crate::sets::reduction::ReductionStep;
use crate::text::{count, percent};

/// A longer sum or list would not be read.
const MOST_LISTED: usize = 4;
/// A smaller share would be written as 0%.
const LEAST_SHARE: f64 = 5e-4;

/// One step of a reduction, for a list.
#[derive(Clone, Debug)]
pub struct Cost {
    /// What went. The first stands for the step.
    pub parts: Vec<Part>,
    pub name: String,
    /// What the step added in the view, as a share of the size before the reduction.
    pub growth: f64,
}

#[derive(Clone, Debug)]
pub struct Anatomy {
    /// For a reduction, the set before it.
    pub set: ConstrainedZonotope,
    pub lit: Option<Part>,
    pub costs: Vec<Cost>,
    /// What the view measures, such as "area".
    pub measure: String,
    /// Of the part that is lit, or else of the whole.
    pub explanation: String,
    /// What to try next, for where the numbers are on show.
    pub prompt: &'static str,
}

impl Anatomy {
    fn new(picture: &Picture, set: ConstrainedZonotope, lit: Option<Part>) -> Self {
        let lit = lit.filter(|part| match *part {
            Part::Center => true,
            Part::Generator(j) => j < set.generator_count(),
            Part::Constraint(i) => i < set.constraint_count(),
        });
        let measured = picture.layers.first().and_then(|layer| picture.size_of(layer));
        let measure = measured.map_or_else(|| "size".to_owned(), |(_, measure)| measure);
        Self { set, lit, costs: Vec::new(), measure, explanation: String::new(), prompt: "" }
    }

    /// Adds the parts of `set` to a picture that shows it.
    pub fn of_set(picture: &mut Picture, set: ConstrainedZonotope, lit: Option<Part>) -> Self {
        let mut anatomy = Self::new(picture, set, lit);
        let is_cut = anatomy.set.constraint_count() > 0;
        if is_cut {
            add(picture, Role::Unconstrained, "Without constraints", &anatomy.set.relaxed());
        }
        anatomy.explanation = match anatomy.lit {
            Some(Part::Generator(j)) if !anatomy.steps(picture, j).is_empty() => {
                add(picture, Role::Lit, "", &without_generator(&anatomy.set, j));
                let whole = if is_cut { "the dashed zonotope" } else { "the whole set" };
                format!(
                    "{} Slide the violet shape along it, both ways, and it sweeps out {whole}.",
                    anatomy.explain(picture, Part::Generator(j))
                )
            }
            Some(part) => anatomy.explain(picture, part),
            None if is_cut => {
                "Start at the centre c, and add each generator times a weight ξ between −1 and 1: that \
                fills the dashed zonotope. The constraints Aξ\u{a0}=\u{a0}b tie the weights together, and leave only \
                the solid part."
                    .to_owned()
            }
            None => {
                "Start at the centre c, and add each generator times a weight ξ between −1 and 1: that fills \
                this zonotope. With no constraint to cut it, it is symmetric."
                    .to_owned()
            }
        };
        if anatomy.lit.is_none() {
            anatomy.prompt =
                if is_cut { "Hover over a column of G or a row of A." } else { "Hover over a column of G." };
        }
        anatomy.add_arrows(picture);
        anatomy
    }

    /// The same for the ellipsoid inside the zonotope `set`.
    pub fn of_ellipsoid(picture: &mut Picture, set: ConstrainedZonotope, lit: Option<Part>) -> Self {
        let mut anatomy = Self::new(picture, set, lit);
        add(picture, Role::Unconstrained, "The zonotope around it", &anatomy.set);
        anatomy.explanation = match anatomy.lit {
            Some(part) => anatomy.explain(picture, part),
            None => "Start at the centre c, and add each generator times a weight ξ. Weights whose squares add up \
                to at most 1 fill the ellipsoid. Any between −1 and 1 would fill the dashed zonotope."
                .to_owned(),
        };
        anatomy.add_arrows(picture);
        anatomy
    }

    /// The same for a set that is about to be reduced, in these steps if they are known.
    pub fn of_reduction(
        picture: &mut Picture,
        set: ConstrainedZonotope,
        steps: Option<Vec<ReductionStep>>,
        lit: Option<Part>,
    ) -> Self {
        let mut anatomy = Self::new(picture, set, lit);
        let overview = match steps.as_deref() {
            None => {
                "This reduction cannot be told part by part: the method rebuilds its set from earlier frames, \
                or drops constraints by the hundred. These are the numbers before it."
            }
            Some([]) => "The set is within the limits, so this reduction gave up nothing.",
            Some(_) => {
                "These are the numbers before the reduction, with what it gave up in red. Hover over a \
                step below to see what it added."
            }
        };
        let steps = steps.unwrap_or_default();
        let sets: Vec<_> =
            std::iter::once(&anatomy.set).chain(steps.iter().map(|step| &step.after)).collect();
        let sizes: Vec<f64> = sets.iter().map(|set| size(picture, set)).collect();
        let cost = |(step, pair): (&ReductionStep, &[f64])| {
            cost(step, growth(sizes[0], sizes[0] + pair[1] - pair[0]))
        };
        anatomy.costs = steps.iter().zip(sizes.windows(2)).map(cost).collect();
        let lit_step =
            anatomy.lit.and_then(|lit| anatomy.costs.iter().position(|cost| cost.parts.contains(&lit)));
        anatomy.explanation = match (lit_step, anatomy.lit) {
            (Some(i), _) => {
                add(picture, Role::Lit, "", sets[i + 1]);
                add(picture, Role::LostEarlier, "", sets[i]);
                anatomy.explain_step(&steps[i], anatomy.costs[i].growth)
            }
            (None, Some(part)) => anatomy.explain(picture, part),
            (None, None) => overview.to_owned(),
        };
        anatomy.add_arrows(picture);
        anatomy
    }

    pub fn gone(&self) -> Vec<Part> {
        self.costs.iter().flat_map(|cost| cost.parts.clone()).collect()
    }

    fn add_arrows(&self, picture: &mut Picture) {
        let arrows = Arrows::new(&self.set, picture.projection.variables(), self.lit, self.gone());
        picture.landmarks.push(arrows.center.clone());
        picture.landmarks.extend((0..arrows.generators.len()).map(|j| arrows.along(j, 1.0)));
        picture.arrows = Some(arrows);
    }

    /// How far generator `j` moves each variable on show, in words.
    fn steps(&self, picture: &Picture, j: usize) -> Vec<String> {
        let steps =
            picture.projection.variables().iter().map(|&variable| self.set.generators()[(variable, j)]);
        let named = steps.zip(&picture.names).filter(|(step, _)| *step != 0.0);
        let mut steps: Vec<String> =
            named.map(|(step, name)| format!("{name} by {}", typeset(step, 3))).collect();
        steps.dedup();
        steps
    }

    /// Says what a part does. A constraint is drawn too.
    fn explain(&self, picture: &mut Picture, part: Part) -> String {
        match part {
            Part::Center => {
                "The centre c is the point at which every weight is 0. The constraints may rule that \
                out, so it need not lie in the set."
                    .to_owned()
            }
            Part::Generator(j) => self.explain_generator(picture, j),
            Part::Constraint(i) => {
                let freed = without_constraint(&self.set, i);
                let effect = match growth(size(picture, &self.set), size(picture, &freed)) {
                    share if share > LEAST_SHARE => format!(
                        "It cuts away the violet part: without it, the {} would be {} larger.",
                        self.measure,
                        percent(share)
                    ),
                    share if share.is_nan() => {
                        "Without it, the set would take in the violet part.".to_owned()
                    }
                    _ => "In this view it cuts away nothing that the others leave.".to_owned(),
                };
                add(picture, Role::Lit, "", &freed);
                format!(
                    "Constraint {} allows only the weights with {}. {effect}",
                    i + 1,
                    equation(&self.set, i)
                )
            }
        }
    }

    fn explain_generator(&self, picture: &Picture, j: usize) -> String {
        let (steps, number) = (self.steps(picture, j), j + 1);
        if !steps.is_empty() {
            return format!("At full weight, generator {number} moves {}.", listed(steps));
        }
        let holders = self.set.constraints().0.column(j).enumerate().filter(|(_, entry)| *entry != 0.0);
        match &holders.map(|(i, _)| i).collect::<Vec<_>>()[..] {
            [] => format!("Generator {number} moves none of the variables on show, so it has no arrow."),
            rows => format!(
                "Generator {number} has no arrow here. Its weight gives {} some slack, as the noise of a reading \
                does, so that the cut is a band and not a line.",
                numbered("constraint", rows)
            ),
        }
    }

    fn explain_step(&self, step: &ReductionStep, growth: f64) -> String {
        let action = match (step.constraint, &step.generators[..]) {
            (Some(i), [j]) => format!(
                "The reduction solved constraint {} for the weight {weight}, and so forgot that {weight} must stay \
                between −1 and 1.",
                i + 1,
                weight = weight_name(*j)
            ),
            (Some(i), _) => format!("The reduction dropped constraint {}.", i + 1),
            (None, merged) => format!(
                "The reduction took out {}, and made up for that with longer or new ones.",
                numbered("generator", merged)
            ),
        };
        if growth > LEAST_SHARE {
            format!("{action} That added the violet part, {} of the {}.", percent(growth), self.measure)
        } else {
            format!("{action} That added nothing that shows in this view.")
        }
    }
}

fn add(picture: &mut Picture, role: Role, label: &str, set: &ConstrainedZonotope) {
    picture.layers.push(Layer::new(role, label, set, &picture.projection));
}

fn size(picture: &Picture, set: &ConstrainedZonotope) -> f64 {
    // In 3D, a mesh would be slow, and is not what is measured.
    let flat = Projection::Pairs(picture.projection.variables().to_vec());
    picture.size_of(&Layer::new(Role::Lit, "", set, &flat)).map_or(f64::NAN, |(size, _)| size)
}

fn cost(step: &ReductionStep, growth: f64) -> Cost {
    let generators = numbered("generator", &step.generators);
    let name = match step.constraint {
        Some(i) if step.generators.is_empty() => format!("Constraint {}", i + 1),
        Some(i) => format!("Constraint {}, with {generators}", i + 1),
        None => format!("Merged away: {generators}"),
    };
    let parts = step
        .constraint
        .map(Part::Constraint)
        .into_iter()
        .chain(step.generators.iter().copied().map(Part::Generator));
    Cost { parts: parts.collect(), name, growth }
}

/// The zonotope of `set`, less one generator.
fn without_generator(set: &ConstrainedZonotope, j: usize) -> ConstrainedZonotope {
    let mut generators = set.generators().clone();
    generators.remove_column(j);
    ConstrainedZonotope::unconstrained(set.center().to_vec(), generators)
}

fn without_constraint(set: &ConstrainedZonotope, i: usize) -> ConstrainedZonotope {
    let mut freed = set.clone();
    freed.drop_constraint(i);
    freed
}

pub fn weight_name(j: usize) -> String {
    display_name(&format!("ξ{}", j + 1))
}

/// Row `i` of `Aξ = b`. A line never breaks after a sign.
fn equation(set: &ConstrainedZonotope, i: usize) -> String {
    let (a, b) = set.constraints();
    let terms: Vec<_> = a.row(i).iter().enumerate().filter(|(_, entry)| **entry != 0.0).collect();
    let term = |&(j, entry): &(usize, &f64)| {
        let factor = Some(typeset(entry.abs(), 2)).filter(|factor| factor != "1").unwrap_or_default();
        format!("{}\u{a0}{factor}{}", if *entry < 0.0 { '−' } else { '+' }, weight_name(j))
    };
    let rest = (terms.len() > MOST_LISTED).then(|| "+\u{a0}…".to_owned());
    let sum = terms.iter().take(MOST_LISTED).map(term).chain(rest).collect::<Vec<_>>().join(" ");
    let sum = match sum.split_once('\u{a0}') {
        Some((sign, rest)) => format!("{}{rest}", sign.trim_start_matches('+')),
        None => "0".to_owned(),
    };
    format!("{sum} =\u{a0}{}", typeset(b[i], 3))
}

/// Such as "generator 2" or "generators 2, 5 and 6".
fn numbered(noun: &str, indices: &[usize]) -> String {
    match indices {
        [only] => format!("{noun} {}", only + 1),
        _ if indices.len() > MOST_LISTED => count(indices.len(), noun),
        _ => format!("{noun}s {}", listed(indices.iter().map(|i| (i + 1).to_string()).collect())),
    }
}

fn listed(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
