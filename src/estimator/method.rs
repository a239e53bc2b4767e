//! The register of estimators.

use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::recursion::State;
use super::{cz_joint, cz_memory, cz_state, ellipsoid, interval, kalman, zonotope, zonotope_gain};
use crate::model::System;
use crate::text::{excerpt, suggestion};

/// What the rest of the program knows about a method.
pub(crate) struct Description {
    pub id: &'static str,
    pub name: &'static str,
    /// For legends and tables.
    pub short_name: &'static str,
    /// The paper's names for it on linear and on nonlinear systems.
    pub paper_names: Option<[&'static str; 2]>,
    pub summary: &'static str,
    pub(super) start: fn(&System) -> Arc<dyn State>,
}

macro_rules! register {
    ($($(#[$doc:meta])* $variant:ident => $module:ident,)*) => {
        /// A way to estimate. It parses from, and prints as, an id such as `cz-joint`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
        }

        impl Method {
            /// Every method, in the order of the output.
            pub(crate) const REGISTERED: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn description(self) -> &'static Description {
                match self {
                    $(Self::$variant => &$module::DESCRIPTION,)*
                }
            }
        }
    };
}

register! {
    /// One constrained zonotope over states and parameters: the paper's method.
    CzJoint => cz_joint,
    /// A constrained zonotope over the states alone, which learns nothing about the parameters.
    CzState => cz_state,
    /// One zonotope over states and parameters, cut by a strip for each output.
    Zonotope => zonotope,
    /// One box, contracted by a forward and a backward pass.
    Interval => interval,
    /// The method for any model: `CzJoint` with a relaxation and a memory of the parameters. It is
    /// never wider than `Interval`.
    CzMemory => cz_memory,
    /// One zonotope that each reading corrects by a gain: the zonotopic Kalman filter.
    ZonotopeGain => zonotope_gain,
    /// One bounding ellipsoid over states and parameters.
    Ellipsoid => ellipsoid,
    /// The extended Kalman filter, with three standard deviations for its bounds. It guarantees nothing.
    Kalman => kalman,
}

impl Method {
    /// The methods that run unless others are asked for, in the order of the output. All are guaranteed.
    pub const ALL: &[Self] = Self::REGISTERED.split_at(Self::ZonotopeGain as usize).0;

    /// The other methods, which run only when asked for.
    pub const OPTIONAL: &[Self] = Self::REGISTERED.split_at(Self::ALL.len()).1;

    /// Whether its sets contain the truth whenever the model and its bounds are right.
    pub fn is_guaranteed(self) -> bool {
        self != Self::Kalman
    }

    /// Whether its sets grow more complex with each frame, so that the limits bear on it.
    pub(crate) fn is_reduced(self) -> bool {
        !matches!(self, Self::Interval | Self::Ellipsoid | Self::Kalman)
    }

    /// Whether the limit on constraints bears on it too.
    pub(crate) fn has_constraints(self) -> bool {
        matches!(self, Self::CzJoint | Self::CzState | Self::CzMemory)
    }

    pub(super) fn start(self, system: &System) -> Arc<dyn State> {
        (self.description().start)(system)
    }

    /// The paper's name for this method on a linear or a nonlinear system.
    pub(crate) fn paper_name(self, is_linear: bool) -> Option<&'static str> {
        self.description().paper_names.map(|names| names[usize::from(!is_linear)])
    }

    /// The plain name with the paper's beside it.
    pub(crate) fn full_name(self, is_linear: bool) -> String {
        let name = self.description().name;
        self.paper_name(is_linear).map_or_else(|| name.to_owned(), |paper| format!("{name} ({paper})"))
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.description().id)
    }
}

/// The text is no method's id.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownMethod(String);

impl FromStr for Method {
    type Err = UnknownMethod;

    fn from_str(id: &str) -> Result<Self, UnknownMethod> {
        let known =
            Self::REGISTERED.iter().find(|method| method.description().id.eq_ignore_ascii_case(id.trim()));
        known.copied().ok_or_else(|| {
            let ids: Vec<&str> = Self::REGISTERED.iter().map(|method| method.description().id).collect();
            let hint = suggestion(id, ids.iter().copied());
            UnknownMethod(format!(
                "unknown method `{}` (the methods are {}){hint}",
                excerpt(id),
                ids.join(", ")
            ))
        })
    }
}
