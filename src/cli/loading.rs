//! The scenario that a command is given.

use std::path::Path;

use super::console::report;
use super::flags::Overrides;
use crate::estimator::Method;
use crate::problem::Errors;
use crate::run::Job;
use crate::scenario::{Loaded, Scenario, ScenarioError, Source};

/// Reads a scenario and its data, with the overrides applied, and prints any warnings.
pub fn load(argument: &Path, overrides: &Overrides) -> Result<Loaded, ScenarioError> {
    if overrides.reads_standard_input() {
        return Err(ScenarioError::new("--data", "only `run` reads standard input; name a file"));
    }
    let loaded = compile(argument, overrides)?.load().map_err(|error| error.in_file(argument))?;
    loaded.warnings.iter().for_each(|warning| report(format!("warning: {warning}")));
    Ok(loaded)
}

/// The same without the data.
pub fn compile(argument: &Path, overrides: &Overrides) -> Result<Scenario, ScenarioError> {
    let source = Source::find(argument)?;
    let mut definition = source.parse()?;
    let written = definition.reduction;
    let remarks = overrides.apply(&mut definition);
    let are_limits_overridden = definition.reduction != written;
    let scenario = Scenario::new(definition, source).map_err(|mut error| {
        if are_limits_overridden && error.0.field.starts_with("reduction") {
            (error.0.line, error.0.field) = (None, "--generators and --constraints".to_owned());
        }
        error.in_file(argument)
    })?;
    remarks.iter().for_each(|remark| report(format!("warning: {remark}")));
    Ok(scenario)
}

pub fn note_unguaranteed(methods: &[Method]) {
    for method in methods.iter().filter(|method| !method.is_guaranteed()) {
        report(format!("note: {method} guarantees nothing; its bounds are the mean ± 3 standard deviations"));
    }
}

/// For a command that runs the methods, which know only one kind of errors.
pub fn note_hard_bounds(job: &Job) {
    if !matches!(job.problem.errors, Errors::Bounded | Errors::Outliers(0)) {
        report(
            "note: `errors` governs only `zonoscope identify`; these methods take the noise's radii as hard bounds",
        );
    }
}

pub fn check_destination(scenario: &Scenario, out: Option<&Path>) -> Result<(), String> {
    match out.filter(|path| scenario.reads(path)) {
        Some(path) => Err(format!("{}: --out would overwrite an input of this run", path.display())),
        None => Ok(()),
    }
}
