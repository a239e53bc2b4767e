//! Below the view: the card or the caption, and the transport.

// Each module uses only those above it.
mod findings;

mod summary;

pub mod card;

pub mod presenting;

pub mod transport;
