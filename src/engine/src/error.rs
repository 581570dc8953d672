//! The one error type of the engine.

/// Why a computation gave no result. The text is shown to the user as it stands.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The input cannot be right.
    #[error("{0}")]
    Input(String),
    /// The input is valid, but the model has no solution for it.
    #[error("{0}")]
    Numeric(String),
    /// The work is beyond a stated limit on size.
    #[error("{0}")]
    Size(String),
    /// The caller asked for the work to stop.
    #[error("interrupted")]
    Interrupted,
    /// A fault in shigen itself.
    #[error("{0}")]
    Internal(String),
}

impl Error {
    /// The word from which R builds the class of the condition.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Input(_) => "input",
            Self::Numeric(_) => "numeric",
            Self::Size(_) => "size",
            Self::Interrupted => "interrupt",
            Self::Internal(_) => "internal",
        }
    }
}

pub type Result<T> = std::result::Result<T, Error>;
