//! Why the command ends with a status other than 0.

use std::process::ExitCode;

use model::{Error, ErrorKind};

use crate::output;

pub enum Failure {
    /// A run started and did not finish, or a check did not pass.
    Run(String),
    /// A scenario, file or argument was refused.
    Input(String),
    /// The user pressed Ctrl-C, and what was finished has been printed.
    Interrupted,
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::Run(message) => (1, format!("error: {message}")),
            Self::Input(message) => (2, format!("error: {message}")),
            Self::Interrupted => (130, "stopped by Ctrl-C or SIGTERM".to_owned()),
        };
        output::warn(message);
        ExitCode::from(status)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Input => Self::Input(error.to_string()),
            _ => Self::Run(error.to_string()),
        }
    }
}
