//! The picture of one moment of a run, composed from the methods' frames.

use super::anatomy::Anatomy;
use super::arrows::Part;
use super::picture::{Layer, Picture, Projection, Role, Strip};
use crate::estimator::{Method, Stages};
use crate::figure::drawing::style::display_name;
use crate::interval::Interval;
use crate::matrix::kernels::dot;
use crate::run::{Frame, Job};
use crate::scenario::Stage;
use crate::sets::{Body, ConstrainedZonotope, Norm};

pub const STAGES: [Stage; 4] = [Stage::Predict, Stage::Update, Stage::Reduce, Stage::Result];
pub const TRAIL_FRAMES: usize = 12;
/// With more readings than this, drawing what each allows would hide the sets.
const MOST_READINGS_DRAWN: usize = 3;

/// What a still is of.
#[derive(Clone, Debug, PartialEq)]
pub struct StillRequest {
    pub k: usize,
    pub stage: Stage,
    /// The method whose stages are shown.
    pub focus: Method,
    pub projection: Projection,
}

pub struct Still {
    pub k: usize,
    pub stage: Stage,
    pub focus: Method,
    pub picture: Picture,
    /// The size of every method's reported set, and of the pinned ones.
    pub sizes: Vec<ProjectedSize>,
    /// The sets that the focused method went through.
    pub stages: Stages,
    /// The focused method's reported set.
    reported: Option<ConstrainedZonotope>,
}

/// How large a set is in the variables on show.
pub struct ProjectedSize {
    pub role: Role,
    /// For each pair of them.
    pub areas: Vec<f64>,
    pub widths: Vec<f64>,
}

impl ProjectedSize {
    fn of(layer: &Layer) -> Self {
        Self {
            role: layer.role,
            areas: layer.outlines.iter().map(|outline| outline.area()).collect(),
            widths: layer.sides.iter().flatten().map(|side| side.width()).collect(),
        }
    }
}

impl Still {
    /// Each of `frames` comes with its role: an estimate, a pinned one, or a trail.
    pub fn compose(
        request: StillRequest,
        job: &Job,
        frames: impl Iterator<Item = (Role, Frame, Stages)>,
    ) -> Self {
        let StillRequest { k, stage, focus, projection } = request;
        let flat = Projection::Pairs(projection.variables().to_vec());
        let picture = Picture::new(job, k, projection, Vec::new());
        let (sizes, stages, reported) = Default::default();
        let mut still = Self { k, stage, focus, picture, sizes, stages, reported };
        for (role, frame, stages) in frames {
            let reported = frame.outcome.ok().map(|estimate| estimate.set().clone());
            if stage == Stage::Result || matches!(role, Role::Pinned(..)) {
                add_result(&mut still.picture, role, reported.as_ref(), &stages);
            } else if let Some(set) = &reported {
                still.sizes.push(ProjectedSize::of(&Layer::new(
                    role,
                    "",
                    Body::new(set, stages.norm),
                    &flat,
                )));
            }
            if role == Role::Estimate(focus) {
                (still.stages, still.reported) = (stages, reported);
            }
        }
        still.sizes.extend(still.picture.layers.iter().map(ProjectedSize::of));
        add_stage_layers(&mut still, job);
        still
    }

    /// The set that the stage ends with.
    pub fn set(&self) -> Option<&ConstrainedZonotope> {
        match self.stage {
            Stage::Predict => self.stages.predicted.as_ref(),
            Stage::Update => self.stages.updated.as_ref(),
            Stage::Reduce => self.stages.reduced.as_ref(),
            Stage::Result => self.reported.as_ref(),
        }
    }

    /// Draws the parts of the focused method's set, if it has one, in place of the other methods.
    pub fn add_anatomy(&mut self, job: &Job, lit: Option<Part>) -> Option<Anatomy> {
        let set = self.set()?.clone();
        self.picture.layers.retain(|layer| !matches!(layer.role, Role::Pinned(..)));
        if self.stages.norm == Norm::Euclidean {
            let is_estimate = |role: Role| matches!(role, Role::Estimate(_));
            self.picture
                .layers
                .retain(|layer| !is_estimate(layer.role) || layer.role == Role::Estimate(self.focus));
            return Some(Anatomy::of_ellipsoid(&mut self.picture, set, lit));
        }
        if self.stage == Stage::Reduce {
            let [before, after] = self.stages.own.as_ref()?;
            let limits = job.settings.limits;
            // A method that reduces anything but its updated set has no list of steps to show.
            let is_plain = before.clone().reduced_in_halves(limits, None)[1] == *after;
            let mut reduction_steps = is_plain.then(|| before.reduction_steps(limits)).flatten();
            for step in reduction_steps.iter_mut().flatten().filter(|_| before.dimension() < set.dimension())
            {
                step.after = step.after.cartesian_product(&job.system().parameters.set);
            }
            return Some(Anatomy::of_reduction(
                &mut self.picture,
                self.stages.updated.clone()?,
                reduction_steps,
                lit,
            ));
        }
        if self.stage == Stage::Result {
            self.picture.layers.retain(|layer| layer.role == Role::Estimate(self.focus));
        }
        Some(Anatomy::of_set(&mut self.picture, set, lit))
    }
}

