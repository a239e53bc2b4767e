//! One zonotope that each reading corrects by a gain: the zonotopic Kalman filter (Combastel, 2015).

use super::method::Description;
use super::zonotope;
use crate::sets::ConstrainedZonotope;

pub const DESCRIPTION: Description = Description {
    id: "zonotope-gain",
    name: "Zonotope with a Kalman gain",
    short_name: "Zonotope, gain",
    paper_names: None,
    summary: "One zonotope over states and parameters, which each reading corrects by the gain of a Kalman \
        filter. Unlike that filter, it is guaranteed.",
    start: |system| zonotope::start(system, ConstrainedZonotope::corrected_by_gain),
};
