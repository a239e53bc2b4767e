//! What is asked: a system, the experiments that it is to explain, and the kind of errors in their
//! readings. There is no text, path or view here.

mod builder;
mod errors;
mod noise;
pub(crate) mod random;
mod record;

use std::sync::Arc;

pub use builder::{RecordBuilder, RecordError};
pub(crate) use errors::SquaresLimit;
pub use errors::{Errors, Scale};
pub(crate) use noise::{Noises, scaling_center};
pub use record::{Experiment, Record};

use crate::model::{Names, System};

pub const MOST_EXPERIMENTS: usize = 500;

/// Cloning it is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub system: Arc<System>,
    pub record: Arc<Record>,
    pub errors: Errors,
}

impl Problem {
    pub fn names(&self) -> &Names {
        &self.system.names
    }

    /// What the equations know in frame `k`.
    pub fn known(&self, k: usize) -> Vec<f64> {
        self.record.known(&self.system, k)
    }

    /// Whether this is `other`, or a clone of it.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.system, &other.system)
            && Arc::ptr_eq(&self.record, &other.record)
            && self.errors == other.errors
    }
}
