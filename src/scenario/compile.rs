//! Checks a definition and turns it into a system.

use std::collections::HashMap;
use std::sync::Arc;

use super::definition::{Definition, Model, Rows, Shape, Time, VERSION};
use super::error::{Checked, ScenarioError};
use super::limits::{MOST_CONSTRAINTS, MOST_FORMULAS, MOST_GENERATORS, MOST_VARIABLES};
use super::shapes::{Size, check_count, check_limit, check_number, matrix};
use super::sheet::{Purpose, Sheet, in_expression};
use crate::data::TimeUnit;
use crate::estimator::Settings;
use crate::flow;
use crate::matrix::Matrix;
use crate::model::{
    self, Clock, DescriptorFault, Equations, Function, GivenSet, Layout, Leaf, Motion, Names, NodeId,
    PathFacts, Series, System, Tape,
};
use crate::problem::{Errors, scaling_center};
use crate::sets::reduction::Reduction;
use crate::text::{count, excerpt, listed};

/// Why a name cannot be used, if it cannot.
pub fn name_fault(name: &str) -> Option<String> {
    if name.is_empty() {
        Some("the name is empty".to_owned())
    } else if !model::is_identifier(name) {
        Some(format!(
            "`{}` is not a name: use letters, digits and `_`, starting with a letter",
            excerpt(name)
        ))
    } else {
        model::is_reserved(name)
            .then(|| format!("`{name}` is reserved: pi, w1…, v1… and the functions have their own meaning"))
    }
}

/// Such as `w1, w2, …`.
pub fn numbered_names(letter: char, count: usize) -> Vec<String> {
    (1..=count).map(|i| format!("{letter}{i}")).collect()
}

