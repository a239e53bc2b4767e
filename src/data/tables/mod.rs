//! Tables: how a text is cut into rows and cells, where its header is, and which columns are wanted.

// Each module uses only those above it.
pub mod lines;

pub mod pairs;

pub mod rows;

pub mod headings;

pub mod layout;

pub mod columns;

mod candidates;

mod detection;

pub mod shape;

pub mod others;

pub mod spacing;

pub mod survey;
