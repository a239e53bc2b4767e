//! The left side, while the editor is closed.

// Each module uses only those above it.
mod assumptions;

mod reduction;

pub mod sidebar;
