//! The commands that run one scenario.

use std::io::Write;
use std::path::Path;

use super::console::{print, report, with_progress, write_results};
use super::flags::Overrides;
use super::loading::{check_destination, load, note_hard_bounds, note_unguaranteed};
use super::outcome::{Ending, Outcome};
use crate::estimator::Method;
use crate::export::results::{self, Format};
use crate::identify::noise_factor::{self, Witness};
use crate::problem::Noises;
use crate::run::{Evidence, Guarantee, Job, Refutation, Status, Verdict};
use crate::scenario::Loaded;
use crate::text::listed;

pub fn run(argument: &Path, overrides: &Overrides, format: Option<Format>, out: Option<&Path>) -> Outcome {
    let Loaded { scenario, job, .. } = load(argument, overrides)?;
    note_hard_bounds(&job);
    let methods = overrides.methods_or(Method::ALL);
    note_unguaranteed(&methods);
    let format = Format::chosen(format, out);
    let write = |sink: &mut (dyn Write + Send)| {
        with_progress("Running", |progress| results::write(&job, &methods, format, progress, sink))
    };
    check_destination(&scenario, out)?;
    let verdicts = write_results(out, write)?.unwrap_or_default();
    let warnings = verdicts.iter().flat_map(|verdict| verdict.warnings_among(methods.len()));
    let warnings = warnings.chain(undefined_quantities(&job, &verdicts));
    warnings.chain(lost_guarantee(&job, &verdicts)).for_each(|warning| report(format!("warning: {warning}")));
    let stops = || verdicts.iter().filter_map(|verdict| verdict.stop.as_ref());
    if stops().any(|stop| stop.status == Status::Inconsistent) {
        report(
            "hint: --skip-inconsistent goes past such frames, and `zonoscope noise-factor` finds noise \
                bounds that fit",
        );
    }
    if verdicts.iter().any(|verdict| verdict.has_blown_up() || verdict.shortfall(methods.len()).is_some()) {
        report("hint: `zonoscope identify` splits the prior into small pieces, and may learn much more");
    }
    Ok(if stops().next().is_some() { Ending::StoppedEarly } else { Ending::Complete })
}

/// A warning for each derived quantity that some frames have no bounds for.
fn undefined_quantities(job: &Job, verdicts: &[Verdict]) -> Vec<String> {
    let warning = |quantity: usize| {
        let failed = || {
            verdicts.iter().filter_map(|verdict| Some((verdict.method, verdict.undefined.get(&quantity)?)))
        };
        let (k, cause) = failed().map(|(_, last)| last).max()?;
        Some(format!(
            "derived, entry {}: {} has no bounds in some frames of {}, last at {}, as it {cause}; narrow \
                `parameter_set` to where it is defined, or use `zonoscope identify`",
            quantity + 1,
            job.system().derived.names[quantity],
            listed(failed().map(|(method, _)| method)),
            job.record().frame_name(*k)
        ))
    };
    job.derived_in_frames().filter_map(warning).collect()
}

/// The warning for methods that reached the last frame and noticed nothing, if their bounds are not
/// guaranteed all the same.
fn lost_guarantee(job: &Job, verdicts: &[Verdict]) -> Option<String> {
    let k = job.last_frame();
    let unaware = verdicts.iter().filter(|verdict| verdict.guarantee(k) == Guarantee::Holds);
    let unaware: Vec<_> =
        unaware.filter_map(|verdict| Some((verdict, verdict.last_bounds.clone()?))).collect();
    let methods: Vec<Method> = unaware.iter().map(|(verdict, _)| verdict.method).collect();
    let evidence = Evidence { verdicts: verdicts.iter().collect(), nothing_fits: false };
    let cause = match evidence.common_bounds(k, unaware) {
        Ok((_, Guarantee::Holds)) => return None,
        Err(Refutation::Disjoint { variable }) => {
            format!("their last bounds on {} do not overlap", job.names().variables[variable])
        }
        _ => "another method has shown that the data breaks the model or its bounds".to_owned(),
    };
    (!methods.is_empty())
        .then(|| format!("the bounds of {} are not guaranteed, since {cause}", listed(methods)))
}

pub fn noise_factor(argument: &Path, overrides: &Overrides, noises: Noises) -> Outcome {
    let job = load(argument, overrides)?.job;
    note_hard_bounds(&job);
    let mut ending = Ending::Complete;
    print("method,factor");
    for method in overrides.methods_or(Method::ALL) {
        match with_progress(&format!("Searching with {method}"), |progress| {
            noise_factor::accepted_by(&job, method, noises, progress)
        }) {
            Ok(factor) => print(format!("{method},{factor}")),
            Err(cause) => {
                print(format!("{method},"));
                report(format!("warning: {method}: {cause}"));
                ending = Ending::StoppedEarly;
            }
        }
    }
    if noises == Noises::Both || !job.system().has_process_noise() {
        let witness = with_progress("Searching for a fit", |progress| Witness::find(&job, progress));
        if let Some(Witness { factor, .. }) = witness.filter(|witness| witness.factor > 1.01) {
            report(format!(
                "note: a method may accept data that no point fits; one was shown to fit at a factor of {factor}"
            ));
        }
    }
    Ok(ending)
}
