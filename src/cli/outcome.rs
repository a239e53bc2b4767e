//! How a command ends.

/// How a command that did its work ended.
pub enum Ending {
    Complete,
    /// A method stopped before the last frame, or nothing fits.
    StoppedEarly,
}

/// The error is a message about bad arguments or a bad file.
pub type Outcome = Result<Ending, Box<dyn std::error::Error>>;
