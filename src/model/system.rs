//! A model with its priors and its noise sets.

use std::sync::Arc;

use super::{
    Clock, Derived, Descriptor, Detail, Facts, Function, GivenSet, Layout, Leaf, Moment, PathFacts, Pole,
    Region, Relaxation, Series, Undefined,
};
use crate::interval::Interval;
use crate::text::{listed, significant};

/// One side of a system: `f` with the process noise, or `g` with the measurement noise.
#[derive(Clone, Debug)]
pub struct Equations {
    pub function: Arc<Function>,
    pub noise: GivenSet,
}

/// The names of a system's variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// The states, then the parameters: the coordinates of every joint set.
    pub variables: Vec<String>,
    pub state_count: usize,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub constants: Vec<String>,
    /// The unit of the time, in the plural, if the data says.
    pub time_unit: Option<String>,
}

impl Names {
    /// Whether the same columns of data serve both.
    pub fn has_variables_of(&self, other: &Self) -> bool {
        (&self.variables, self.state_count, &self.inputs, &self.outputs)
            == (&other.variables, other.state_count, &other.inputs, &other.outputs)
    }

    pub fn parameters(&self) -> &[String] {
        &self.variables[self.state_count..]
    }
}

/// What the equations of the states mean.
#[derive(Clone, Debug)]
pub enum Motion {
    /// They give the next frame's states.
    Steps,
    /// They give the rates of change, and their last unknown is the time.
    Rates {
        /// Only very long rates have none.
        series: Option<Arc<Series>>,
        facts: Arc<PathFacts>,
        /// The states just after a row, from the states and the parameters at it.
        jump: Option<Arc<Function>>,
    },
}

/// Everything that an estimator knows before the first reading.
#[derive(Clone, Debug)]
pub struct System {
    pub names: Names,
    pub motion: Motion,
    pub next: Equations,
    /// If `next` was solved from equations with a matrix `E`.
    pub descriptor: Option<Arc<Descriptor>>,
    pub output: Equations,
    pub facts: Arc<Facts>,
    pub clock: Clock,
    /// When the initial set holds, if not at the first row.
    pub start_time: Option<f64>,
    pub initial: GivenSet,
    /// The first states, from a point of the initial set and the parameters. Without it, they are that point.
    pub initial_map: Option<Arc<Function>>,
    pub parameters: GivenSet,
    /// The variables, among the parameters, of which each experiment has a value of its own.
    pub per_experiment: Vec<usize>,
    pub derived: Arc<Derived>,
}

/// What a frame's readings leave of a box of states and parameters, and of the measurement noise.
pub struct Contracted {
    pub sides: Vec<Interval>,
    pub noise: Vec<Interval>,
}

impl System {
    pub fn layout(&self) -> Layout {
        Layout {
            state_count: self.names.state_count,
            parameter_count: self.names.parameters().len(),
            process_noise_count: self.next.noise.hull.len(),
            input_count: self.names.inputs.len() * if self.descriptor.is_some() { 2 } else { 1 },
        }
    }

    /// The known values of a frame with these inputs, and with those of the next frame.
    pub fn known(&self, moment: Moment, inputs: &[f64], next_inputs: &[f64]) -> Vec<f64> {
        if self.descriptor.is_some() {
            moment.known(&[inputs, next_inputs].concat())
        } else {
            moment.known(inputs)
        }
    }

    /// `X₀ × P`.
    pub fn prior(&self) -> GivenSet {
        GivenSet {
            set: self.initial.set.cartesian_product(&self.parameters.set),
            hull: [&self.initial.hull[..], &self.parameters.hull].concat(),
        }
    }

    /// Whether a variable is a parameter that all experiments have in common.
    pub fn is_shared(&self, variable: usize) -> bool {
        variable >= self.names.state_count && !self.per_experiment.contains(&variable)
    }

