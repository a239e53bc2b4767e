//! Warnings about a model and its record that are valid, but probably not what was meant.

use crate::model::{Equations, Leaf, Moment, Pole, System};
use crate::problem::{Experiment, Record};
use crate::text::{count, listed, significant};

pub fn doubts(system: &System, record: &Record) -> Vec<String> {
    [
        unused_parameters(system),
        late_first_row(system, record),
        repeated_jump(system, record),
        nothing_used(record),
        first_pole(system, record),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn unused_parameters(system: &System) -> Option<String> {
    let names = &system.names;
    let is_used = |leaf: Leaf| system.functions().any(|function| function.uses(leaf));
    let is_derived_from = |leaf: Leaf| system.derived.function.uses(leaf) || system.derived.probes.uses(leaf);
    let is_unused = |j: &usize| !is_used(Leaf::Unknown(*j)) && !is_derived_from(Leaf::Unknown(*j));
    let unused: Vec<&String> =
        system.layout().parameters().filter(is_unused).map(|j| &names.variables[j]).collect();
    let may_mean_k =
        is_used(system.layout().frame_number()) && unused.iter().any(|name| name.starts_with(['k', 'K']));
    let hint = if may_mean_k {
        "; `k` in an equation is the number of the frame, unless it is declared"
    } else {
        ""
    };
    let noun = if unused.len() == 1 { "parameter" } else { "parameters" };
    (!unused.is_empty()).then(|| format!("no equation uses the {noun} {}{hint}", listed(unused)))
}

/// Times that start shortly after zero suggest that the experiment began at zero.
fn late_first_row(system: &System, record: &Record) -> Option<String> {
    let first = record.late_start()?;
    (system.is_differential() && system.start_time.is_none()).then(|| {
        let first = significant(first, 6);
        format!(
            "the initial set is taken to hold at the first row, at t = {first}; if it holds at 0, write \
                `start_time: 0`, and otherwise `start_time: {first}`"
        )
    })
}

/// The frame at an early start has the first row's inputs, so a dose in that row is given twice.
fn repeated_jump(system: &System, record: &Record) -> Option<String> {
    let (jump, start) = system.jump().zip(system.start_time)?;
    let dose = |experiment: &Experiment| {
        let first_row = experiment
            .frames
            .clone()
            .nth(1)
            .filter(|k| record.line(k - 1).is_none() && record.line(*k).is_some())?;
        let is_dose = |(i, value): &(usize, &f64)| **value != 0.0 && jump.uses(Leaf::Known(*i));
        record.inputs(first_row).iter().enumerate().find(is_dose).map(|(input, _)| (first_row, input))
    };
    let (k, input) = record.experiments().iter().find_map(dose)?;
    Some(format!(
        "the start has the inputs of {}, so `jump` uses that row's {} at t = {start} too; if it should not, add a \
            row at the start",
        record.place(k),
        system.names.inputs[input]
    ))
}

fn nothing_used(record: &Record) -> Option<String> {
    let is_all_held = record.experiments().iter().all(|experiment| experiment.is_held_out);
    is_all_held.then(|| {
        "every experiment is held out, so no reading is used, and all bounds follow from the priors"
            .to_owned()
    })
}

/// The first row whose own values leave an equation without a finite result.
fn first_pole(system: &System, record: &Record) -> Option<String> {
    let names = &system.names;
    let [may_move, may_read] = [&system.next, &system.output].map(|side| side.function.may_have_poles());
    let [for_motion, for_outputs] = [&system.next, &system.output].map(|side| system.ordinary_point(side));
    let fault = |k: usize| {
        let known = record.known(system, k);
        let first = |side: &Equations, point: &[f64], matters: &dyn Fn(&Pole) -> bool| {
            side.function.poles(point, &known).into_iter().find(matters)
        };
        let is_read = |pole: &Pole| record.observation(k, pole.equation).is_some();
        // Where no time passes, a rate of 0/0 adds nothing.
        let moves = |pole: &Pole| {
            !(pole.is_indeterminate && system.is_differential() && Moment::of(&known).span == 0.0)
        };
        let of_output = may_read.then(|| first(&system.output, &for_outputs, &is_read)).flatten();
        let of_state = || {
            (may_move && k + 1 < record.experiment_of(k).frames.end)
                .then(|| first(&system.next, &for_motion, &moves))?
        };
        let (name, pole) = match of_output {
            Some(pole) => (&names.outputs[pole.equation], pole),
            None => of_state().map(|pole| (&names.variables[pole.equation], pole))?,
        };
        Some(format!(
            "at {}, the equation of {name} {}",
            record.place(k),
            system.describe_pole(&pole, &known)
        ))
    };
    let mut faults = (0..if may_move || may_read { record.frames() } else { 0 }).filter_map(fault);
    let first = faults.next()?;
    let others = Some(faults.count()).filter(|others| *others > 0);
    let others = others.map(|others| format!(", like {}", count(others, "later row"))).unwrap_or_default();
    Some(format!("{first}{others}; say what holds there with `if(…)`, or leave the row out"))
}
