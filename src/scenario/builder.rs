//! A scenario that is written in Rust. It becomes a [`Definition`], and is checked as a file is.

use std::ops::RangeInclusive;

use super::error::{Checked, ScenarioError};
use super::{Data, Definition, Model, Opening, Points, Scenario, Shape, Source, Time, VERSION};
use crate::estimator::OnInconsistency;
use crate::problem::Errors;
use crate::sets::reduction::Reduction;
use crate::text::{excerpt, suggestion};

/// Gathers the parts of a [`Scenario`], in any order. It has no data: give it readings with an
/// [`Estimator`](crate::Estimator), or a [`Record`](crate::Record).
///
/// The expressions are those of a scenario file. Nothing is checked before [`build`](Self::build).
///
/// ```
/// let scenario = zonoscope::Scenario::builder()
///     .state("level", 0.0..=4.0)
///     .parameter("leak", 0.0..=1.0)
///     .input("inflow")
///     .next("level", "level + inflow - leak + w1")
///     .output("gauge", "level + v1")
///     .process_noise(-0.01..=0.01)
///     .measurement_noise(-0.3..=0.3)
///     .build()?;
/// assert_eq!(scenario.variables(), ["level", "leak"]);
/// # Ok::<(), zonoscope::ScenarioError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ScenarioBuilder {
    states: Vec<(String, RangeInclusive<f64>)>,
    parameters: Vec<(String, RangeInclusive<f64>)>,
    inputs: Vec<String>,
    outputs: Vec<(String, String)>,
    next: Vec<(String, String)>,
    derivatives: Vec<(String, String)>,
    constants: Vec<(String, f64)>,
    tables: Vec<(String, Points)>,
    terms: Vec<String>,
    initial: Vec<(String, String)>,
    jumps: Vec<(String, String)>,
    per_experiment: Vec<String>,
    derived: Vec<String>,
    errors: Errors,
    facts: Vec<String>,
    process_noise: Vec<RangeInclusive<f64>>,
    measurement_noise: Vec<RangeInclusive<f64>>,
    period: Option<f64>,
    start_time: Option<f64>,
    reduction: Option<Reduction>,
    on_inconsistency: OnInconsistency,
}

impl Scenario {
    /// A scenario with nothing in it yet.
    pub fn builder() -> ScenarioBuilder {
        ScenarioBuilder::default()
    }
}

impl ScenarioBuilder {
    /// Adds a state that starts somewhere in `initial`. It needs a [`next`](Self::next) or a
    /// [`derivative`](Self::derivative).
    pub fn state(mut self, name: &str, initial: RangeInclusive<f64>) -> Self {
        self.states.push((name.to_owned(), initial));
        self
    }

    /// Adds an unknown constant that lies somewhere in `prior`.
    pub fn parameter(mut self, name: &str, prior: RangeInclusive<f64>) -> Self {
        self.parameters.push((name.to_owned(), prior));
        self
    }

    /// Adds a value that is known in each frame, and holds until the next.
    pub fn input(mut self, name: &str) -> Self {
        self.inputs.push(name.to_owned());
        self
    }

    /// Adds a sensor. Its `expression` includes its noise, as in `"x + v1"`.
    pub fn output(mut self, name: &str, expression: &str) -> Self {
        self.outputs.push((name.to_owned(), expression.to_owned()));
        self
    }

    /// Gives a state's value in the next frame, which makes the model a difference equation.
    pub fn next(mut self, state: &str, expression: &str) -> Self {
        self.next.push((state.to_owned(), expression.to_owned()));
        self
    }

    /// Gives a state's rate of change, which makes the model a differential equation.
    pub fn derivative(mut self, state: &str, expression: &str) -> Self {
        self.derivatives.push((state.to_owned(), expression.to_owned()));
        self
    }

    /// Gives a state's first value in parameters, constants and the first inputs. The range that
    /// [`state`](Self::state) was given is added to it.
    pub fn initial(mut self, state: &str, expression: &str) -> Self {
        self.initial.push((state.to_owned(), expression.to_owned()));
        self
    }

    /// Gives a differential equation's state just after each frame, as in `"gut + dose"`.
    pub fn jump(mut self, state: &str, expression: &str) -> Self {
        self.jumps.push((state.to_owned(), expression.to_owned()));
        self
    }

    /// Lets each experiment have its own value of a parameter.
    pub fn per_experiment(mut self, parameter: &str) -> Self {
        self.per_experiment.push(parameter.to_owned());
        self
    }

    /// Adds a quantity that a search bounds too, as in `"half_life = ln(2)/rate"`.
    pub fn derived(mut self, definition: &str) -> Self {
        self.derived.push(definition.to_owned());
        self
    }

    /// Says what a search assumes about the errors of the readings. The default is that all are bounded.
    pub fn errors(mut self, errors: Errors) -> Self {
        self.errors = errors;
        self
    }

    /// Names a number.
    pub fn constant(mut self, name: &str, value: f64) -> Self {
        self.constants.push((name.to_owned(), value));
        self
    }

    /// Names the function that joins these points `(x, y)` with straight lines.
    pub fn table(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (x, y) = points.into_iter().unzip();
        self.tables.push((name.to_owned(), Points { x, y }));
        self
    }

    /// Names an expression, as in `"flow = sqrt(level)"`. Equations and later terms may use it.
    pub fn term(mut self, definition: &str) -> Self {
        self.terms.push(definition.to_owned());
        self
    }

    /// Adds something that always holds, such as `"level >= 0"`.
    pub fn fact(mut self, fact: &str) -> Self {
        self.facts.push(fact.to_owned());
        self
    }

