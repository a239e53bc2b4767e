//! Places each `at(x, time)` among the frames of each experiment.

use crate::model::{Clock, Moment};
use crate::problem::{Experiment, Problem};
use crate::text::significant;

/// The states are wanted some way on from a frame.
#[derive(Clone, Debug)]
pub struct Probe {
    /// Its number among the system's probes.
    pub number: usize,
    /// The last frame that is not later, counted from the experiment's first.
    pub frame: usize,
    /// The moves from there: the known values of each, and how long it lasts.
    pub moves: Vec<(Vec<f64>, f64)>,
    /// The known values at the end.
    pub known: Vec<f64>,
}

/// The probes of each experiment, or the first that cannot be placed.
pub fn schedule(problem: &Problem) -> Result<Vec<Vec<Probe>>, String> {
    let of_experiment = |experiment: &Experiment| {
        let times = problem.system.derived.probe_times.iter().enumerate();
        let mut probes: Vec<Probe> = times
            .map(|(number, &time)| Probe::new(problem, experiment, number, time))
            .collect::<Result<_, _>>()?;
        probes.sort_by_key(|probe| probe.frame);
        Ok(probes)
    };
    problem.record.experiments().iter().map(of_experiment).collect()
}

impl Probe {
    /// Of several rows at one time it takes the first, which is before any jump there.
    pub fn new(problem: &Problem, experiment: &Experiment, number: usize, time: f64) -> Result<Self, String> {
        const MOST_STEPS_AHEAD: f64 = 100_000.0;
        let (system, record, frames) = (&problem.system, &problem.record, experiment.frames.clone());
        let place = |k: usize| record.time(k).unwrap_or((k - frames.start) as f64);
        let fault = |cause: String| {
            let whose = if record.experiments().len() > 1 {
                format!(" in experiment {}", experiment.name)
            } else {
                String::new()
            };
            Err(format!("derived: `at(…, {})` {cause}{whose}", significant(time, 6)))
        };
        let Some(row) =
            frames.clone().find(|&k| place(k) == time).or(frames.clone().rfind(|&k| place(k) < time))
        else {
            if system.names.state_count == 0 && system.clock != Clock::Untimed {
                return Ok(Self::at_rest(problem, number, frames.start, frames.start, time));
            }
            let start = significant(place(frames.start), 6);
            return fault(format!(
                "needs a later time, or an earlier `start_time`: it is before the start, at {start}"
            ));
        };
        let (mut probe, moment) =
            (Self::at_rest(problem, number, frames.start, row, time), Moment::of(&problem.known(row)));
        let (ahead, inputs, is_last) = (time - place(row), record.inputs(row), row + 1 == frames.end);
        if ahead == 0.0 || system.names.state_count == 0 {
            return Ok(probe);
        }
        if system.is_differential() {
            let partial = system.clock.until(moment, time);
            probe
                .moves
                .push((if is_last { partial.known(inputs) } else { moment.known(inputs) }, partial.span));
            return Ok(probe);
        }
        let period = match system.clock {
            Clock::Every(period) => period,
            _ if row > frames.start => place(row) - place(row - 1),
            _ => 1.0,
        };
        let steps = (ahead / period).round();
        if !is_last || (steps * period - ahead).abs() > 1e-9 * ahead || steps > MOST_STEPS_AHEAD {
            return fault(format!(
                "needs the time of a row, or of at most {MOST_STEPS_AHEAD} whole steps after the last: a difference equation has no states between"
            ));
        }
        let span = if system.clock == Clock::Untimed { 0.0 } else { period };
        let after = |step: usize| {
            let time = moment.time + step as f64 * span;
            system.known(Moment { k: moment.k + step, time, span }, inputs, inputs)
        };
        probe.moves = (0..steps as usize).map(|step| (after(step), span)).collect();
        probe.known = after(steps as usize);
        Ok(probe)
    }

    /// One in each frame of an experiment.
    pub fn at_rows(problem: &Problem, experiment: &Experiment) -> Vec<Self> {
        let frames = experiment.frames.clone().enumerate();
        frames
            .map(|(frame, row)| Self { number: 0, frame, moves: Vec::new(), known: problem.known(row) })
            .collect()
    }

    /// A probe without moves, which has the inputs of frame `row`.
    fn at_rest(problem: &Problem, number: usize, first: usize, row: usize, time: f64) -> Self {
        let mut known = problem.known(row);
        let position =
            problem.system.layout().input_count + usize::from(problem.system.clock != Clock::Untimed);
        known[position] = time;
        Self { number, frame: row - first, moves: Vec::new(), known }
    }
}
