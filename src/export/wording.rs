//! What a search has found, and under which assumptions, in words.

use crate::identify::findings::{self, coverage};
use crate::identify::{self, Findings, Search};
use crate::interval::Interval;
use crate::problem::{Errors, Scale};
use crate::text::{count, digits_for, outward_to, percent, range, short, significant};

pub const LOST_TRUTH: &str =
    "The truth has been ruled out, so the model or a bound is wrong, and nothing is guaranteed.";

/// Such as `95%`.
pub fn level(confidence: f64) -> String {
    format!("{}%", significant(100.0 * confidence, 6))
}

/// What the bounds may be called.
pub fn bounds_title(errors: Errors) -> String {
    match errors {
        Errors::LeastSquares { confidence, .. } => format!("{} interval", level(confidence)),
        Errors::Bounded | Errors::Outliers(_) => "Guaranteed bounds".to_owned(),
    }
}

/// The kind of errors in two or three words.
pub fn errors_title(errors: Errors) -> String {
    match errors {
        Errors::Bounded | Errors::Outliers(0) => "bounded errors".to_owned(),
        Errors::Outliers(most) => format!("up to {}", count(most, "outlier")),
        Errors::LeastSquares { confidence, .. } => format!("least squares at {}", level(confidence)),
    }
}

/// What is assumed about the errors, to follow "if".
pub fn assumption(errors: Errors) -> String {
    match errors {
        Errors::Bounded | Errors::Outliers(0) => "every reading is within its noise bound".to_owned(),
        Errors::Outliers(most) => {
            format!("the noise bounds hold for all but at most {}", count(most, "reading"))
        }
        Errors::LeastSquares { scale: Scale::Fitted, .. } => {
            "the errors are independent and normal".to_owned()
        }
        Errors::LeastSquares { scale: Scale::Known, .. } => {
            "the errors are independent and normal, with the given standard deviations".to_owned()
        }
    }
}

/// What the bounds mean, and what is proved about them.
pub fn claim(errors: Errors) -> String {
    match errors {
        Errors::LeastSquares { confidence, .. } => format!(
            "These intervals hold the truth about {} of the time if the model is right and {}. It is proved that \
            nothing in the prior was missed.",
            level(confidence),
            assumption(errors)
        ),
        _ => format!(
            "The bounds hold the truth if the model and the priors are right, and {}.",
            assumption(errors)
        ),
    }
}

/// How far `bounds` could still shrink. A derived quantity has no `prior`.
pub fn gap(prior: Option<Interval>, bounds: Interval, fits: Option<Interval>) -> String {
    /// From this gap on, a number says no more than "wide open".
    const OPEN: f64 = 10.0;
    let Some(fits) = fits else { return "No fit yet".to_owned() };
    match identify::gap(bounds, fits) {
        _ if prior.is_some_and(|prior| prior.width() == 0.0) => "Fixed by the prior".to_owned(),
        _ if prior.is_some_and(|prior| findings::is_unlearnt(prior, fits)) => {
            "Not narrowed by the data".to_owned()
        }
        gap if gap >= OPEN || gap.is_nan() => "Wide open".to_owned(),
        gap if gap >= 1.0 => format!("Up to {} times too wide", significant(1.0 + gap, 2)),
        gap if gap > Search::DEFAULT_TOLERANCE => format!("Up to {} too wide", percent(gap)),
        gap => format!("Tight to {}", percent(gap.max(1e-3))),
    }
}

/// The ends of `bounds` that are only those of the prior, if there are any.
pub fn ends_at_prior(prior: Interval, bounds: Interval) -> Option<&'static str> {
    match findings::ends_at_prior(prior, bounds) {
        [true, true] => Some("Both bounds"),
        [true, false] => Some("Lower bound"),
        [false, true] => Some("Upper bound"),
        [false, false] => None,
    }
}

/// How well the best fit does, and for least squares how much better any other could.
pub fn best_fit(findings: &Findings) -> Option<String> {
    let best = findings.best.as_ref().filter(|_| !findings.fits.is_empty())?;
    let Some(squares) = findings.squares else {
        let spared = if best.missed.is_empty() {
            String::new()
        } else {
            format!(", without {}", findings.places(&best.missed))
        };
        return Some(format!("The best fit needs {} of the noise bounds{spared}.", percent(best.factor)));
    };
    let digits = digits_for(squares.upper, squares.limit - squares.upper).min(8);
    Some(format!(
        "The sum of squares is {} over {}, and nowhere under {}. The standard deviation is {}.",
        significant(squares.upper, digits),
        count(squares.readings, "reading"),
        outward_to(squares.lower, squares.upper, digits)[0],
        findings.noise_at(squares.deviation)
    ))
}

/// The same in a few words, to compare two results by.
pub fn best_fit_in_short(findings: &Findings) -> Option<String> {
    let best = findings.best.as_ref().filter(|_| !findings.fits.is_empty())?;
    Some(match findings.squares {
        Some(squares) => format!("a standard deviation of {}", findings.noise_at(squares.deviation)),
        None => format!("{} times the noise bounds", short(best.factor)),
    })
}

/// The warning for bounded errors whose residuals have a plain pattern. Least squares has a note of its own.
pub fn pattern(findings: &Findings, outputs: &[String]) -> Option<String> {
    let patterned = outputs.iter().enumerate().filter(|(output, _)| findings.has_pattern(*output));
    let names = crate::text::listed(patterned.map(|(_, name)| name));
    (!names.is_empty() && findings.squares.is_none()).then(|| {
        format!(
            "The residuals of {names} follow a pattern, so the model may miss something. If it does, the bounds \
            can miss the truth, however tight they are."
        )
    })
}

/// Says so where one unknown's values prove that what fits is in several pieces. `stretches` has the values
/// that some box has, for each unknown.
pub fn regions(findings: &Findings, stretches: &[Vec<Interval>]) -> Option<String> {
    const MOST_LISTED: usize = 3;
    let regions_of = |unknown: usize| {
        let fits: Vec<f64> = findings.fits.iter().map(|fit| fit[unknown]).collect();
        (unknown, coverage::regions(&stretches[unknown], &fits))
    };
    // Of equals the last is taken, which is then the first parameter.
    let layout = &findings.layout;
    let candidates = (0..layout.parameters.start).chain(layout.parameters.clone().rev());
    let split = candidates.filter(|&unknown| stretches[unknown].len() > 1);
    let (unknown, regions) = split.map(regions_of).max_by_key(|(_, regions)| regions.len())?;
    let (name, number) = (&layout.names[unknown], regions.len());
    let ranges: Vec<String> = regions.iter().map(|side| range(side.lower(), side.upper())).collect();
    match number {
        0 | 1 => None,
        2..=MOST_LISTED => Some(format!("Separate regions fit: {name} is in {}.", ranges.join(" or in "))),
        _ => Some(format!("Separate regions fit: {name} is in one of {number} ranges.")),
    }
}
