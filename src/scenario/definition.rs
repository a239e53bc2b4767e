//! The scenario file, field for field. Whatever a release has saved must keep loading.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) use crate::data::{DateOrder, DecimalMark, Time};
use crate::estimator::{Method, OnInconsistency};
use crate::problem::Errors;
pub(crate) use crate::problem::random::Noise;
use crate::sets::reduction::Reduction;

/// The version that this release writes, and the latest that it reads.
pub const VERSION: u32 = 1;

/// A matrix as a list of rows.
pub type Rows = Vec<Vec<f64>>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Scenario", deny_unknown_fields)]
pub struct Definition {
    pub version: u32,
    pub name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: String,
    /// One thing to try.
    #[serde(default, skip_serializing_if = "is_default")]
    pub exercise: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub states: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameters: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub per_experiment: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub model: Model,
    #[serde(default, skip_serializing_if = "is_default")]
    pub time: Option<Time>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub start_time: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub facts: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub derived: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub initial_set: Shape,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parameter_set: Option<Shape>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub process_noise: Shape,
    pub measurement_noise: Shape,
    #[serde(default, skip_serializing_if = "is_default")]
    pub errors: Errors,
    pub data: Data,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reduction: Option<Reduction>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub on_inconsistency: OnInconsistency,
    #[serde(default, skip_serializing_if = "is_default")]
    pub view: Opening,
    #[serde(default, skip_serializing_if = "is_default")]
    pub sketch: Option<Sketch>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Model {
    /// An empty matrix stands for its default.
    Linear {
        /// The matrix before the next states, which may be singular.
        #[serde(default, skip_serializing_if = "is_default")]
        e: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        a: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        b_u: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        b_p: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        b_w: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        c: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        d_u: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        d_p: Rows,
        #[serde(default, skip_serializing_if = "is_default")]
        d_v: Rows,
    },
    /// Difference equations or, with no states, a static formula.
    Equations {
        #[serde(default, skip_serializing_if = "is_default", with = "ordered_map")]
        constants: Vec<(String, f64)>,
        #[serde(default, skip_serializing_if = "is_default", with = "ordered_map")]
        tables: Vec<(String, Points)>,
        #[serde(default, skip_serializing_if = "is_default")]
        terms: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        initial: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        next: Vec<String>,
        output: Vec<String>,
    },
    Differential {
        #[serde(default, skip_serializing_if = "is_default", with = "ordered_map")]
        constants: Vec<(String, f64)>,
        #[serde(default, skip_serializing_if = "is_default", with = "ordered_map")]
        tables: Vec<(String, Points)>,
        #[serde(default, skip_serializing_if = "is_default")]
        terms: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        initial: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        jump: Vec<String>,
        derivative: Vec<String>,
        output: Vec<String>,
    },
}

/// The points that a table passes through.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Table", deny_unknown_fields)]
pub struct Points {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

/// The parts that difference and differential equations share.
#[derive(Clone, Copy, Default)]
pub struct Formulas<'a> {
    pub constants: &'a [(String, f64)],
    pub tables: &'a [(String, Points)],
    pub terms: &'a [String],
    pub initial: &'a [String],
    pub jump: &'a [String],
    /// `next` or `derivative`.
    pub motion: &'a [String],
    pub output: &'a [String],
}

/// The same parts, to change.
pub struct FormulasMut<'a> {
    pub constants: &'a mut Vec<(String, f64)>,
    pub tables: &'a mut Vec<(String, Points)>,
    pub terms: &'a mut Vec<String>,
    pub initial: &'a mut Vec<String>,
    /// Only a differential equation has one.
    pub jump: Option<&'a mut Vec<String>>,
    pub motion: &'a mut Vec<String>,
    pub output: &'a mut Vec<String>,
}

impl Model {
    /// Difference equations with nothing named.
    pub fn equations(next: Vec<String>, output: Vec<String>) -> Self {
        Self::Equations {
            constants: Vec::new(),
            tables: Vec::new(),
            terms: Vec::new(),
            initial: Vec::new(),
            next,
            output,
        }
    }

    /// All empty for matrices.
    pub fn formulas(&self) -> Formulas<'_> {
        match self {
            Self::Linear { .. } => Formulas::default(),
            Self::Equations { constants, tables, terms, initial, next: motion, output } => {
                Formulas { constants, tables, terms, initial, jump: &[], motion, output }
            }
            Self::Differential { constants, tables, terms, initial, jump, derivative: motion, output } => {
                Formulas { constants, tables, terms, initial, jump, motion, output }
            }
        }
    }

    pub fn formulas_mut(&mut self) -> Option<FormulasMut<'_>> {
        match self {
            Self::Linear { .. } => None,
            Self::Equations { constants, tables, terms, initial, next: motion, output } => {
                Some(FormulasMut { constants, tables, terms, initial, jump: None, motion, output })
            }
            Self::Differential { constants, tables, terms, initial, jump, derivative: motion, output } => {
                Some(FormulasMut { constants, tables, terms, initial, jump: Some(jump), motion, output })
            }
        }
    }

    /// The matrix `e`, if one is given.
    pub fn descriptor_matrix(&self) -> Option<&Rows> {
        if let Self::Linear { e, .. } = self { Some(e).filter(|e| !e.is_empty()) } else { None }
    }

    pub fn is_differential(&self) -> bool {
        matches!(self, Self::Differential { .. })
    }
}

/// One of the five ways to give a set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Shape {
    Box { center: Vec<f64>, radius: Vec<f64> },
    Bounds { lower: Vec<f64>, upper: Vec<f64> },
    Zonotope { center: Vec<f64>, generators: Rows },
    Constrained { center: Vec<f64>, generators: Rows, a: Rows, b: Vec<f64> },
    Polytope { a: Rows, b: Vec<f64> },
}