    /// The same system with every given set enclosed in a zonotope.
    pub fn unconstrained(&self) -> Self {
        let relax = |side: &Equations| Equations {
            function: side.function.clone(),
            noise: side.noise.unconstrained(),
        };
        Self {
            next: relax(&self.next),
            output: relax(&self.output),
            initial: self.initial.unconstrained(),
            parameters: self.parameters.unconstrained(),
            ..self.clone()
        }
    }

    /// The same system, taken to be defined at the truth: see [`Function::trimming`].
    pub fn trimming(&self) -> Self {
        let trim = |side: &Equations| Equations {
            function: Arc::new(Function::clone(&side.function).trimming()),
            noise: side.noise.clone(),
        };
        let initial_map = self.initial_map.as_deref().map(|map| Arc::new(map.clone().trimming()));
        Self { next: trim(&self.next), output: trim(&self.output), initial_map, ..self.clone() }
    }

    /// The same system with equations that are also defined where they were [0/0](super::removable) in the prior.
    pub fn regularized(mut self) -> Self {
        let (states, known) =
            (vec![Interval::ENTIRE; self.names.state_count], vec![f64::NAN; self.layout().known_count()]);
        let time = Vec::from_iter(self.is_differential().then_some(Interval::ENTIRE));
        for (side, time) in [(&mut self.output, Vec::new()), (&mut self.next, time)] {
            let sides = [&states[..], &self.parameters.hull, &side.noise.hull, &time].concat();
            if let Some(regular) = side.function.regularized(&sides, &known) {
                side.function = Arc::new(regular);
            }
        }
        self
    }

    /// The same system with equations that do not assume the facts, so that those can be checked.
    pub fn assuming_nothing(&self) -> Self {
        let bare = |side: &Equations| Equations {
            function: Arc::new(Function::clone(&side.function).without_facts()),
            noise: side.noise.clone(),
        };
        let mut system = Self { next: bare(&self.next), output: bare(&self.output), ..self.clone() };
        if let Motion::Rates { series, jump, .. } = &mut system.motion {
            *series = series.as_deref().map(|series| Arc::new(series.clone().without_facts()));
            *jump = jump.as_deref().map(|jump| Arc::new(jump.clone().without_facts()));
        }
        system
    }

    pub fn jump(&self) -> Option<&Function> {
        match &self.motion {
            Motion::Rates { jump, .. } => jump.as_deref(),
            Motion::Steps => None,
        }
    }

