//! What the views show: the sets of a run, the boxes of a search, or the settings of a sweep.

// Each module uses only those above it.
pub mod opening;

pub mod weights;

pub mod arrows;

pub mod picture;

pub mod anatomy;

pub mod still;

pub mod plane;

pub mod space;

pub mod paving;

pub mod profiles;

pub mod residuals;

pub mod readings;

pub mod sweep;

pub mod sketch;
