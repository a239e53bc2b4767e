//! Files for other programs: results as CSV and JSON, figures as SVG and PNG.

pub mod results;