    /// Every function of the model but the derived quantities.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        let always = [&*self.next.function, &self.output.function, &self.facts.function];
        always.into_iter().chain(self.jump()).chain(self.initial_map.as_deref())
    }

    /// The first states and the parameters that a point of the prior stands for.
    pub fn first_point(&self, mut point: Vec<f64>, known: &[f64]) -> Vec<f64> {
        let states = self.initial_map.as_ref().map(|map| map.evaluate(&point, known)).unwrap_or_default();
        point[..states.len()].copy_from_slice(&states);
        point
    }

    /// The facts that hold between the rows, if there are any.
    pub fn path_facts(&self) -> Option<&PathFacts> {
        match &self.motion {
            Motion::Rates { facts, .. } if !facts.facts.is_empty() => Some(facts),
            _ => None,
        }
    }

    /// What goes wrong at a pole, to follow "the equation".
    pub fn describe_pole(&self, pole: &Pole, known: &[f64]) -> String {
        let name = |i: usize| {
            self.names
                .inputs
                .get(i)
                .map_or_else(|| Moment::NAMES[i.saturating_sub(self.layout().input_count)], String::as_str)
        };
        let values =
            listed(pole.known.iter().map(|&i| format!("{} is {}", name(i), significant(known[i], 6))));
        format!(
            "{} {} where {values}, and has no finite limit there",
            pole.operation,
            significant(pole.operand, 6)
        )
    }

    /// Shrinks a box of states and parameters around the points that keep to the facts and can give
    /// the readings, each to within the share `rounding_margin`. `None` if there are none.
    pub fn contract(
        &self,
        sides: Vec<Interval>,
        known: &[f64],
        readings: &[Option<Interval>],
        rounding_margin: f64,
    ) -> Option<Contracted> {
        const MOST_PASSES: usize = 8;
        let dimension = sides.len();
        let target = |reading: &Option<Interval>| Some((*reading)?.loosened(f64::EPSILON + rounding_margin));
        let targets: Vec<_> = readings.iter().map(target).collect();
        let mut sides = self.facts.contract(sides, known)?;
        sides.extend(&self.output.noise.hull);
        // What one output says of a variable helps the next. A pass handles all outputs at once, so
        // it is repeated rather than leave the result to the order in which they were typed.
        for _ in 0..targets.iter().flatten().count().min(MOST_PASSES) {
            let contracted = self.output.function.contract(&sides, known, &targets)?;
            if std::mem::replace(&mut sides, contracted) == sides {
                break;
            }
        }
        let noise = sides.split_off(dimension);
        let sides = self.within_static_rows(sides, known)?;
        Some(Contracted { sides: self.facts.contract(sides, known)?, noise })
    }

    /// Relaxes the outputs that were read over a region of states, parameters and measurement noises.
    /// `margin` is the share of the numbers involved that is added for their rounding.
    pub fn relax_readings(
        &self,
        readings: impl Iterator<Item = (usize, Interval)> + Clone,
        region: Region,
        known: &[f64],
        detail: Detail,
        margin: f64,
    ) -> Result<Relaxation, Undefined> {
        let outputs =
            self.output.function.relax(readings.clone().map(|(output, _)| output), region, known, detail)?;
        Ok(outputs.within(readings.map(|(_, reading)| reading), margin))
    }

    /// The same for some facts, each with its band, over a box of states and parameters. `None` if there
    /// are none, or they are undefined.
    pub fn relax_facts(
        &self,
        facts: &[(usize, Interval)],
        sides: &[Interval],
        known: &[f64],
        detail: Detail,
        margin: f64,
    ) -> Option<Relaxation> {
        let (numbers, region) = (facts.iter().map(|(fact, _)| *fact), Region { sides, shape: None });
        let values =
            (!facts.is_empty()).then(|| self.facts.function.relax(numbers, region, known, detail).ok())??;
        Some(values.within(facts.iter().map(|(_, band)| *band), margin))
    }

    /// Whether every equation and fact is affine in the states, parameters and noises.
    pub fn is_linear(&self) -> bool {
        self.functions().all(Function::is_affine)
    }

    /// Values for the unknowns of some equations that are within their sets, and special in no way.
    pub fn ordinary_point(&self, side: &Equations) -> Vec<f64> {
        const SHARE: f64 = 0.381_966;
        let within = |side: &Interval| side.lower() + SHARE * side.width();
        // A state that starts at zero does not stay there.
        let states = self.initial.hull.iter().map(|side| within(side) + SHARE);
        states.chain(self.parameters.hull.iter().chain(&side.noise.hull).map(within)).chain([SHARE]).collect()
    }

    pub fn is_differential(&self) -> bool {
        matches!(self.motion, Motion::Rates { .. })
    }

    /// Whether anything but the initial state and the parameters decides how the states move.
    pub fn has_process_noise(&self) -> bool {
        self.is_driven_by(&self.next.noise)
    }

    /// Whether a process noise in this set can make a difference.
    pub fn is_driven_by(&self, noise: &GivenSet) -> bool {
        let mut noises = self.layout().process_noises().zip(&noise.hull);
        noises.any(|(j, side)| side.width() > 0.0 && self.next.function.uses(Leaf::Unknown(j)))
    }

    /// Whether a frame cannot be computed without knowing its time.
    pub fn needs_time(&self) -> bool {
        let mut leaves = self.layout().frame_times().into_iter();
        self.is_differential() || leaves.any(|leaf| self.functions().any(|function| function.uses(leaf)))
    }
}
