//! What goes wrong in a script, and where.

use std::fmt;

use oxc_span::Span;

pub type Outcome<T = crate::value::Value> = Result<T, Fault>;

/// One word wide, so that an [`Outcome`] is returned in registers.
#[derive(Debug)]
pub struct Fault(Box<(String, Option<Span>)>);

/// Returns a [`Fault`] with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::fault::Fault::new(format_args!($($message)*)))
    };
}
pub(crate) use fail;

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn new(message: fmt::Arguments) -> Self {
        Self(Box::new((message.to_string(), None)))
    }

    /// Says where it happened, unless that is known already.
    pub fn at(mut self, span: Span) -> Self {
        self.0.1.get_or_insert(span);
        self
    }

    /// Adds the code at fault to the message, if it is short and no `throw` of the author's.
    pub fn quoting(mut self, code: &str) -> Self {
        if code.len() <= 60 && !code.contains('\n') && !code.starts_with("throw") {
            self.0.0 = format!("in `{code}`, {}", self.0.0);
        }
        self
    }

    pub fn adding(mut self, remark: &str) -> Self {
        self.0.0 = format!("{}. {remark}", self.0.0.trim_end_matches('.'));
        self
    }

    pub fn locate(self, source: &str) -> ScriptError {
        let (message, span) = *self.0;
        ScriptError { message, place: span.map(|span| place_of(span, source)) }
    }
}

/// The line and column, from 1.
pub fn place_of(span: Span, source: &str) -> (usize, usize) {
    let before = &source[..source.floor_char_boundary(span.start as usize)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    (before.matches('\n').count() + 1, before[line_start..].encode_utf16().count() + 1)
}

/// A mistake in a script.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ScriptError {
    /// What is wrong.
    pub message: String,
    /// The line and column, from 1.
    pub place: Option<(usize, usize)>,
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((line, column)) = self.place {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for ScriptError {}

/// "; did you mean `x`?" for the nearest of `names`, or nothing if none is near.
pub fn suggestion<'a>(name: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST: usize = 64;
    if name.len() > LONGEST {
        return String::new();
    }
    let lower = name.to_lowercase();
    let nearest = names
        .into_iter()
        .filter(|other| other.len() <= LONGEST && *other != name)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .min();
    match nearest {
        Some((distance, other)) if distance <= (name.len() + 1) / 3 => {
            format!("; did you mean `{other}`?")
        }
        _ => String::new(),
    }
}
