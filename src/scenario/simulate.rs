//! Makes a record by running the system with random noise.

use crate::cancel;
use crate::flow::Integrator;
use crate::memory;
use crate::model::{Clock, Facts, Function, GivenSet, Moment, Names, System};
use crate::problem::Record;
use crate::problem::random::Random;
use crate::scenario::definition::{Data, Definition, InjectedFault, Noise, Time};
use crate::scenario::error::{Checked, ScenarioError};
use crate::scenario::limits::{MOST_FRAMES, MOST_VALUES};
use crate::scenario::shapes::{check_count, check_limit, check_number, check_vector};
use crate::scenario::sheet::Purpose;
use crate::text::{excerpt, significant, suggestion};

/// The random streams. Renumbering them would change what a seed means.
const STREAMS: [u64; 4] = [0, 1, 2, 3];
/// Each later experiment has streams of its own, this far on.
const STREAMS_APART: u64 = 16;
/// A differential equation's noise takes this many values in a frame.
const NOISE_PIECES: usize = 4;
/// The error of one step of a differential equation, as a share of a state's size.
const TOLERANCE: f64 = 1e-13;
/// A random start is drawn up to this many times, until it keeps to the facts.
const MOST_DRAWS: usize = 1000;
/// The same for the process noise of one move.
const MOST_NOISE_DRAWS: usize = 50;

/// Simulates the experiments of one definition, one after another.
pub struct Simulation<'a> {
    definition: &'a Definition,
    system: &'a System,
    experiments: u64,
    /// The true parameters whose shared ones all experiments have: the first that are given, or else the
    /// first that are drawn.
    common: Option<Vec<f64>>,
}

impl<'a> Simulation<'a> {
    pub fn new(definition: &'a Definition, system: &'a System) -> Self {
        let given = definition.data.sources().iter().find_map(|source| match source {
            Data::Simulated { parameters, .. } => parameters.clone(),
            _ => None,
        });
        // The experiment that gives too many or too few reports that.
        let common = given.filter(|values| values.len() == definition.parameters.len());
        Self { definition, system, experiments: 0, common }
    }

    /// `data` is `Simulated`.
    pub fn run(&mut self, data: &Data) -> Checked<Record> {
        let (mut record, parameters) = simulate(self, data)?;
        self.common.get_or_insert_with(|| parameters.clone());
        if let Some((i, common)) = self.shared().find(|&(i, common)| parameters[i] != common) {
            let (name, own) = (&self.definition.parameters[i], parameters[i]);
            record.warn(format!(
                "one simulation has {name} = {common} and another {own}, so the estimates need not contain the \
                    truth; give them one value, or list {name} in `per_experiment`"
            ));
        }
        self.experiments += 1;
        Ok(record)
    }

    /// The position among the parameters and the value of each that is shared, once those are known.
    fn shared(&self) -> impl Iterator<Item = (usize, f64)> {
        let is_shared =
            |(i, _): &(usize, f64)| !self.system.per_experiment.contains(&(self.definition.states.len() + i));
        self.common.iter().flatten().copied().enumerate().filter(is_shared)
    }

    /// Puts the shared values among some drawn `parameters`. If that takes them out of a prior that is
    /// no box, the others move towards the common ones until they are in it again.
    fn share(&self, parameters: &mut [f64]) {
        /// Many more would end outside a flat prior, by less than `contains` can tell.
        const MOST_HALVINGS: usize = 6;
        let (Some(common), prior) = (&self.common, &self.system.parameters) else { return };
        self.shared().for_each(|(i, value)| parameters[i] = value);
        for _ in 0..MOST_HALVINGS {
            if prior.is_box() || prior.set.contains(parameters) == Ok(true) {
                return;
            }
            parameters.iter_mut().zip(common).for_each(|(own, common)| *own = own.midpoint(*common));
        }
        parameters.copy_from_slice(common);
    }
}

