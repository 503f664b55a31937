//! Why the command ends with a status other than 0.

use model::{Error, ErrorKind};

pub enum Failure {
    /// A run started and did not finish, or a check did not pass.
    Run(String),
    /// A scenario, file or argument was refused.
    Input(String),
    /// The user pressed Ctrl-C, and what was finished has been printed.
    Interrupted,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Input => Self::Input(error.to_string()),
            _ => Self::Run(error.to_string()),
        }
    }
}