/// What differs between the two sides of a system.
struct Side<'a> {
    purpose: Purpose,
    size: Size<'a>,
    noise: &'a Shape,
    noise_field: &'static str,
    noise_letter: char,
    expression_field: &'static str,
    expressions: &'a [String],
    matrix_fields: [&'static str; 4],
    matrices: Option<[&'a Rows; 4]>,
}

impl Definition {
    pub fn names(&self) -> Names {
        Names {
            variables: [&self.states[..], &self.parameters].concat(),
            state_count: self.states.len(),
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone(),
            constants: self.constants().iter().map(|(name, _)| name.clone()).collect(),
            time_unit: match &self.time {
                // Seconds are the default, which says nothing about a column of numbers.
                Some(Time::Column { unit, .. }) if *unit != TimeUnit::Seconds => {
                    Some(format!("{unit:?}").to_lowercase())
                }
                _ => None,
            },
        }
    }

    pub fn layout(&self) -> Layout {
        Layout {
            state_count: self.states.len(),
            parameter_count: self.parameters.len(),
            process_noise_count: self.process_noise.dimension(),
            input_count: self.inputs.len() * if self.model.descriptor_matrix().is_some() { 2 } else { 1 },
        }
    }

    pub fn dimension(&self) -> usize {
        self.states.len() + self.parameters.len()
    }

    pub fn constants(&self) -> &[(String, f64)] {
        self.model.formulas().constants
    }

    pub fn system(&self) -> Checked<System> {
        if self.version != VERSION {
            return Err(ScenarioError::new(
                "version",
                format!("there is no version {}; write {VERSION}", self.version),
            ));
        }
        self.check_names()?;
        let clock = self.clock()?;
        let parameters =
            given_set("parameter_set", self.parameter_set.as_ref(), &self.parameters, "parameter")?;
        let facts = Arc::new(self.checked_facts()?);
        let [next, output] = self.sides().map(|side| self.equations(&side));
        let ((mut next, sheet, rates), (output, ..)) = (next?, output?);
        let initial_set = Some(&self.initial_set).filter(|shape| shape.dimension() > 0);
        let initial_map = self.initial_map()?;
        let initial = match initial_set {
            None if initial_map.is_some() => GivenSet::point(vec![0.0; self.states.len()]),
            _ => given_set("initial_set", initial_set, &self.states, "state")?,
        };
        let motion = if self.model.is_differential() {
            next.function = Arc::new(Arc::unwrap_or_clone(next.function).sliding());
            Motion::Rates {
                series: Series::new(&next.function, self.layout(), flow::SERIES_DEGREE).map(Arc::new),
                facts: Arc::new(PathFacts::new(&sheet.tape, sheet.claims, &rates, self.layout().time())),
                jump: self.jump()?,
            }
        } else {
            Motion::Steps
        };
        if let Errors::LeastSquares { confidence, .. } = self.errors {
            Errors::check_confidence(confidence)
                .map_err(|cause| ScenarioError::new("errors.confidence", cause))?;
        }
        let (names, start_time) = (self.names(), self.start_time);
        let (per_experiment, derived) = (self.own_parameters()?, Arc::new(self.derived_quantities()?));
        self.with_descriptor_rows(System {
            names,
            motion,
            next,
            descriptor: None,
            output,
            facts,
            clock,
            start_time,
            initial,
            initial_map,
            parameters,
            per_experiment,
            derived,
        })
    }

    /// The system as it is or, if the model has an `e`, with its rows solved for the next states.
    fn with_descriptor_rows(&self, system: System) -> Checked<System> {
        let [side, _] = self.sides();
        let Some((e, given)) = self.model.descriptor_matrix().zip(side.matrices) else { return Ok(system) };
        let (e, blocks) = (matrix("model.e", e, side.size, side.size)?, self.blocks(&side, given)?);
        let center = scaling_center(&system.next.noise);
        system.into_descriptor(&e, &blocks, &center).map_err(|fault| match fault {
            DescriptorFault::RankInDoubt(row) => {
                let cause = "the rank of `e` is in doubt, as this row is very nearly zero or a combination of the \
                    others; make it exactly so for a static equation, or else rescale the states";
                ScenarioError::new("model.e", cause).at_entry(row)
            }
            DescriptorFault::Unbounded(states) => {
                let (names, first) = (listed(states.iter().map(|&i| &self.states[i])), &self.states[states[0]]);
                let cause = format!(
                    "the equations do not determine {names} in the next frame, so `facts` must give fixed bounds on \
                        both sides, such as \"-10 <= {first} <= 10\""
                );
                ScenarioError::new("model.e", cause)
            }
        })
    }

    fn clock(&self) -> Checked<Clock> {
        let fault = |field: &str, cause: &str| Err(ScenarioError::new(field, cause));
        self.start_time.map_or(Ok(()), |start| check_number("start_time", start))?;
        match self.time {
            _ if self.model.is_differential() && self.states.is_empty() => {
                fault("model", "a differential equation needs `states`; a static formula is `Equations`")
            }
            None if self.model.is_differential() => {
                fault("time", "a differential equation needs `time: Every(…)`, or `time: Column(name: …)`")
            }
            None if self.start_time.is_some() => fault("start_time", "a start time needs a `time`"),
            None => Ok(Clock::Untimed),
            Some(Time::Every(_)) if self.start_time.is_some_and(|start| start > 0.0) => {
                fault("start_time", "with `Every`, the first row is at 0, and the start cannot be later")
            }
            Some(Time::Every(period)) if period <= 0.0 => fault("time", "the period must be above zero"),
            // An early start makes the first step of another length.
            Some(Time::Every(period)) if self.start_time.is_some_and(|start| start < 0.0) => {
                check_number("time", period).map(|()| Clock::Given)
            }
            Some(Time::Every(period)) => check_number("time", period).map(|()| Clock::Every(period)),
            Some(Time::Column { .. }) => Ok(Clock::Given),
        }
    }

    fn sides(&self) -> [Side<'_>; 2] {
        let formulas = self.model.formulas();
        let matrices = match &self.model {
            Model::Linear { a, b_u, b_p, b_w, c, d_u, d_p, d_v, .. } => {
                [Some([a, b_u, b_p, b_w]), Some([c, d_u, d_p, d_v])]
            }
            _ => [None; 2],
        };
        let next = Side {
            purpose: Purpose::Motion,
            size: (self.states.len(), "state"),
            noise: &self.process_noise,
            noise_field: "process_noise",
            noise_letter: 'w',
            expression_field: self.motion_field(),
            expressions: formulas.motion,
            matrix_fields: ["model.a", "model.b_u", "model.b_p", "model.b_w"],
            matrices: matrices[0],
        };
        let output = Side {
            purpose: Purpose::Output,
            size: (self.outputs.len(), "output"),
            noise: &self.measurement_noise,
            noise_field: "measurement_noise",
            noise_letter: 'v',
            expression_field: "model.output",
            expressions: formulas.output,
            matrix_fields: ["model.c", "model.d_u", "model.d_p", "model.d_v"],
            matrices: matrices[1],
        };
        [next, output]
    }

    /// The field that holds the states' equations.
    pub fn motion_field(&self) -> &'static str {
        if self.model.is_differential() { "model.derivative" } else { "model.next" }
    }

    /// One side's equations, with their sheet and their nodes on it.
    fn equations(&self, side: &Side) -> Checked<(Equations, Sheet, Vec<NodeId>)> {
        let mut sheet = self.sheet(side.purpose)?;
        let results = match side.matrices {
            Some(matrices) => self.linear_results(side, matrices, &mut sheet.tape)?,
            None => {
                check_count(side.expression_field, "expression", side.expressions.len(), side.size)?;
                sheet.parse_all(side.expression_field, side.expressions)?
            }
        };
        let names = numbered_names(side.noise_letter, side.noise.dimension());
        let noise = side.noise.build(side.noise_field, &names, "noise component")?;
        let function = Function::new(&sheet.tape, &results, sheet.unknowns);
        // Facts are there to keep operands in their domains, and a step's tube always overshoots.
        let trims = !self.facts.is_empty() || self.model.is_differential();
        let function = Arc::new(if trims { function.trimming() } else { function });
        Ok((Equations { function, noise }, sheet, results))
    }

    /// The limits as they are given, or else ones that suit the model's size.
    pub fn limits(&self) -> Reduction {
        self.reduction.unwrap_or_else(|| {
            let constraints = (2 * self.dimension() + self.outputs.len()).clamp(10, 60);
            Reduction::new(
                (5 * self.dimension()).clamp(30, 240).max(2 * self.dimension()) + constraints,
                constraints,
            )
        })
    }

    pub fn settings(&self) -> Checked<Settings> {
        let limits = self.limits();
        check_limit("reduction.generators", "generators", limits.generators, MOST_GENERATORS)?;
        check_limit("reduction.constraints", "constraints", limits.constraints, MOST_CONSTRAINTS)?;
        let needed = self.dimension() + limits.constraints;
        if limits.generators < needed {
            let cause = format!(
                "a limit of {} is too small: {} and {} need at least {needed}",
                count(limits.generators, "generator"),
                count(self.dimension(), "variable"),
                count(limits.constraints, "constraint"),
            );
            return Err(ScenarioError::new("reduction.generators", cause));
        }
        Ok(Settings { limits, on_inconsistency: self.on_inconsistency })
    }

    fn check_names(&self) -> Checked<()> {
        if self.dimension() == 0 {
            return Err(ScenarioError::new("states", "at least one state or parameter is needed"));
        }
        if self.outputs.is_empty() {
            return Err(ScenarioError::new("outputs", "at least one is needed"));
        }
        check_limit("states", "states and parameters", self.dimension(), MOST_VARIABLES)?;
        check_limit("inputs", "inputs", self.inputs.len(), MOST_VARIABLES)?;
        check_limit("outputs", "outputs", self.outputs.len(), MOST_VARIABLES)?;
        let constants = self.constants().iter().map(|(name, _)| name.clone()).collect();
        let formulas = self.model.formulas();
        let tables = formulas.tables.iter().map(|(name, _)| name.clone()).collect();
        check_limit("model.terms", "terms", formulas.terms.len(), MOST_FORMULAS)?;
        let heads = |field: &str, sources: &[String]| -> Checked<Vec<String>> {
            let head = |(i, source): (usize, &String)| match model::term_head(source) {
                Ok((name, _)) => Ok(name.to_owned()),
                Err(fault) => Err(in_expression(field, i, source, fault)),
            };
            sources.iter().enumerate().map(head).collect()
        };
        let (terms, derived) = (heads("model.terms", formulas.terms)?, heads("derived", &self.derived)?);
        let lists = [
            ("states", "a state", &self.states),
            ("parameters", "a parameter", &self.parameters),
            ("inputs", "an input", &self.inputs),
            ("outputs", "an output", &self.outputs),
            ("model.constants", "a constant", &constants),
            ("model.tables", "a table", &tables),
            ("model.terms", "a term", &terms),
            ("derived", "a derived quantity", &derived),
        ];
        let mut roles = HashMap::new();
        for (field, role, names) in lists {
            for (i, name) in names.iter().enumerate() {
                let repeated = roles
                    .insert(name, role)
                    .map(|role| format!("`{}` is repeated: it already names {role}", excerpt(name)));
                if let Some(cause) = name_fault(name).or(repeated) {
                    return Err(ScenarioError::new(field, cause).at_entry(i));
                }
            }
        }
        let mut values = self.constants().iter().enumerate();
        values.try_for_each(|(i, (_, value))| {
            check_number("model.constants", *value).map_err(|error| error.at_entry(i))
        })
    }

    /// One side's matrices on the states, the inputs, the parameters and the noise.
    fn blocks(&self, side: &Side, given: [&Rows; 4]) -> Checked<[Matrix; 4]> {
        let (height, fields, states) = (side.size, side.matrix_fields, self.states.len());
        let optional = |part: usize, width: Size| match given[part][..] {
            [] => Ok(Matrix::zeros(height.0, width.0)),
            _ => matrix(fields[part], given[part], height, width),
        };
        let on_states = match states {
            0 => optional(0, (states, "state"))?,
            _ => matrix(fields[0], given[0], height, (states, "state"))?,
        };
        let on_inputs = optional(1, (self.inputs.len(), "input"))?;
        let on_parameters = optional(2, (self.parameters.len(), "parameter"))?;
        let on_noise = if given[3].is_empty() && side.noise.dimension() > 0 {
            let each = format!("{} (`{}` is not given)", height.1, fields[3]);
            check_count(side.noise_field, "component", side.noise.dimension(), (height.0, &each))?;
            Matrix::identity(height.0)
        } else {
            optional(3, (side.noise.dimension(), &format!("component of {}", side.noise_field)))?
        };
        Ok([on_states, on_inputs, on_parameters, on_noise])
    }

    fn linear_results(&self, side: &Side, given: [&Rows; 4], tape: &mut Tape) -> Checked<Vec<NodeId>> {
        let ([on_states, on_inputs, on_parameters, on_noise], states) =
            (self.blocks(side, given)?, self.states.len());
        let results = (0..side.size.0).map(|i| {
            let terms = |block: &Matrix, first: usize, leaf: fn(usize) -> Leaf| {
                block
                    .row(i)
                    .iter()
                    .enumerate()
                    .map(|(j, &weight)| (weight, leaf(first + j)))
                    .collect::<Vec<_>>()
            };
            let groups = [
                terms(&on_states, 0, Leaf::Unknown),
                terms(&on_inputs, 0, Leaf::Known),
                terms(&on_parameters, states, Leaf::Unknown),
                terms(&on_noise, self.dimension(), Leaf::Unknown),
            ];
            tape.linear_combination(groups.into_iter().flatten())
        });
        Ok(results.collect())
    }
}

/// The set of `field`, which is there exactly if there are `names`.
fn given_set(field: &str, shape: Option<&Shape>, names: &[String], each: &str) -> Checked<GivenSet> {
    match (shape, names.is_empty()) {
        (None, true) => Ok(GivenSet::point(Vec::new())),
        (None, false) => {
            let article = if field.starts_with('i') { "an" } else { "a" };
            Err(ScenarioError::new(format!("{each}s"), format!("{each}s need {article} `{field}`")))
        }
        (Some(_), true) => Err(ScenarioError::new(field, format!("there are no `{each}s` for this set"))),
        (Some(shape), false) => shape.build(field, names, each),
    }
}
