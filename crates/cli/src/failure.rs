//! Why a command stopped, and the exit status that says so.

use perde_formats::files::FileError;

use super::console;

#[derive(Debug)]
pub enum Failure {
    /// The call itself is wrong.
    Usage(String),
    File(FileError),
    /// Whoever read standard output has stopped, as `head` does. That is their choice, and no fault.
    PipeClosed,
    /// Its causes have been printed already; this is the exit status.
    Reported(u8),
}

impl Failure {
    /// Tells the user, and gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Self::Usage(message) => {
                console::error(message);
                2
            }
            Self::File(error) => {
                console::error(error);
                1
            }
            Self::PipeClosed => 0,
            Self::Reported(status) => status,
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}
