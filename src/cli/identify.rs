//! The command that bounds the parameters by splitting their prior.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::ProgressBar;

use super::console::{report, write_results};
use super::flags::{ErrorFlags, Overrides};
use super::interrupt;
use super::loading::{check_destination, load};
use super::outcome::{Ending, Outcome};
use crate::cancel::Cancel;
use crate::export::findings;
use crate::export::results::Format;
use crate::identify::{Budget, Search, SearchStatus};
use crate::scenario::Loaded;
use crate::scenario::limits::MOST_FRAMES;
use crate::text::{count, percent};

const DEFAULT_SECONDS: f64 = 60.0;

#[derive(Debug, Args)]
pub struct Identify {
    /// A scenario file, or a name from `zonoscope list`
    scenario: PathBuf,
    /// Reads the data from this file
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// Ends at frame N
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=MOST_FRAMES as u64))]
    steps: Option<u64>,
    /// The seed of a simulation
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    errors: ErrorFlags,
    #[command(flatten)]
    effort: Effort,
    /// Stops once the bounds exceed the range of the fits by at most this share of it
    #[arg(long, value_name = "T", default_value_t = Search::DEFAULT_TOLERANCE, value_parser = non_negative, allow_negative_numbers = true)]
    tolerance: f64,
    /// The format of the results [default: json for a .json file, else csv]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Writes to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

/// How long a search may go on.
#[derive(Debug, Default, PartialEq, Args)]
pub struct Effort {
    /// Stops the search after this long [default: 60, or no limit with --passes]
    #[arg(long, value_name = "S", value_parser = non_negative, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Stops the search after this many passes over the record. Alone, it gives the same result on every machine
    #[arg(long, value_name = "N")]
    passes: Option<usize>,
}

impl Effort {
    pub fn budget(&self) -> Budget {
        let seconds = self.seconds.or(self.passes.is_none().then_some(DEFAULT_SECONDS));
        Budget {
            time: seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
            passes: self.passes,
        }
    }
}

fn non_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("a number of at least zero is needed")
}

impl Identify {
    pub fn run(self) -> Outcome {
        let overrides = Overrides {
            data: self.data,
            steps: self.steps,
            seed: self.seed,
            errors: self.errors,
            ..Overrides::default()
        };
        let (Loaded { scenario, job, .. }, out) = (load(&self.scenario, &overrides)?, self.out.as_deref());
        check_destination(&scenario, out)?;
        let (mut search, format) = (Search::of_job(job.clone()), Format::chosen(self.format, out));
        if let Some(objection) = search.objection() {
            return Err(format!("{}: {objection}", self.scenario.display()).into());
        }
        search.set_tolerance(self.tolerance);
        // A table has no place for the boxes, and only a prediction needs their shape.
        if format == Format::Csv
            && job.record().experiments().iter().all(|experiment| !experiment.is_held_out)
        {
            search.skip_picture();
        }
        // The file is opened first, so that a wrong path does not cost the search.
        let status = write_results(out, |sink| {
            let status = watched(&mut search, self.effort.budget());
            let found = search.brief_findings();
            found.notes.iter().for_each(|note| report(format!("note: {note}")));
            findings::write(&job, &found, format, sink).map(|()| status)
        })?;
        Ok(if status == Some(SearchStatus::Empty) { Ending::StoppedEarly } else { Ending::Complete })
    }
}

/// Runs a search until Ctrl+C at the latest, with its progress on standard error: in place on a
/// terminal, and otherwise as an occasional line.
pub(super) fn watched(search: &mut Search, budget: Budget) -> SearchStatus {
    const BETWEEN_LINES: Duration = Duration::from_secs(5);
    let (began, cancel, line) = (Instant::now(), Cancel::default(), ProgressBar::new_spinner());
    line.enable_steady_tick(Duration::from_millis(200));
    let describe = |search: &Search| {
        let gap = match search.gap() {
            Some(gap) if gap.is_finite() => {
                format!("the bounds exceed the range of the fits by {}", percent(gap))
            }
            Some(_) => "one fit so far".to_owned(),
            None => "no fit".to_owned(),
        };
        let [passes, boxes] = [(search.passes(), "pass"), (search.box_count(), "box")]
            .map(|(number, noun)| count(number, noun));
        format!("after {:.1} s and {passes}: {boxes}, {gap}", began.elapsed().as_secs_f64())
    };
    let mut next_line = BETWEEN_LINES;
    let watch = |search: &Search| {
        if !line.is_hidden() {
            line.set_message(format!("Searching, {}. Ctrl+C keeps the result.", describe(search)));
        } else if began.elapsed() >= next_line {
            next_line = began.elapsed() + BETWEEN_LINES;
            report(format!("searching, {}", describe(search)));
        }
        ControlFlow::Continue(())
    };
    let status = interrupt::cancelling(&cancel, || search.run_unless(&cancel, budget, watch));
    line.finish_and_clear();
    report(format!("{} {}", status.word(), describe(search)));
    status
}