/// The record of one experiment, and its true parameters before any fault.
fn simulate(simulation: &Simulation, data: &Data) -> Checked<(Record, Vec<f64>)> {
    let Simulation { definition, system, experiments, .. } = *simulation;
    let Data::Simulated { steps, seed, initial_state, parameters, inputs, noise, faults, .. } = data else {
        unreachable!("only simulated data is simulated");
    };
    let names = &system.names;
    let mut record = Record::new(names.inputs.len(), names.outputs.len(), names.variables.len());
    check_limit("data.steps", "steps", *steps, MOST_FRAMES.min(MOST_VALUES / record.width()))?;
    memory::check_room_to_grow((steps + 1) * record.width() * size_of::<f64>()).map_err(|cause| {
        ScenarioError::new("data.steps", format!("the simulation {cause}; take fewer steps"))
    })?;
    let signals = input_signals(definition, inputs)?;
    let faults = Faults::new(faults, names)?;
    let [for_state, for_parameters, for_process, mut for_measurement] =
        STREAMS.map(|stream| Random::new(*seed, stream + STREAMS_APART * experiments));
    let early_start = system.start_time.filter(|start| *start < 0.0);
    let period = set_times(&mut record, definition, early_start, *steps)?;
    let moment_of = |record: &Record, k: usize| {
        let time = |k: usize| early_start.and(record.time(k.min(*steps))).unwrap_or(k as f64 * period);
        system.clock.until(Moment { k, time: time(k), span: 0.0 }, time(k + 1))
    };
    let (first, first_row) =
        (Moment { span: 0.0, ..moment_of(&record, 0) }, usize::from(early_start.is_some()));
    let first_inputs = inputs_at(signals.as_ref(), names, moment_of(&record, first_row))?;
    let first_known = system.known(first, &first_inputs, &first_inputs);
    let mut plant = Plant::new(system, *noise, for_process, &first_known);
    let given = [
        checked_start(system, initial_state, 0, &mut record)?,
        checked_start(system, parameters, 1, &mut record)?,
    ];
    let share = |drawn: &mut [f64]| {
        if parameters.is_none() {
            simulation.share(drawn);
        }
    };
    let mut point = plant.start(given, [for_state, for_parameters], share, &first_known);
    if given[0].is_none_or(|given| system.initial.set.contains(given) == Ok(true))
        && !plant.has_settled_within_prior(&point)
    {
        record.warn("the static rows put the simulated start outside `initial_set`, so the estimates need not contain \
            the truth; widen it".to_owned());
    }

    let mut is_lost = false;
    for k in (0..=*steps).take_while(|k| *k == 0 || !cancel::requested()) {
        let (moment, is_before_rows) = (moment_of(&record, k), k == 0 && early_start.is_some());
        // Before the first row, its inputs hold.
        let inputs =
            inputs_at(signals.as_ref(), names, if is_before_rows { moment_of(&record, 1) } else { moment })?;
        let looks_ahead = system.descriptor.is_some() && k < *steps;
        let next_inputs =
            looks_ahead.then(|| inputs_at(signals.as_ref(), names, moment_of(&record, k + 1))).transpose()?;
        let (known, mut truth) =
            (system.known(moment, &inputs, next_inputs.as_ref().unwrap_or(&inputs)), point.clone());
        // An injected fault is meant to break the assumptions.
        plant.heeds_facts &= !faults.add(k, &mut truth, 0);
        plant.check_facts(&truth, &known, moment.time)?;
        let noise = for_measurement.point_of(&system.output.noise, *noise);
        let mut readings = system.output.function.evaluate_strictly(&[&truth[..], &noise].concat(), &known);
        faults.add(k, &mut readings, truth.len());
        if k < *steps {
            point[..names.state_count].copy_from_slice(&plant.next_states(&truth, &known)?);
        }

        let mut row = [inputs, readings, truth].concat();
        for value in row.iter_mut().filter(|value| !value.is_finite()) {
            *value = f64::NAN;
            if !std::mem::replace(&mut is_lost, true) {
                record.warn(format!("the simulated system itself overflows or is undefined at k = {k}"));
            }
        }
        if is_before_rows {
            row[names.inputs.len()..][..names.outputs.len()].fill(f64::NAN);
        }
        record.push(&row);
    }
    Ok((record, point.split_off(names.state_count)))
}

/// Gives a record the times of frames 0 to `steps`, and returns their period.
fn set_times(
    record: &mut Record,
    definition: &Definition,
    early_start: Option<f64>,
    steps: usize,
) -> Checked<f64> {
    match definition.time {
        Some(Time::Every(period)) => {
            record.set_period(period);
            if let Some(start) = early_start {
                record.set_times(
                    [start].into_iter().chain((0..steps).filter_map(|k| record.time(k))).collect(),
                );
            }
            Ok(period)
        }
        Some(Time::Column { .. }) => {
            Err(ScenarioError::new("time", "a simulation has no columns; write `Every(…)` with its period"))
        }
        None => Ok(0.0),
    }
}

/// The given true values of the states, which are part 0, or of the parameters.
fn checked_start<'a>(
    system: &System,
    given: &'a Option<Vec<f64>>,
    part: usize,
    record: &mut Record,
) -> Checked<Option<&'a [f64]>> {
    let (field, each, GivenSet { set, hull }) = [
        ("data.initial_state", "state", &system.initial),
        ("data.parameters", "parameter", &system.parameters),
    ][part];
    let Some(values) = given else { return Ok(None) };
    check_vector(field, values, (hull.len(), each))?;
    if set.contains(values) != Ok(true) {
        record
            .warn(format!("{field} lies outside its prior set, so the estimates need not contain the truth"));
    }
    Ok(Some(values))
}

