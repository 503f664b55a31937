//! A bound on the mean of a response, such as `statistics.wait.p95<=60`.

use formats::{quantity, quoted};
use model::{Error, Result};

pub struct Constraint {
    pub response: String,
    pub limit: f64,
    /// 1 for an upper limit, and −1 for a lower one.
    pub sign: f64,
}

impl Constraint {
    pub fn parse(text: &str) -> Result<Self> {
        let refuse = |problem: &str| Error::at("subject_to", format!("{} {problem}", quoted(text)));
        let form = "should be a response, <= or >=, and a number, as in 'statistics.wait.p95<=60'";
        let at = text.rfind(['<', '>', '≤', '≥']).ok_or_else(|| refuse(form))?;
        let (response, rest) = (text[..at].trim(), &text[at..]);
        let limit = rest.trim_start_matches(['<', '>', '≤', '≥', '=']);
        let limit = quantity::read(limit, None, false)
            .map_err(|it| refuse(&format!("has a limit that {it}")))?;
        let sign = if rest.starts_with(['<', '≤']) { 1.0 } else { -1.0 };
        // A strict limit leaves out a figure that is exactly on it, as a count may be.
        let is_strict = rest.starts_with(['<', '>']) && !rest[1..].starts_with('=');
        let limit = if is_strict { sign * (sign * limit).next_down() } else { limit };
        match response.is_empty() || response.ends_with('=') {
            true => Err(refuse(form)),
            false => Ok(Self { response: response.to_owned(), limit, sign }),
        }
    }
}
