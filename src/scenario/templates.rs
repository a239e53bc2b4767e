//! Starting points for new scenarios.

use super::compile::numbered_names;
use super::definition::{Data, Definition, Model, Opening, Rows, Shape, VERSION};
use crate::estimator::OnInconsistency;
use crate::problem::random::Random;
use crate::sets::reduction::Reduction;

/// A start for a model given as differential equations.
pub const DIFFERENTIAL: &str = include_str!("../../scenarios/templates/differential.ron");
/// A start for a curve fit, which has no states.
pub const STATIC: &str = include_str!("../../scenarios/templates/static.ron");
/// A start for a model given as matrices.
pub const LINEAR: &str = include_str!("../../scenarios/templates/linear.ron");
/// A start for a model given as difference equations.
pub const NONLINEAR: &str = include_str!("../../scenarios/templates/nonlinear.ron");
/// A start for a drug that is swallowed once, by one subject or several.
pub const ORAL_DOSE: &str = include_str!("../../scenarios/templates/oral-dose.ron");
/// A start for a drug that is injected at some of the rows.
pub const REPEATED_DOSES: &str = include_str!("../../scenarios/templates/repeated-doses.ron");
/// A start for a plant that follows its input with a lag.
pub const STEP_RESPONSE: &str = include_str!("../../scenarios/templates/step-response.ron");

/// The sizes of a random linear system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recipe {
    pub states: usize,
    pub parameters: usize,
    pub outputs: usize,
    pub seed: u64,
}

impl Recipe {
    pub const PAPER: Self = Self { states: 10, parameters: 6, outputs: 6, seed: 1 };

    /// A system drawn as in the paper's linear example, with entries rounded to four decimals.
    ///
    /// The paper's ten states have `|a| ≤ 1/7`. Other sizes keep about its spectral radius.
    pub fn draw(self) -> Definition {
        let Self { states, parameters, outputs, seed } = self;
        // Streams 0 to 3 belong to the simulation.
        let mut random = Random::new(seed, 4);
        let mut matrix = |height: usize, width: usize, bound: f64| -> Rows {
            let mut entry = || (random.signed() * bound * 1e4).trunc() / 1e4;
            (0..if width == 0 { 0 } else { height }).map(|_| (0..width).map(|_| entry()).collect()).collect()
        };
        let model = Model::Linear {
            e: Rows::new(),
            a: matrix(states, states, (10.0 / states as f64).sqrt() / 7.0),
            b_p: matrix(states, parameters, 1.0),
            c: matrix(outputs, states, 0.25),
            d_p: matrix(outputs, parameters, 1.0),
            b_u: Rows::new(),
            b_w: Rows::new(),
            d_u: Rows::new(),
            d_v: Rows::new(),
        };
        let mut prior = |count: usize| Shape::Box {
            center: (0..count).map(|_| random.below(13) as f64 - 6.0).collect(),
            radius: vec![0.5; count],
        };
        let noise = |count: usize| Shape::Box { center: vec![0.0; count], radius: vec![0.05; count] };
        let dimension = states + parameters;
        Definition {
            version: VERSION,
            name: "Random linear system".to_owned(),
            description: "Drawn by the recipe of Rego, Locatelli, Raimondo and Raffo (2022).".to_owned(),
            exercise: String::new(),
            sketch: None,
            states: numbered_names('x', states),
            parameters: numbered_names('p', parameters),
            inputs: Vec::new(),
            outputs: numbered_names('y', outputs),
            model,
            time: None,
            start_time: None,
            facts: Vec::new(),
            derived: Vec::new(),
            per_experiment: Vec::new(),
            errors: Default::default(),
            initial_set: prior(states),
            parameter_set: (parameters > 0).then(|| prior(parameters)),
            process_noise: noise(states),
            measurement_noise: noise(outputs),
            data: Data::simulated(200, seed),
            reduction: Some(Reduction::new((dimension * 70).div_ceil(16), (dimension * 20).div_ceil(16))),
            on_inconsistency: OnInconsistency::Stop,
            view: Opening::default(),
        }
    }
}
