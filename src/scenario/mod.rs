//! Scenarios: the file format, its validation, the data, and the built-in gallery.

mod builder;
pub(crate) mod builtin;
pub(crate) mod compile;
mod definition;
mod doubts;
pub(crate) mod edit;
pub(crate) mod error;
mod experiments;
mod handover;
mod library;
pub(crate) mod limits;
mod live;
mod loaded;
mod measured;
mod scaling;
pub(crate) mod shapes;
mod sheet;
mod simulate;
pub(crate) mod statements;
mod study;
pub(crate) mod syntax;
pub(crate) mod templates;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use builder::ScenarioBuilder;
pub(crate) use definition::*;
pub use error::ScenarioError;
pub(crate) use loaded::Loaded;

use crate::estimator::{Estimator, Method, Settings};
use crate::files;
use crate::model::System;
use crate::problem::Record;
use crate::sets::reduction::Reduction;
use crate::text::{excerpt, suggestion};
use error::Checked;

/// Where a definition came from, for finding its data and for placing its faults.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Source {
    pub path: Option<PathBuf>,
    pub text: Arc<str>,
}

impl Source {
    pub fn read(path: &Path) -> Checked<Self> {
        let text = files::read_text(path, limits::MOST_SCENARIO_BYTES)
            .map_err(|cause| ScenarioError::new("", cause).in_file(path))?;
        Ok(Self { path: Some(path.to_owned()), text: text.into() })
    }

    pub fn builtin(name: &str) -> Checked<Self> {
        let text = builtin::text(name).ok_or_else(|| {
            let hint = suggestion(name, builtin::names());
            ScenarioError::new("", format!("there is no built-in scenario `{}`{hint}", excerpt(name)))
        })?;
        Ok(Self { path: None, text: text.into() })
    }

    /// A file if there is one of that name, or else a built-in scenario.
    pub fn find(argument: &Path) -> Checked<Self> {
        let name = argument.to_string_lossy();
        if builtin::text(&name).is_some() && !argument.is_file() {
            return Self::builtin(&name);
        }
        Self::read(argument).map_err(|mut error| {
            if !argument.exists() && argument.extension().is_none() {
                error.0.cause = format!(
                    "there is no such file or built-in scenario{}",
                    suggestion(&name, builtin::names())
                );
            }
            error
        })
    }

    pub fn parse(&self) -> Checked<Definition> {
        syntax::parse(&self.text).map_err(|error| self.place(error))
    }

    /// Adds the line and the file to an error in the definition.
    pub fn place(&self, error: ScenarioError) -> ScenarioError {
        let error = syntax::placed(error, &self.text);
        self.path.iter().fold(error, |error, path| error.in_file(path))
    }

    /// The file that `Csv(path)` means.
    pub fn data_path(&self, written: &str) -> PathBuf {
        let folder = self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        // A scenario from Windows may use backslashes.
        let portable = folder.join(written.replace('\\', "/"));
        if portable.exists() { portable } else { folder.join(written) }
    }
}

/// A checked scenario: a model, bounds on its noise, limits, and perhaps a source of data.
///
/// ```
/// use zonoscope::{Method, Scenario};
///
/// let scenario = Scenario::builtin("paper-nonlinear")?;
/// let record = scenario.record()?;
/// let mut estimator = scenario.estimator(Method::CzJoint);
/// for k in 0..record.frames() {
///     let estimate = estimator.step(record.inputs(k), &record.readings(k))?;
///     assert!(estimate.bounds()[2].contains(1.0 / 7.0));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) definition: Arc<Definition>,
    pub(crate) source: Source,
    pub(crate) system: Arc<System>,
    pub(crate) settings: Settings,
}

impl Scenario {
    /// Reads and checks a scenario file. Its data is read only by [`record`](Self::record).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ScenarioError> {
        Self::from_source(Source::read(path.as_ref())?)
    }

    /// A scenario from the gallery, by the name that `zonoscope list` prints.
    pub fn builtin(name: &str) -> Result<Self, ScenarioError> {
        Self::from_source(Source::builtin(name)?)
    }

    /// A scenario from the text of a file. A data path in it is relative to the working folder.
    pub fn from_ron(text: &str) -> Result<Self, ScenarioError> {
        Self::from_source(Source { path: None, text: text.into() })
    }

    fn from_source(source: Source) -> Checked<Self> {
        Self::new(source.parse()?, source)
    }

    pub(crate) fn new(definition: Definition, source: Source) -> Checked<Self> {
        let system = definition.system().map_err(|error| source.place(error))?;
        let settings = definition.settings().map_err(|error| source.place(error))?;
        Ok(Self { definition: Arc::new(definition), source, system: Arc::new(system), settings })
    }

    /// The same scenario with other limits, which must leave room for its variables.
    pub fn with_reduction(&self, reduction: Reduction) -> Result<Self, ScenarioError> {
        let definition = Definition { reduction: Some(reduction), ..Definition::clone(&self.definition) };
        Ok(Self { settings: definition.settings()?, definition: Arc::new(definition), ..self.clone() })
    }

    /// The same scenario with its seed raised by `offset`, or `None` if its data is measured.
    pub(crate) fn reseeded(&self, offset: u64) -> Option<Self> {
        let mut definition = Definition::clone(&self.definition);
        for source in definition.data.sources_mut() {
            if let Data::Simulated { seed, .. } = source {
                *seed = seed.wrapping_add(offset);
            }
        }
        definition.data.has_simulation().then(|| Self { definition: Arc::new(definition), ..self.clone() })
    }

    pub(crate) fn data_files(&self) -> impl Iterator<Item = PathBuf> {
        self.definition.data.sources().iter().filter_map(Data::path).map(|path| self.source.data_path(path))
    }

    /// Whether `path` is the scenario's own file or one of its data files.
    pub(crate) fn reads(&self, path: &Path) -> bool {
        self.source
            .path
            .iter()
            .cloned()
            .chain(self.data_files())
            .any(|input| files::is_same_file(&input, path))
    }

    /// The names of the states, then of the parameters: the coordinates of every estimate.
    pub fn variables(&self) -> &[String] {
        &self.system.names.variables
    }

    /// A new estimator for this model, about to compute frame 0.
    pub fn estimator(&self, method: Method) -> Estimator {
        Estimator::new(self.system.clone(), method, self.settings)
    }

    /// Reads or simulates the data. A scenario from the [builder](Self::builder) has none.
    pub fn record(&self) -> Result<Record, ScenarioError> {
        if self.definition.data == Data::none() {
            return Err(ScenarioError::new(
                "data",
                "this scenario has none; make a record with `Record::builder`",
            ));
        }
        let mut record = self.rows()?;
        doubts::doubts(&self.system, &record).into_iter().for_each(|doubt| record.warn(doubt));
        Ok(record)
    }
}