    /// Adds a noise for the states' equations. The first is called `w1`, the second `w2`, and so on.
    pub fn process_noise(mut self, bounds: RangeInclusive<f64>) -> Self {
        self.process_noise.push(bounds);
        self
    }

    /// Adds a noise for the outputs. The first is called `v1`, the second `v2`, and so on.
    pub fn measurement_noise(mut self, bounds: RangeInclusive<f64>) -> Self {
        self.measurement_noise.push(bounds);
        self
    }

    /// Puts frame `k` at the time `k * period`, unless it comes with a time of its own.
    pub fn period(mut self, period: f64) -> Self {
        self.period = Some(period);
        self
    }

    /// Says when the states have their initial values. The default is the time of the first frame.
    pub fn start_time(mut self, time: f64) -> Self {
        self.start_time = Some(time);
        self
    }

    /// Limits the size of the estimators' sets. The default suits the number of variables.
    pub fn reduction(mut self, limits: Reduction) -> Self {
        self.reduction = Some(limits);
        self
    }

    /// Makes the estimators skip a frame whose readings no point fits, instead of stopping there.
    pub fn skip_inconsistent(mut self) -> Self {
        self.on_inconsistency = OnInconsistency::Skip;
        self
    }

    /// Checks the scenario. An error names its place by the fields of a scenario file.
    pub fn build(self) -> Result<Scenario, ScenarioError> {
        Scenario::new(self.definition()?, Source::default())
    }

    fn definition(self) -> Checked<Definition> {
        let (states, initial): (Vec<String>, Vec<_>) = self.states.into_iter().unzip();
        let (parameters, priors): (Vec<String>, Vec<_>) = self.parameters.into_iter().unzip();
        let (outputs, output) = self.outputs.into_iter().unzip();
        let Self { constants, tables, terms, .. } = self;
        let first = completed("model.initial", &states, self.initial, |_| "0".to_owned())?;
        let jump = completed("model.jump", &states, self.jumps, str::to_owned)?;
        let model = match (&self.next[..], &self.derivatives[..]) {
            (_, []) if !jump.is_empty() => {
                return Err(ScenarioError::new(
                    "model.jump",
                    "only a model with a `derivative` has jumps; put this one into `next`",
                ));
            }
            (next, []) => Model::Equations {
                initial: first,
                constants,
                tables,
                terms,
                next: by_state("model.next", &states, next)?,
                output,
            },
            ([], derivatives) => {
                let derivative = by_state("model.derivative", &states, derivatives)?;
                Model::Differential { constants, tables, terms, initial: first, jump, derivative, output }
            }
            _ => {
                return Err(ScenarioError::new(
                    "model",
                    "give every state a `next`, or every state a `derivative`, but do not mix them",
                ));
            }
        };
        let given_times = Time::Column { name: "t".to_owned(), unit: Default::default() };
        Ok(Definition {
            version: VERSION,
            name: String::new(),
            description: String::new(),
            exercise: String::new(),
            model,
            time: Some(self.period.map_or(given_times, Time::Every)),
            start_time: self.start_time,
            facts: self.facts,
            initial_set: bounds(&initial),
            parameter_set: (!priors.is_empty()).then(|| bounds(&priors)),
            process_noise: bounds(&self.process_noise),
            measurement_noise: bounds(&self.measurement_noise),
            data: Data::none(),
            reduction: self.reduction,
            per_experiment: self.per_experiment,
            derived: self.derived,
            errors: self.errors,
            on_inconsistency: self.on_inconsistency,
            view: Opening::default(),
            sketch: None,
            states,
            parameters,
            inputs: self.inputs,
            outputs,
        })
    }
}

impl Data {
    /// The data of a scenario that has none: no file is named.
    pub fn none() -> Self {
        Self::measured(String::new(), Default::default(), None)
    }
}

fn bounds(ranges: &[RangeInclusive<f64>]) -> Shape {
    let (lower, upper) = ranges.iter().cloned().map(RangeInclusive::into_inner).unzip();
    Shape::Bounds { lower, upper }
}

/// The expressions of `field` in the order of the `states`, each of which must have exactly one.
fn by_state(field: &str, states: &[String], expressions: &[(String, String)]) -> Checked<Vec<String>> {
    if let Some((unknown, _)) = expressions.iter().find(|(name, _)| !states.contains(name)) {
        let hint = suggestion(unknown, states.iter().map(String::as_str));
        return Err(ScenarioError::new(field, format!("`{}` is not a state{hint}", excerpt(unknown))));
    }
    let expression = |state: &String| {
        let mut own = expressions.iter().filter(|(name, _)| name == state);
        let fault = match (own.next(), own.next()) {
            (Some((_, expression)), None) => return Ok(expression.clone()),
            (None, _) => "no equation",
            _ => "more than one equation",
        };
        Err(ScenarioError::new(field, format!("the state `{}` has {fault}", excerpt(state))))
    };
    states.iter().map(expression).collect()
}

/// The same, where a state that has no expression gets the `usual` one. It is empty if none has any.
fn completed(
    field: &str,
    states: &[String],
    mut expressions: Vec<(String, String)>,
    usual: fn(&str) -> String,
) -> Checked<Vec<String>> {
    if expressions.is_empty() {
        return Ok(Vec::new());
    }
    let missing: Vec<&String> =
        states.iter().filter(|state| expressions.iter().all(|(name, _)| name != *state)).collect();
    expressions.extend(missing.into_iter().map(|state| (state.clone(), usual(state))));
    by_state(field, states, &expressions)
}
