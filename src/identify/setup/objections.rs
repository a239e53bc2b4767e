//! What keeps a problem from being searched under its kind of errors.

use crate::identify::quantities::Quantities;
use crate::problem::{Errors, Problem, Scale};
use crate::text::count;

/// The number of readings, without those beyond a limit, and of the unknowns that they bear on.
pub fn counts(problem: &Problem, quantities: &Quantities) -> [usize; 2] {
    let record = &problem.record;
    let readings = |k: usize| record.readings(k).into_iter().flatten().count();
    let unknowns = quantities
        .open_count(|group| group.frames.clone().any(|k| record.observations(k).iter().any(Option::is_some)));
    [(0..record.frames()).map(readings).sum(), unknowns]
}

/// `indirect` says why the readings cannot be made functions of the box, if they cannot.
pub fn find(
    problem: &Problem,
    indirect: Option<&String>,
    [readings, unknowns]: [usize; 2],
) -> Option<String> {
    let (system, record) = (&problem.system, &problem.record);
    match problem.errors {
        Errors::Bounded => None,
        Errors::Outliers(outliers) => {
            let all = (0..record.frames()).flat_map(|k| record.observations(k)).flatten().count();
            (outliers >= all && outliers > 0).then(|| {
                format!(
                    "{} would leave none of the {}; allow fewer",
                    count(outliers, "outlier"),
                    count(all, "reading")
                )
            })
        }
        Errors::LeastSquares { confidence, scale } => {
            let off_center = system
                .output
                .noise
                .hull
                .iter()
                .position(|side| side.midpoint().abs() > 1e-12 * side.radius());
            let needed = unknowns + usize::from(scale == Scale::Fitted);
            let cause = if let Err(cause) = Errors::check_confidence(confidence) {
                cause.to_owned()
            } else if let Some(cause) = indirect {
                cause.clone()
            } else if let Some(noise) = off_center {
                format!("the noise v{} is not centred on zero; put its offset into the equation", noise + 1)
            } else if readings < needed.max(1) {
                let (readings, unknowns) = (count(readings, "reading"), count(unknowns, "unknown"));
                format!(
                    "there are {readings} for {unknowns}, and at least {needed} are needed; add readings, or fix some unknowns"
                )
            } else {
                return None;
            };
            Some(format!("least squares cannot be used: {cause}"))
        }
    }
}
