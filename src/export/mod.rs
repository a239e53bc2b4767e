//! Files for other programs: results as CSV and JSON, figures as SVG and PNG, and animations.

#[cfg(feature = "gui")]
pub mod animation;
pub mod estimates;
pub mod findings;
#[cfg(feature = "gui")]
mod gif;
pub mod page;
#[cfg(feature = "gui")]
pub mod png;
pub mod report;
pub mod results;
pub mod slides;
pub mod snapshot;
mod svg;
pub mod wording;
