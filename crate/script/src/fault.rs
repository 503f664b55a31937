//! What goes wrong in a script, and where.

use std::fmt;

use oxc_span::Span;

use crate::value::Value;

pub type Outcome<T = Value> = Result<T, Fault>;

/// The names of the built-in classes of errors, in the order of [`ErrorClass`].
pub const ERROR_CLASSES: [&str; 8] = [
    "Error",
    "Interrupt",
    "TypeError",
    "ReferenceError",
    "RangeError",
    "SyntaxError",
    "EvalError",
    "URIError",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorClass {
    Error,
    Interrupt,
    TypeError,
    ReferenceError,
    RangeError,
}

/// What `catch` and `finally` see of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    /// Nothing: it is a limit, or something that JavaScript would have let pass.
    Fatal,
    /// A new error with the fault's message, as JavaScript would throw.
    Error(ErrorClass),
    Thrown(Value),
    /// A generator is being closed with this value, which only `finally` sees.
    Return(Value),
}

/// One word wide, so that an [`Outcome`] is returned in registers.
#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    message: String,
    span: Option<Span>,
    exception: Exception,
}

/// Returns a [`Fault`] that cannot be caught, with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::fault::Fault::new(format_args!($($message)*)))
    };
}
pub(crate) use fail;

/// Returns a [`Fault`] that can be caught as an error of the given class.
macro_rules! throw {
    ($class:ident, $($message:tt)*) => {
        return Err($crate::fault::Fault::new(format_args!($($message)*))
            .catchable($crate::fault::ErrorClass::$class))
    };
}
pub(crate) use throw;

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn new(message: fmt::Arguments) -> Self {
        Self::of(Exception::Fatal).saying(message.to_string())
    }

    #[cold]
    pub fn of(exception: Exception) -> Self {
        Self(Box::new(Details { message: String::new(), span: None, exception }))
    }

    pub fn catchable(mut self, class: ErrorClass) -> Self {
        self.0.exception = Exception::Error(class);
        self
    }

    pub fn saying(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }

    pub fn exception(&self) -> Exception {
        self.0.exception
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    /// Says where it happened, unless that is known already.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// The same for a [`PLACE`](crate::value::tag::PLACE).
    pub fn at_place(self, place: Value) -> Self {
        self.at(Span::empty(place.offset() as u32))
    }

    /// Adds the code at fault to the message, if both are there and it is short.
    pub fn quoting(self, code: &str) -> Self {
        if code.len() > 60 || code.contains('\n') || self.message().is_empty() {
            return self;
        }
        let message = format!("in `{code}`, {}", self.message());
        self.saying(message)
    }

    pub fn adding(self, remark: &str) -> Self {
        let stop = if self.message().ends_with('?') { "" } else { "." };
        let message = format!("{}{stop} {remark}", self.message().trim_end_matches('.'));
        self.saying(message)
    }

    pub fn locate(self, source: &str) -> ScriptError {
        let Details { message, span, .. } = *self.0;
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