/// A set with no coordinates, which stands for one that is left out.
impl Default for Shape {
    fn default() -> Self {
        Self::Box { center: Vec::new(), radius: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Data {
    Csv {
        path: String,
        #[serde(default, skip_serializing_if = "is_default")]
        columns: BTreeMap<String, String>,
        #[serde(default, skip_serializing_if = "is_default")]
        decimal: Option<DecimalMark>,
        #[serde(default, skip_serializing_if = "is_default")]
        dates: Option<DateOrder>,
        #[serde(default, skip_serializing_if = "is_default")]
        header: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        first_line: Option<usize>,
        #[serde(default, skip_serializing_if = "is_default")]
        only: BTreeMap<String, String>,
        #[serde(default, skip_serializing_if = "is_default")]
        split_by: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        sort: bool,
        #[serde(default, skip_serializing_if = "is_default")]
        fill: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        missing: Vec<String>,
        /// The last frame to use, in each experiment.
        #[serde(default, skip_serializing_if = "is_default")]
        steps: Option<usize>,
        #[serde(default, skip_serializing_if = "is_default")]
        name: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        held_out: bool,
        /// The cells, under `split_by`, of the experiments that are held out.
        #[serde(default, skip_serializing_if = "is_default")]
        hold_out: Vec<String>,
    },
    Simulated {
        steps: usize,
        #[serde(default)]
        seed: u64,
        #[serde(default, skip_serializing_if = "is_default")]
        initial_state: Option<Vec<f64>>,
        #[serde(default, skip_serializing_if = "is_default")]
        parameters: Option<Vec<f64>>,
        #[serde(default, skip_serializing_if = "is_default")]
        inputs: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        noise: Noise,
        #[serde(default, skip_serializing_if = "is_default")]
        faults: Vec<InjectedFault>,
        #[serde(default, skip_serializing_if = "is_default")]
        name: Option<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        held_out: bool,
    },
    /// Files and simulations, each of which starts afresh.
    Experiments(Vec<Data>),
}

impl Data {
    /// A simulation in which everything else is drawn or left at its default.
    pub fn simulated(steps: usize, seed: u64) -> Self {
        let (initial_state, parameters, inputs, noise, faults, name, held_out) = Default::default();
        Self::Simulated { steps, seed, initial_state, parameters, inputs, noise, faults, name, held_out }
    }

    /// Each file and each simulation.
    pub fn sources(&self) -> &[Self] {
        if let Self::Experiments(sources) = self { sources } else { std::slice::from_ref(self) }
    }

    pub fn sources_mut(&mut self) -> &mut [Self] {
        if let Self::Experiments(sources) = self { sources } else { std::slice::from_mut(self) }
    }

    /// Whether any of it is simulated, and so depends on the model and its noise.
    pub fn has_simulation(&self) -> bool {
        self.sources().iter().any(|source| matches!(source, Self::Simulated { .. }))
    }
}

/// An offset on a state, a parameter or an output in frames `from` to `to`, both included.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Fault", deny_unknown_fields)]
pub struct InjectedFault {
    pub variable: String,
    pub add: f64,
    #[serde(default)]
    pub from: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    pub to: Option<usize>,
}

/// What the window shows when the scenario opens. A name that does not exist is ignored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "View", deny_unknown_fields, default)]
pub struct Opening {
    #[serde(skip_serializing_if = "is_default")]
    pub kind: ViewKind,
    #[serde(skip_serializing_if = "is_default")]
    pub axes: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub step: Option<usize>,
    #[serde(skip_serializing_if = "is_default")]
    pub stage: Stage,
    #[serde(skip_serializing_if = "is_default")]
    pub methods: Vec<Method>,
    /// The variable whose bounds are traced, or the output whose readings are.
    #[serde(skip_serializing_if = "is_default")]
    pub trace: Option<String>,
    /// Whether the sets of earlier frames are drawn too.
    #[serde(skip_serializing_if = "is_default")]
    pub trail: bool,
    /// The traces to show, in place of those that the user has chosen.
    #[serde(skip_serializing_if = "is_default")]
    pub traces: Vec<Trace>,
    /// Whether a unit is as long on both axes of the 2D view.
    #[serde(skip_serializing_if = "is_default")]
    pub equal_axes: bool,
}

/// A small picture of what the model is of, which follows the frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sketch {
    pub kind: SketchKind,
    /// The variables, each of which gets a figure. A name that does not exist is ignored.
    pub of: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SketchKind {
    Cart,
    Tank,
    Thermometer,
    Dial,
    /// Its variable is an angle from straight down, in radians.
    Pendulum,
}

/// A chart over time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trace {
    Readings,
    Residual,
    Input,
    Area,
    StateRadius,
    ParameterRadius,
    Bounds,
    Loss,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum ViewKind {
    #[default]
    Plane,
    Space,
    Pairs,
    /// The search starts at once.
    Identify,
}

/// A point within a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stage {
    Predict,
    Update,
    Reduce,
    /// The reported sets of all methods.
    #[default]
    Result,
}

/// A map that keeps its order and its repeated keys, which validation then reports.
mod ordered_map {
    use std::marker::PhantomData;

    use serde::de::{MapAccess, Visitor};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    type Entries<T> = Vec<(String, T)>;

    pub fn serialize<T: Serialize, S: Serializer>(
        entries: &Entries<T>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_map(entries.iter().map(|(name, value)| (name, value)))
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Entries<T>, D::Error> {
        struct Collector<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Collector<T> {
            type Value = Entries<T>;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("a map from names, such as {\"name\": …}")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<T>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect()
            }
        }
        deserializer.deserialize_map(Collector(PhantomData))
    }
}
