//! The motion of a system's states into one frame, in each form that a method can ask for.
//!
//! It covers the first states of an experiment, a step of a difference equation, and the jump at a row with
//! the flow to the next, so that no method needs to tell them apart.

use std::sync::LazyLock;

use super::enclosure::{Flow, Stall, StepObserver};
use super::integrator::Integrator;
use super::tuning::Tolerances;
use crate::interval::Interval;
use crate::matrix::Matrix;
use crate::model::{
    Detail, Expansion, Function, GivenSet, Linearization, Region, Relaxation, System, Undefined,
};
use crate::sets::ConstrainedZonotope;

#[derive(Clone, Copy)]
pub struct Transition<'a> {
    system: &'a System,
    known: &'a [f64],
    law: Law<'a>,
}

#[derive(Clone, Copy)]
enum Law<'a> {
    /// `x⁺ = f(x, p, w)`.
    Map {
        function: &'a Function,
        noise: &'a GivenSet,
    },
    Flow(Flow<'a>),
}

/// Why the states have no enclosure.
#[derive(Clone, Debug)]
pub enum Failure {
    Undefined(Undefined),
    Stalled(Stall),
}

impl Failure {
    pub fn describe(&self, system: &System) -> String {
        match self {
            Self::Undefined(Undefined { equation, cause }) => {
                format!("the equation of {} {cause}", system.names.variables[*equation])
            }
            Self::Stalled(stall) => stall.describe(system),
        }
    }

    /// The states as far as they were enclosed, if that was part of the way.
    pub fn so_far(&self) -> Option<&Relaxation> {
        match self {
            Self::Undefined(_) => None,
            Self::Stalled(stall) => Some(&stall.so_far),
        }
    }
}

/// The next states as a relaxation, whose unknowns are the states, the parameters and then `noise`.
#[derive(Clone, Debug)]
pub struct RelaxedTransition {
    pub relaxation: Relaxation,
    pub noise: ConstrainedZonotope,
}

impl RelaxedTransition {
    /// The joint set one frame on.
    pub fn image(&self, set: &ConstrainedZonotope) -> ConstrainedZonotope {
        self.relaxation.image(set, &self.noise)
    }
}

/// The next states from a box.
#[derive(Clone, Debug)]
pub struct BoxImage {
    pub states: Vec<Interval>,
    /// What led there, if that costs too much to find again.
    relaxation: Option<Relaxation>,
}

impl<'a> Transition<'a> {
    /// From the frame that has the `known` values to the next, with a process noise in `noise`.
    pub fn new(system: &'a System, noise: &'a GivenSet, known: &'a [f64], tolerances: Tolerances) -> Self {
        let law = if system.is_differential() {
            Law::Flow(Flow::new(system, noise, known, tolerances))
        } else {
            Law::Map { function: &system.next.function, noise }
        };
        Self { system, known, law }
    }

    /// From the prior to an experiment's first frame, which has the `known` values. `None` if the states
    /// start in the initial set as it is.
    pub fn into_first_frame(system: &'a System, known: &'a [f64]) -> Option<Self> {
        static NO_NOISE: LazyLock<GivenSet> = LazyLock::new(|| GivenSet::point(Vec::new()));
        Some(Self {
            system,
            known,
            law: Law::Map { function: system.initial_map.as_deref()?, noise: &NO_NOISE },
        })
    }

    /// The same, but a differential equation stops after `span`.
    pub fn lasting(mut self, span: f64) -> Self {
        if let Law::Flow(flow) = &mut self.law {
            flow.span = span;
        }
        self
    }

    /// Whether it takes many steps, so that its result is worth keeping.
    pub fn is_costly(&self) -> bool {
        matches!(self.law, Law::Flow(_))
    }

    /// Whether [`linearize`](Self::linearize) loses nothing.
    pub fn is_affine_map(&self) -> bool {
        matches!(self.law, Law::Map { function, .. } if function.is_affine())
    }

    /// How large the states are during the frame, if it has steps to watch.
    pub fn size(&self, start: &[Interval]) -> Option<f64> {
        match self.law {
            Law::Map { .. } => None,
            Law::Flow(flow) => Some(flow.size(start)),
        }
    }

    /// Relaxes the motion over a region of states and parameters.
    pub fn relax(
        &self,
        start: Region,
        detail: Detail,
        observer: &mut dyn StepObserver,
    ) -> Result<RelaxedTransition, Failure> {
        let (relaxation, noise) = match self.law {
            Law::Map { function, noise } => {
                let region = Region { sides: &[start.sides, &noise.hull].concat(), ..start };
                let relaxation = function.relax(self.system.layout().states(), region, self.known, detail);
                (relaxation.map_err(Failure::Undefined)?, noise.set.clone())
            }
            Law::Flow(flow) => (
                flow.enclose(start, observer).map_err(Failure::Stalled)?,
                ConstrainedZonotope::point(Vec::new()),
            ),
        };
        Ok(RelaxedTransition { relaxation, noise })
    }

