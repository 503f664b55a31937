//! The one error type.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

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

/// One way to settle an [`Error::question`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// What it means, in a few words.
    pub label: String,
    /// What to put in the question's field.
    pub value: Value,
}

/// Why input was refused or a run failed, in words for the user.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Error {
    kind: ErrorKind,
    field: Option<String>,
    message: String,
    answers: Vec<Answer>,
    #[serde(skip)]
    partial: Option<Box<Report>>,
}

impl Error {
    /// Bad input, in no field in particular.
    pub fn input(message: impl Into<String>) -> Self {
        let (message, answers) = (message.into(), Vec::new());
        Self { kind: ErrorKind::Input, field: None, message, answers, partial: None }
    }

    /// Bad input in the field at the dotted `path`. `message` follows that, as in "must be at least 1".
    pub fn at(path: &str, message: impl Into<String>) -> Self {
        Self::input(message).within(path)
    }

    /// Input that can be read in several ways. The field at `path` settles the `doubt`, and each
    /// answer is a label with its value for that field.
    ///
    /// ```
    /// # use elastic_time_model::Error;
    /// let answers = [("both ways", true), ("one way", false)];
    /// let error = Error::question("undirected", "which way do the links go?", answers);
    /// assert!(error.within("model").to_string().contains("--set model.undirected=true"));
    /// ```
    pub fn question(
        path: &str,
        doubt: impl Into<String>,
        answers: impl IntoIterator<Item = (impl Into<String>, impl Into<Value>)>,
    ) -> Self {
        let answers = answers
            .into_iter()
            .map(|(label, value)| Answer { label: label.into(), value: value.into() });
        Self { answers: answers.collect(), ..Self::at(path, doubt) }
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

    /// Blames the `field` that holds a file, unless this is a question: the field that settles
    /// that is beside the file's, not within it.
    pub fn in_content_of(self, field: &str) -> Self {
        if self.is_question() { self } else { self.within(field) }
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

    /// What is wrong or in doubt, without the field and the answers.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Whether one of [`Self::answers`] in [`Self::field`] settles it.
    pub fn is_question(&self) -> bool {
        !self.answers.is_empty()
    }

    /// The answers to a question. Other errors have none.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// The figures of a failed run, up to its failure.
    pub fn partial(&self) -> Option<&Report> {
        self.partial.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(field) = &self.field else { return f.write_str(&self.message) };
        write!(f, "{field}: {}", self.message)?;
        self.answers.iter().try_for_each(|Answer { label, value }| {
            write!(f, "\n  {label}: --set {}", assignment(field, value))
        })
    }
}

/// `field=value`, as a shell must be given it.
fn assignment(field: &str, value: &Value) -> String {
    let text = match value {
        // `--set` reads as text whatever is not JSON.
        Value::String(text)
            if !text.starts_with(['{', '[']) && serde_json::from_str::<Value>(text).is_err() =>
        {
            format!("{field}={text}")
        }
        _ => format!("{field}={value}"),
    };
    match text.chars().all(|c| c.is_ascii_alphanumeric() || "=._-".contains(c)) {
        true => text,
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

impl std::error::Error for Error {}

/// The number that one gets by typing only so many significant digits of `value`.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A logical time for a message: its whole part, and decimals up to six digits in all.
pub fn rounded_time(time: f64) -> f64 {
    match time.abs() < 1e5 {
        true => rounded(time, 6),
        false => libm::round(time),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::{Error, rounded_time};
    use crate::Portable;

    #[test]
    fn a_question_says_what_to_set_even_on_another_rank() {
        let answers = [("a", json!("point")), ("b", json!("1")), ("c", json!({"it's": 2}))];
        let error = Error::question("mark", "which?", answers).in_content_of("file");
        let mut bytes = Vec::new();
        error.write(&mut bytes).unwrap();
        let expected = r#"model.mark: which?
  a: --set model.mark=point
  b: --set 'model.mark="1"'
  c: --set 'model.mark={"it'\''s":2}'"#;
        assert_eq!(Error::read(&bytes).unwrap().within("model").to_string(), expected);
        assert_eq!(Error::input("is empty").in_content_of("file").to_string(), "file: is empty");
    }

    #[test]
    fn a_time_loses_only_decimals() {
        let times = [0.005_194_863_173_798, 12.5, 1_234_567.891, 0.0, f64::INFINITY];
        assert_eq!(times.map(rounded_time), [0.005_194_86, 12.5, 1_234_568.0, 0.0, f64::INFINITY]);
    }
}
