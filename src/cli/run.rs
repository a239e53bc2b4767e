//! The commands that run one scenario.

use std::io::Write;
use std::path::Path;

use super::console::{print, report, with_progress, write_results};
use super::flags::Overrides;
use super::loading::{check_destination, load};
use super::outcome::{Ending, Outcome};
use crate::estimator::Method;
use crate::export::results::{self, Format, Report};
use crate::identify::noise_factor::{self, Witness};
use crate::problem::Noises;
use crate::run::{Status, Verdict};
use crate::scenario::Loaded;
use crate::text::count;

pub fn run(argument: &Path, overrides: &Overrides, format: Option<Format>, out: Option<&Path>) -> Outcome {
    let Loaded { scenario, job, .. } = load(argument, overrides)?;
    let methods = overrides.methods_or(Method::ALL);
    let format = Format::chosen(format, out);
    let write = |sink: &mut (dyn Write + Send)| {
        with_progress("Running", |progress| results::write(&job, &methods, format, progress, sink))
    };
    check_destination(&scenario, out)?;
    let mut reports = write_results(out, write)?.unwrap_or_default();
    // `cz-state` never learns a parameter, which is news only to someone who runs no other method.
    for report in reports.iter_mut().filter(|report| report.method == Method::CzState && methods.len() > 1) {
        report.verdict = report.verdict.take().and_then(Verdict::on_states);
    }
    reports.iter().for_each(explain);
    let stops = || reports.iter().filter_map(|report| report.stop.as_ref());
    if stops().any(|stop| stop.status == Status::Inconsistent) {
        report(
            "hint: --skip-inconsistent goes past such frames, and `zonoscope noise-factor` finds noise \
                bounds that fit",
        );
    }
    if reports.iter().any(|report| report.verdict.is_some())
        || stops().any(|stop| stop.status == Status::Diverged)
    {
        report("hint: `zonoscope identify` splits the prior into small pieces, and may learn much more");
    }
    Ok(if stops().next().is_some() { Ending::StoppedEarly } else { Ending::Complete })
}

fn explain(Report { method, stop, first_skipped, skipped, first_miss, verdict }: &Report) {
    if let Some(first) = first_skipped {
        report(format!(
            "warning: {method} skipped {}, first at k = {}: {}",
            count(*skipped, "frame"),
            first.k,
            first.reason
        ));
    }
    if let Some(k) = first_miss {
        report(format!(
            "warning: at k = {k} the data's truth is outside the set of {method}, so the data breaks \
                the model or its bounds"
        ));
    }
    if let Some(verdict) = verdict {
        report(format!("warning: {method} {verdict}"));
    }
    if let Some(stop) = stop {
        report(format!(
            "warning: {method} stopped at k = {}, {}: {}",
            stop.k,
            stop.status.word(),
            stop.reason
        ));
    }
}

pub fn noise_factor(argument: &Path, overrides: &Overrides, noises: Noises) -> Outcome {
    let job = load(argument, overrides)?.job;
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
