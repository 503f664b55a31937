//! Numbers as people type them: `10us`, `27.5 µs`, `10 MB`, `5 %`, `1 000`, `0,5`.

use super::attribute::seconds_in;
use super::number::Notation;
use super::quoted;

/// Whether a text is meant as a number, well written or not.
pub fn looks_numeric(text: &str) -> bool {
    let unsigned = text.trim_start().trim_start_matches(['-', '−', '+', '.', ',']);
    unsigned.starts_with(|c: char| c.is_ascii_digit())
}

/// The value of `text` in a field's `unit`, or what is wrong with it. Where only a `whole` number
/// will do, `1,000` is not in doubt.
pub fn read(text: &str, unit: Option<&str>, whole: bool) -> Result<f64, String> {
    let text = text.trim();
    let (digits, suffix) =
        text.split_at(text.rfind(|c: char| c.is_ascii_digit()).map_or(0, |at| at + 1));
    let suffix = suffix.trim_start();
    let Some(size) = size_of(suffix, unit) else {
        let wanted = match unit {
            Some("s") => "a time, such as 0.002, 2 ms or 10 us",
            Some("bytes") => "a size, such as 4096, 64 kB or 10 MiB",
            Some("B/s") => "a rate, such as 1e6, 10 MB/s or 100 Mbit/s",
            _ => "a number without a unit",
        };
        return Err(format!("must be {wanted}, but is {}", quoted(text)));
    };
    let number = match (Notation::Point.parse(digits), Notation::Comma.parse(digits)) {
        (Some(grouped), Some(decimal)) if digits.contains(',') && grouped != decimal => {
            if !whole || size != 1.0 {
                return Err(format!(
                    "{} could be {grouped} or {decimal}; write the one that you mean",
                    quoted(digits)
                ));
            }
            grouped
        }
        (Some(number), _) | (None, Some(number)) => number,
        (None, None) => return Err(format!("must be a number, but is {}", quoted(text))),
    };
    // Fifteen digits drop the product's rounding error, so that 10 us is the number 1e-5.
    let scaled = if size == 1.0 { Ok(number) } else { format!("{:.14e}", number * size).parse() };
    scaled.ok().filter(|value| value.is_finite()).ok_or(format!("{} is too large", quoted(text)))
}

fn size_of(suffix: &str, unit: Option<&str>) -> Option<f64> {
    match (unit, suffix) {
        (_, "") => Some(1.0),
        (None, "%") => Some(0.01),
        (Some("s"), _) => seconds_in(suffix),
        (Some("bytes"), _) => bytes_in(suffix),
        (Some("B/s"), _) => bytes_in(suffix.strip_suffix("/s")?),
        _ => (unit == Some(suffix)).then_some(1.0),
    }
}

/// `Mb` is left out, since it may mean bits.
fn bytes_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "B" | "byte" | "bytes" => 1.0,
        "kB" | "KB" => 1e3,
        "MB" => 1e6,
        "GB" => 1e9,
        "KiB" => 1024.0,
        "MiB" => 1_048_576.0,
        "GiB" => 1_073_741_824.0,
        "kbit" => 125.0,
        "Mbit" => 125e3,
        "Gbit" => 125e6,
        _ => return None,
    })
}
