//! The flags that several commands share. Users' scripts rely on them: add, but never rename or remove.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::estimator::{Method, OnInconsistency};
use crate::problem::Errors;
use crate::scenario::limits::MOST_FRAMES;
use crate::scenario::{Data, Definition, ViewKind};
use crate::sets::reduction::ReductionMethod;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum View {
    #[value(name = "2d")]
    Plane,
    #[value(name = "3d")]
    Space,
    Pairs,
    Identify,
}

impl From<View> for ViewKind {
    fn from(view: View) -> Self {
        match view {
            View::Plane => Self::Plane,
            View::Space => Self::Space,
            View::Pairs => Self::Pairs,
            View::Identify => Self::Identify,
        }
    }
}

/// Changes to a scenario for one run.
#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Overrides")]
pub struct Overrides {
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    #[arg(help = format!("From {}, which are the default, and {}", method_ids(Method::ALL), method_ids(Method::OPTIONAL)))]
    pub methods: Vec<Method>,
    /// Reads the data from this CSV file. For `run`, - is standard input, row by row
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// Ends at frame N
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=MOST_FRAMES as u64))]
    pub steps: Option<u64>,
    /// The seed of a simulation
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// The generator limit
    #[arg(long, value_name = "N")]
    pub generators: Option<usize>,
    /// The constraint limit
    #[arg(long, value_name = "N")]
    pub constraints: Option<usize>,
    #[arg(long, value_name = "NAME", value_parser = reduction_method)]
    #[arg(help = format!("How generators are reduced, from {}", reduction_names()))]
    pub reduction: Option<ReductionMethod>,
    /// Skips frames whose readings no point fits, instead of stopping
    #[arg(long)]
    pub skip_inconsistent: bool,
    #[arg(skip)]
    pub errors: ErrorFlags,
}

/// What a search assumes about the errors, in the place of the scenario's `errors`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Args)]
pub struct ErrorFlags {
    /// Allows at most Q readings to be anything
    #[arg(long, value_name = "Q")]
    outliers: Option<usize>,
    /// Assumes no bound on the errors, and gives the intervals of least squares at this confidence [default: 0.95]
    #[arg(long, value_name = "C", num_args = 0..=1, value_parser = confidence, allow_negative_numbers = true, conflicts_with = "outliers")]
    least_squares: Option<Option<f64>>,
}

fn confidence(text: &str) -> Result<f64, &'static str> {
    let value: f64 = text
        .parse()
        .map_err(|_| "a confidence such as 0.95 is needed; the scenario goes before this flag")?;
    Errors::check_confidence(value).map(|()| value)
}

impl ErrorFlags {
    fn applied_to(self, errors: Errors) -> Errors {
        match (self.outliers, self.least_squares, errors) {
            (Some(0), ..) => Errors::Bounded,
            (Some(count), ..) => Errors::Outliers(count),
            (_, Some(given), Errors::LeastSquares { confidence, scale }) => {
                Errors::LeastSquares { confidence: given.unwrap_or(confidence), scale }
            }
            (_, Some(_), _) => self.applied_to(Errors::LEAST_SQUARES),
            (None, None, _) => errors,
        }
    }
}

fn method_ids(methods: &[Method]) -> String {
    methods.iter().map(Method::to_string).collect::<Vec<_>>().join(", ")
}

fn reduction_names() -> String {
    ReductionMethod::ALL.map(|method| method.name().to_lowercase()).join(", ")
}

fn reduction_method(name: &str) -> Result<ReductionMethod, String> {
    let known = ReductionMethod::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(name));
    known.ok_or_else(|| format!("the reductions are {}", reduction_names()))
}

impl Overrides {
    /// The chosen methods without repeats, or `default` if none was chosen.
    pub fn methods_or(&self, default: &[Method]) -> Vec<Method> {
        let given = if self.methods.is_empty() { default } else { &self.methods };
        given
            .iter()
            .enumerate()
            .filter(|(i, method)| !given[..*i].contains(method))
            .map(|(_, method)| *method)
            .collect()
    }

    pub fn reads_standard_input(&self) -> bool {
        self.data.as_ref().is_some_and(|path| path.as_os_str() == "-")
    }

    /// Changes the definition. Returns a warning for each flag that does less or more than it says.
    pub fn apply(&self, definition: &mut Definition) -> Vec<&'static str> {
        let mut warnings = Vec::new();
        let mut limits = definition.limits();
        limits.generators = self.generators.unwrap_or(limits.generators);
        limits.constraints = self.constraints.unwrap_or(limits.constraints);
        limits.method = self.reduction.unwrap_or(limits.method);
        if limits != definition.limits() {
            definition.reduction = Some(limits);
        }
        definition.errors = self.errors.applied_to(definition.errors);
        if self.skip_inconsistent {
            definition.on_inconsistency = OnInconsistency::Skip;
        }
        if let Some(file) = &self.data {
            // A path on the command line is relative to the working folder, not to the scenario.
            let file =
                std::path::absolute(file).unwrap_or_else(|_| file.clone()).to_string_lossy().into_owned();
            warnings.extend(replace_file(&mut definition.data, file));
        }
        let last = self.steps.map(|steps| steps as usize);
        for source in definition.data.sources_mut() {
            match source {
                Data::Simulated { steps, seed, .. } => {
                    (*steps, *seed) = (last.unwrap_or(*steps), self.seed.unwrap_or(*seed))
                }
                Data::Csv { steps, .. } => *steps = last.or(*steps),
                Data::Experiments(_) => {}
            }
        }
        let is_seed_idle = self.seed.is_some() && !definition.data.has_simulation();
        warnings.extend(is_seed_idle.then_some("--seed has no effect, because the data comes from a file"));
        warnings
    }
}

/// Reads `file` in the place of the one file whose readings are used. Where there is no such one, it
/// takes the place of all the data, and a warning says so if that was a list.
fn replace_file(data: &mut Data, file: String) -> Option<&'static str> {
    let is_listed = data.sources().len() > 1;
    let used: Vec<(String, &Data)> = (data.sources().iter())
        .filter_map(|source| match source {
            Data::Csv { path, held_out, .. } if !(*held_out && is_listed) => Some((path.clone(), source)),
            _ => None,
        })
        .collect();
    let Some((old, first)) = used.first().cloned() else {
        *data = Data::measured(file, Default::default(), None);
        return is_listed.then_some("--data takes the place of the whole list of experiments");
    };
    if used.iter().any(|(path, _)| *path != old) {
        *data = Data::measured(file, first.format(), None);
        return Some(
            "--data takes the place of the whole list of experiments, and is read as its first file is",
        );
    }
    for source in data.sources_mut() {
        if let Data::Csv { path, .. } = source
            && *path == old
        {
            path.clone_from(&file);
        }
    }
    None
}
