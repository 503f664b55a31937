//! The one error type.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Report;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scenario, file or argument was refused.
    Input,
    /// A run started and could not finish.
    Run,
}

/// Why input was refused or a run failed, in words for the user.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    field: Option<String>,
    message: String,
    #[serde(skip)]
    partial: Option<Box<Report>>,
}

impl Error {
    /// Bad input, in no field in particular.
    pub fn input(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, field: None, message: message.into(), partial: None }
    }

    /// Bad input in the field at the dotted `path`. `message` follows that, as in "must be at least 1".
    pub fn at(path: &str, message: impl Into<String>) -> Self {
        Self::input(message).within(path)
    }

    #[doc(hidden)]
    pub fn run(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Run, ..Self::input(message) }
    }

    /// Puts `parent` in front of the field's path.
    pub fn within(mut self, parent: &str) -> Self {
        self.field = Some(match self.field {
            Some(field) => format!("{parent}.{field}"),
            None => parent.to_owned(),
        });
        self
    }

    #[doc(hidden)]
    pub fn with_partial(mut self, report: Report) -> Self {
        self.partial = Some(Box::new(report));
        self
    }

    /// Whether the input or the run is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The dotted path of the scenario field at fault, such as `model.lps`.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// The figures of a failed run, up to its failure.
    pub fn partial(&self) -> Option<&Report> {
        self.partial.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.field {
            Some(field) => write!(f, "{field}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

/// A logical time for a message: its whole part, and decimals up to six digits in all.
pub fn rounded_time(time: f64) -> f64 {
    match time.abs() < 1e5 {
        true => format!("{time:.5e}").parse().unwrap_or(time),
        false => libm::round(time),
    }
}

#[cfg(test)]
mod tests {
    use super::rounded_time;

    #[test]
    fn a_time_loses_only_decimals() {
        let times = [0.005_194_863_173_798, 12.5, 1_234_567.891, 0.0, f64::INFINITY];
        assert_eq!(times.map(rounded_time), [0.005_194_86, 12.5, 1_234_568.0, 0.0, f64::INFINITY]);
    }
}
