//! Files for other programs: results as CSV and JSON, figures as SVG, PNG and PDF, and animations.

#[cfg(feature = "gui")]
pub mod animation;
pub mod estimates;
pub mod findings;
#[cfg(feature = "gui")]
mod gif;
pub mod page;
pub mod paper;
#[cfg(feature = "gui")]
mod pdf;
#[cfg(feature = "gui")]
pub mod png;
pub mod report;
pub mod results;
pub mod slides;
pub mod snapshot;
mod svg;
pub mod wording;
