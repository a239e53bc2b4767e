//! The words for what a run proves in one frame.

use eframe::egui::{RichText, Ui};

use crate::app::ui::widgets::note;
use crate::figure::drawing::style::display_name;
use crate::model::Names;
use crate::run::{Guarantee, Refutation};
use crate::text::count;

/// Why a method that is not guaranteed may miss the truth.
pub const UNPROVED: &str = "The Kalman filter guarantees nothing: it gives the mean ± 3σ, if every noise is uniform and independent.";

/// What to say before bounds, and why.
pub fn caveat(ui: &Ui, guarantee: Guarantee) -> Option<(RichText, &'static str)> {
    let (warning, error) = (ui.visuals().warn_fg_color, ui.visuals().error_fg_color);
    Some(match guarantee {
        Guarantee::Holds => return None,
        Guarantee::IfRightSoFar => (
            note("If the assumptions held so far:").color(warning),
            "A later frame contradicts the model or its bounds. If they were wrong all along, these can miss the truth.",
        ),
        Guarantee::IfOnlySkipped(frames) => (
            note(format!("If only the {} broke the bounds:", count(frames, "skipped frame"))).color(warning),
            "Many skipped frames suggest that the model is wrong, and then these can miss the truth.",
        ),
        Guarantee::Unproved => (note("Not guaranteed:").color(warning), UNPROVED),
        Guarantee::Refuted => (
            note("Not guaranteed:").color(error),
            "A method found no point that fits, so the model or one of its bounds is wrong, for every method.",
        ),
    })
}

/// What to say in the place of bounds.
pub fn objection(refutation: Refutation, names: &Names) -> String {
    let evidence = match refutation {
        Refutation::LostTruth { method, k } => {
            format!("The truth left the set of {} at k = {k}", method.description().short_name)
        }
        Refutation::Disjoint { variable } => {
            format!("The methods' bounds on {} do not overlap", display_name(&names.variables[variable]))
        }
    };
    format!("{evidence}. So the model or one of its bounds is wrong, and nothing is guaranteed.")
}