/// The true system.
struct Plant<'a> {
    system: &'a System,
    noise: Noise,
    random: Random,
    path: Integrator<'a>,
    fact_scales: Vec<f64>,
    heeds_facts: bool,
    /// The noise of a descriptor system's last step, which ends with that of the present frame.
    last_noise: Vec<f64>,
}

impl<'a> Plant<'a> {
    fn new(system: &'a System, noise: Noise, random: Random, first_known: &[f64]) -> Self {
        let (path, fact_scales) = (
            Integrator::new(&system.next.function, TOLERANCE),
            system.facts.scales(&system.prior().hull, first_known),
        );
        Self {
            system,
            noise,
            random,
            path,
            fact_scales,
            heeds_facts: !system.facts.is_empty(),
            last_noise: Vec::new(),
        }
    }

    /// The first states and the parameters, each as given or else drawn.
    fn start(
        &mut self,
        given: [Option<&[f64]>; 2],
        mut randoms: [Random; 2],
        share: impl Fn(&mut [f64]),
        known: &[f64],
    ) -> Vec<f64> {
        let sets = [&self.system.initial, &self.system.parameters];
        let mut part =
            |i: usize| given[i].map_or_else(|| randoms[i].point_of(sets[i], Noise::Uniform), <[f64]>::to_vec);
        let mut point = Vec::new();
        for _ in 0..MOST_DRAWS {
            point = [part(0), part(1)].concat();
            share(&mut point[self.system.names.state_count..]);
            point = self.system.first_point(point, known);
            if let Some(descriptor) = &self.system.descriptor {
                self.last_noise = self.random.point_of(&self.system.next.noise, self.noise);
                descriptor.settle(&mut point, &self.last_noise, known);
            }
            if self.system.facts.broken(&point, known, &self.fact_scales).is_none()
                && self.has_settled_within_prior(&point)
            {
                break;
            }
        }
        point
    }

    /// Whether the static rows, if there are any, have left the first states in the initial set.
    fn has_settled_within_prior(&self, point: &[f64]) -> bool {
        let states = &point[..self.system.names.state_count];
        self.system.descriptor.is_none() || self.system.initial.set.contains(states) == Ok(true)
    }

    fn check_facts(&self, point: &[f64], known: &[f64], time: f64) -> Checked<()> {
        self.check(&self.system.facts, &self.fact_scales, point, known, time)
    }

    fn check(&self, facts: &Facts, scales: &[f64], point: &[f64], known: &[f64], time: f64) -> Checked<()> {
        let is_checked = self.heeds_facts && point.iter().all(|x| x.is_finite());
        let Some((fact, _)) = is_checked.then(|| facts.broken(point, known, scales)).flatten() else {
            return Ok(());
        };
        let when = match self.system.clock {
            Clock::Untimed => format!("k = {}", Moment::of(known).k),
            _ => format!("t = {}", significant(time, 6)),
        };
        let cause =
            format!("the simulated system breaks the fact `{}` at {when}", excerpt(&facts.texts[fact]));
        Err(ScenarioError::new("facts", cause))
    }

    fn next_states(&mut self, truth: &[f64], known: &[f64]) -> Checked<Vec<f64>> {
        let system = self.system;
        if !system.is_differential() {
            return Ok(self.step(truth, known));
        }
        let Moment { time, span, .. } = Moment::of(known);
        let pieces = if system.has_process_noise() { NOISE_PIECES } else { 1 };
        let mut unknowns = [truth, &vec![0.0; system.next.noise.hull.len()], &[time]].concat();
        let jumped = system.jump().map(|jump| jump.evaluate(truth, known)).unwrap_or_default();
        unknowns[..jumped.len()].copy_from_slice(&jumped);
        for _ in 0..pieces {
            unknowns = self.redrawn(|plant| plant.follow(unknowns.clone(), known, span / pieces as f64))?;
        }
        unknowns.truncate(system.names.state_count);
        Ok(unknowns)
    }