fn add_result(picture: &mut Picture, role: Role, reported: Option<&ConstrainedZonotope>, stages: &Stages) {
    let (role, label, set) = match (role, reported) {
        (Role::Estimate(method), Some(_)) => (role, method.description().short_name.to_owned(), reported),
        (Role::Estimate(method), None) => (
            Role::Refuted(method),
            format!("{} (refuted prediction)", method.description().short_name),
            stages.predicted.as_ref(),
        ),
        (Role::Last(method), _) => {
            (role, format!("{} (its last set)", method.description().short_name), reported)
        }
        _ => (role, String::new(), reported),
    };
    picture
        .layers
        .extend(set.map(|set| Layer::new(role, label, Body::new(set, stages.norm), &picture.projection)));
}

fn add_stage_layers(Still { k, stage, focus, picture, stages, .. }: &mut Still, job: &Job) {
    let core = Role::Core(*focus);
    let has_two_halves = stages.eliminated != stages.updated && stages.sizes[0][1] > stages.sizes[1][1];
    let sets = match stage {
        Stage::Result => {
            // Where a reading refutes the prediction, the picture shows how far off it is.
            if let (Some(predicted), None) = (&stages.predicted, &stages.updated) {
                add_readings(picture, job, *k, predicted);
                picture
                    .layers
                    .retain(|layer| !matches!(layer.role, Role::Allowed(_)) || layer.sides.is_none());
            }
            return;
        }
        Stage::Predict if *k == 0 => vec![(core, "Prior set", &stages.predicted)],
        Stage::Predict => {
            vec![(Role::Origin, "Last frame's set", &stages.previous), (core, "Predicted", &stages.predicted)]
        }
        Stage::Update if stages.updated.is_none() => vec![(Role::Difference, "Predicted", &stages.predicted)],
        Stage::Update => vec![
            (Role::Difference, "Predicted, and cut away", &stages.predicted),
            (core, "Kept", &stages.updated),
        ],
        Stage::Reduce if has_two_halves => vec![
            (core, "Before", &stages.updated),
            (Role::PartialDifference, "Added by dropping constraints", &stages.eliminated),
            (Role::Difference, "Added by dropping generators", &stages.reduced),
        ],
        Stage::Reduce => {
            vec![(core, "Before", &stages.updated), (Role::Difference, "Added", &stages.reduced)]
        }
    };
    let layers = sets.into_iter().filter_map(|(role, label, set)| {
        Some(Layer::new(role, label, Body::new(set.as_ref()?, stages.norm), &picture.projection))
    });
    // They go before any pinned sets, since the first layer is the one that sizes are measured by.
    let layers: Vec<Layer> = layers.collect();
    picture.layers.splice(..0, layers);
    if let (Stage::Update, Some(predicted)) = (stage, &stages.predicted) {
        add_readings(picture, job, *k, predicted);
    }
}

/// Adds what each reading allows. That is a strip only if the output is affine in the variables
/// on show. Otherwise it is the part of the prediction that agrees with the reading, projected.
fn add_readings(picture: &mut Picture, job: &Job, k: usize, predicted: &ConstrainedZonotope) {
    let step = job.step_data(k);
    let Ok(observation) = step.observe_outputs(predicted, || predicted.interval_hull()) else {
        return;
    };
    let variables = picture.projection.variables().to_vec();
    let bands = observation.allowed.interval_hull();
    let middle: Vec<f64> = picture
        .layers
        .iter()
        .take(1)
        .flat_map(|layer| layer.sides.iter().flatten())
        .map(|side| side.midpoint())
        .collect();
    for (row, (output, _)) in step.read().enumerate().filter(|_| bands.len() <= MOST_READINGS_DRAWN) {
        let normal = observation.jacobian.row(row);
        let is_in_view = normal
            .iter()
            .enumerate()
            .all(|(variable, weight)| *weight == 0.0 || variables.contains(&variable));
        let strip = (is_in_view && step.system.output.function.is_affine() && predicted.dimension() > 1)
            .then(|| Strip {
                normal: variables.iter().map(|&variable| normal[variable]).collect(),
                range: bands[row] + Interval::point(dot(normal, &observation.anchor)),
            });
        let is_strip = strip.is_some() && matches!(picture.projection, Projection::Plane(_));
        let name = display_name(&job.names().outputs[output]);
        let agreeing = predicted
            .where_image_in(&observation.image.projected([row]), &observation.allowed.projected([row]));
        let label =
            if is_strip { format!("Allowed by {name}") } else { format!("Predicted and allowed by {name}") };
        let mut layer = Layer::new(Role::Allowed(row), label, &agreeing, &picture.projection);
        if let (Some(strip), None) = (&strip, &layer.sides) {
            picture.landmarks.extend(nearest_point(strip, &middle, picture));
        }
        layer.strip = strip;
        if layer.sides.is_some() || is_strip {
            picture.layers.push(layer);
        }
    }
}

/// The point of a strip that is nearest to `from` on screen, to keep a missed strip in view.
fn nearest_point(strip: &Strip, from: &[f64], picture: &Picture) -> Option<Vec<f64>> {
    let widths = picture.layers.first()?.sides.as_ref()?.iter().map(|side| side.width());
    let direction: Vec<f64> =
        strip.normal.iter().zip(widths).map(|(weight, width)| weight * width * width).collect();
    let distance = (strip.range.midpoint() - dot(&strip.normal, from)) / dot(&strip.normal, &direction);
    distance.is_finite().then(|| from.iter().zip(direction).map(|(x, step)| x + distance * step).collect())
}