    /// The paper's mean-value form over `set`. `hull` gives a box around the truth, and `expansion` says
    /// where in it to expand. An affine map calls neither.
    pub fn linearize(
        &self,
        set: &ConstrainedZonotope,
        hull: impl FnOnce() -> Vec<Interval>,
        expansion: impl FnOnce(&[Interval]) -> Expansion,
    ) -> Result<Linearization, Failure> {
        match self.law {
            Law::Map { function, noise } => {
                let states = Vec::from_iter(self.system.layout().states());
                function
                    .linearize(&states, set, noise, || expansion(&hull()), self.known)
                    .map_err(Failure::Undefined)
            }
            Law::Flow(flow) => {
                let motion = flow.enclose(Region { sides: &hull(), shape: Some(set) }, &mut ());
                let no_noise = ConstrainedZonotope::point(Vec::new());
                Ok(Linearization::of_relaxation(&motion.map_err(Failure::Stalled)?, set, &no_noise))
            }
        }
    }

    /// The noise whose values follow the parameters in [`tangent`](Self::tangent).
    pub fn noise(&self) -> &'a GivenSet {
        match self.law {
            Law::Map { noise, .. } => noise,
            Law::Flow(_) => &self.system.next.noise,
        }
    }

    /// The next states from one point of states, parameters and noises, and their derivatives along each
    /// column of `directions`. Nothing is enclosed, and a differential equation's noise stays constant.
    pub fn tangent(&self, point: &[f64], directions: &Matrix) -> (Vec<f64>, Matrix) {
        /// Central differences take this share of a direction.
        const SHARE: f64 = 1e-4;
        const TOLERANCE: f64 = 1e-9;
        let span = match self.law {
            Law::Map { function, .. } => {
                let (states, jacobian) = function.tangent(point, self.known);
                return (states, jacobian.times(directions));
            }
            Law::Flow(flow) => flow.span,
        };
        let mut states = vec![0.0; self.system.names.state_count];
        let mut slopes = Matrix::zeros(states.len(), directions.width());
        for j in 0..directions.width() {
            let lanes =
                point.iter().zip(directions.column(j)).map(|(x, d)| [*x, x + SHARE * d, x - SHARE * d]);
            let mut unknowns: Vec<[f64; 3]> = lanes.chain([[0.0; 3]]).collect();
            let mut integrator = Integrator::new(&self.system.next.function, TOLERANCE);
            integrator.advance(self.system, &mut unknowns, self.known, span, |_| ());
            for (i, (state, [at, ahead, behind])) in states.iter_mut().zip(unknowns).enumerate() {
                (*state, slopes[(i, j)]) = (at, (ahead - behind) / (2.0 * SHARE));
            }
        }
        (states, slopes)
    }

    /// The range of each next state over a box of states and parameters.
    pub fn forward(&self, sides: &[Interval]) -> Result<BoxImage, Failure> {
        match self.law {
            Law::Map { function, noise } => {
                let ranges = function.enclose(&[sides, &noise.hull].concat(), self.known);
                let states = ranges.into_iter().collect::<Result<_, _>>().map_err(Failure::Undefined)?;
                Ok(BoxImage { states, relaxation: None })
            }
            Law::Flow(flow) => {
                let motion =
                    flow.enclose(Region { sides, shape: None }, &mut ()).map_err(Failure::Stalled)?;
                Ok(BoxImage { states: motion.ranges.clone(), relaxation: Some(motion) })
            }
        }
    }

    /// The part of a box, whose image is `image`, that can lead into `targets`. `None` if there is none.
    pub fn backward(
        &self,
        image: &BoxImage,
        sides: Vec<Interval>,
        targets: &[Interval],
    ) -> Option<Vec<Interval>> {
        match (self.law, &image.relaxation) {
            (Law::Map { function, noise }, _) => {
                let targets: Vec<_> = targets.iter().copied().map(Some).collect();
                let mut kept =
                    function.contract(&[&sides[..], &noise.hull].concat(), self.known, &targets)?;
                kept.truncate(sides.len());
                Some(kept)
            }
            (Law::Flow(_), Some(motion)) => motion.contract(sides, targets),
            (Law::Flow(_), None) => Some(sides),
        }
    }
}