    /// Repeats a move with fresh noise while it breaks a fact, as a leak from an empty tank would.
    fn redrawn<T, E>(&mut self, mut attempt: impl FnMut(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let tries = if self.system.has_process_noise() { MOST_NOISE_DRAWS } else { 1 };
        (1..tries).fold(attempt(self), |outcome, _| outcome.or_else(|_| attempt(self)))
    }

    /// One step of a difference equation. The next frame reports a fact that it breaks.
    fn step(&mut self, truth: &[f64], known: &[f64]) -> Vec<f64> {
        let (next, facts) = (&self.system.next, &self.system.facts);
        // A state that rests on a fact's bound may be a rounding error beyond it.
        let evaluate = if facts.is_empty() { Function::evaluate_strictly } else { Function::evaluate };
        let (descriptor, last_noise) = (self.system.descriptor.as_deref(), self.last_noise.clone());
        // The static rows hold with the next frame's inputs.
        let then = descriptor.map_or_else(
            || known.to_vec(),
            |_| {
                let (count, moment) = (self.system.names.inputs.len(), Moment::of(known));
                let (inputs, time) = (&known[count..2 * count], moment.time + moment.span);
                self.system.known(Moment { k: moment.k + 1, time, ..moment }, inputs, inputs)
            },
        );
        let outcome = self.redrawn(|plant| {
            let mut noise = plant.random.point_of(&next.noise, plant.noise);
            if let Some(descriptor) = descriptor {
                descriptor.carry_noise(&last_noise, &mut noise);
                plant.last_noise.clone_from(&noise);
            }
            let states = evaluate(&next.function, &[truth, &noise].concat(), known);
            let point = [&states[..], &truth[states.len()..]].concat();
            if plant.check_facts(&point, &then, 0.0).is_ok() { Ok(states) } else { Err(states) }
        });
        outcome.unwrap_or_else(|states| states)
    }

    /// Moves the point, noise and time in `unknowns` on by `span`, under one draw of the noise.
    fn follow(&mut self, mut unknowns: Vec<f64>, known: &[f64], span: f64) -> Checked<Vec<f64>> {
        let (names, last) = (&self.system.names, unknowns.len() - 1);
        let (dimension, heeds_facts, mut passed) = (names.variables.len(), self.heeds_facts, Vec::new());
        unknowns[dimension..last].copy_from_slice(&self.random.point_of(&self.system.next.noise, self.noise));
        self.path.follow(unknowns.as_chunks_mut().0, known, span, |point| {
            passed.extend(heeds_facts.then(|| point.as_flattened().to_vec()))
        });
        if let Some(between_rows) = self.system.path_facts() {
            let scales = between_rows.scales(&self.fact_scales);
            passed
                .iter()
                .try_for_each(|point| self.check(&between_rows.facts, &scales, point, known, point[last]))?;
        }
        Ok(unknowns)
    }
}

/// The inputs as functions of the moment, or `None` if they are left at zero.
fn input_signals(definition: &Definition, sources: &[String]) -> Checked<Option<Function>> {
    if sources.is_empty() {
        return Ok(None);
    }
    check_count("data.inputs", "expression", sources.len(), (definition.inputs.len(), "input"))?;
    let mut sheet = definition.sheet(Purpose::Signals)?;
    let results = sheet.parse_all("data.inputs", sources)?;
    Ok(Some(Function::new(&sheet.tape, &results, 0)))
}

fn inputs_at(signals: Option<&Function>, names: &Names, moment: Moment) -> Checked<Vec<f64>> {
    let inputs = signals
        .map_or_else(|| vec![0.0; names.inputs.len()], |signals| signals.evaluate(&[], &moment.known(&[])));
    let cause = || format!("the input has no finite value at k = {}", moment.k);
    match inputs.iter().position(|input| !input.is_finite()) {
        Some(i) => Err(ScenarioError::new("data.inputs", cause()).at_entry(i)),
        None => Ok(inputs),
    }
}

/// The injected faults, each with the position of its variable.
struct Faults<'a>(Vec<(usize, &'a InjectedFault)>);

impl<'a> Faults<'a> {
    fn new(faults: &'a [InjectedFault], names: &Names) -> Checked<Self> {
        let placed = |(i, fault)| Ok((target(fault, names).map_err(|error| error.at_entry(i))?, fault));
        faults.iter().enumerate().map(placed).collect::<Checked<_>>().map(Self)
    }

    /// Adds the faults of frame `k` to the variables from `first` on. Returns whether there was one.
    fn add(&self, k: usize, values: &mut [f64], first: usize) -> bool {
        let mut has_struck = false;
        for (target, fault) in
            self.0.iter().filter(|(_, fault)| (fault.from..=fault.to.unwrap_or(k)).contains(&k))
        {
            if let Some(value) = target.checked_sub(first).and_then(|i| values.get_mut(i)) {
                (*value, has_struck) = (*value + fault.add, true);
            }
        }
        has_struck
    }
}

/// The position of a fault's variable among the states, parameters and outputs.
fn target(fault: &InjectedFault, names: &Names) -> Checked<usize> {
    check_number("data.faults", fault.add)?;
    if let Some(to) = fault.to.filter(|to| *to < fault.from) {
        return Err(ScenarioError::new(
            "data.faults",
            format!("the fault ends at {to}, before it starts at {}", fault.from),
        ));
    }
    let candidates = || names.variables.iter().chain(&names.outputs).map(String::as_str);
    candidates().position(|name| name == fault.variable).ok_or_else(|| {
        let hint = suggestion(&fault.variable, candidates());
        ScenarioError::new(
            "data.faults",
            format!("`{}` is not a state, a parameter or an output{hint}", excerpt(&fault.variable)),
        )
    })
}
