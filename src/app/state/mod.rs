//! What is open, what is remembered, and what is on show. Nothing here draws or starts a thread, but
//! the document, the drafts and the settings read and write their own files.

// Each module uses only those above it.
pub mod gallery;

pub mod document;

pub mod drafts;

pub mod traces;

pub mod layout;

pub mod purpose;

pub mod paving_view;

pub mod viewer;

pub mod view_command;

pub mod recall;

pub mod settings;
