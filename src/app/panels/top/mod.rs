//! Above everything: the menu and the tour.

// Each module uses only those above it.
pub mod menu;

pub mod tour;
