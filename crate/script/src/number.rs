//! Numbers as JavaScript computes, writes and reads them.

/// The low 32 bits of the whole part.
#[inline]
pub fn to_int32(number: f64) -> i32 {
    if number.abs() < 9e18 {
        return number as i64 as i32;
    }
    let (bits, exponent) = (number.to_bits(), (number.to_bits() >> 52 & 0x7ff) as u32 - 1075);
    let low = (bits as u32).checked_shl(exponent).unwrap_or(0) as i32;
    if number < 0.0 { low.wrapping_neg() } else { low }
}

#[inline]
pub fn remainder(a: f64, b: f64) -> f64 {
    let (x, y) = (a as u32, b as u32);
    if f64::from(x).to_bits() == a.to_bits() && f64::from(y) == b && y != 0 {
        return (x % y).into();
    }
    libm::fmod(a, b)
}

/// The binary exponent's distance from 0, with which exact arithmetic on a number grows.
pub fn magnitude(number: f64) -> usize {
    if number == 0.0 { 0 } else { (number.to_bits() >> 52 & 0x7ff).abs_diff(1023) as usize }
}

pub fn power(base: f64, exponent: f64) -> f64 {
    // Here JavaScript departs from IEEE 754, which gives 1.
    if base.abs() == 1.0 && !exponent.is_finite() { f64::NAN } else { libm::pow(base, exponent) }
}

/// Halves go up, and the sign of a zero is kept.
pub fn round(number: f64) -> f64 {
    let below = libm::floor(number);
    (if number - below >= 0.5 { below + 1.0 } else { below }).copysign(number)
}

/// Decimal digits, of which the first is worth ten to the `exponent`.
struct Digits {
    digits: Vec<u8>,
    exponent: i32,
}

impl Digits {
    fn read(scientific: &str) -> Self {
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or((scientific, "0"));
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).collect();
        Self { digits, exponent: exponent.parse().unwrap_or(0) }
    }

    /// The fewest that tell the number from all others.
    fn shortest(number: f64) -> Self {
        Self::read(dragonbox_ecma::Buffer::new().format(number.abs())).normalised(number)
    }

    /// Moves the point of a number that was written without an exponent.
    fn normalised(mut self, number: f64) -> Self {
        self.exponent = Self::read(&format!("{number:e}")).exponent;
        let significant = String::from_utf8_lossy(&self.digits).trim_matches('0').to_owned();
        self.digits = if significant.is_empty() { vec![b'0'] } else { significant.into_bytes() };
        self
    }

    /// Rounded to as many as `count` gives for the exponent. Unlike in Rust, halves go up.
    fn rounded(number: f64, count: impl FnOnce(i32) -> i32) -> Self {
        // No double has more significant digits.
        let mut all = Self::read(&format!("{number:.770e}"));
        let count = count(all.exponent);
        let goes_up = usize::try_from(count).is_ok_and(|count| all.digits[count] >= b'5');
        all.digits.truncate(count.max(0) as usize);
        if goes_up {
            let nines = all.digits.iter().rev().take_while(|&&digit| digit == b'9').count();
            let kept = all.digits.len() - nines;
            all.digits[kept..].fill(b'0');
            if kept == 0 {
                all.digits.insert(0, b'1');
                all.exponent += 1;
            } else {
                all.digits[kept - 1] += 1;
            }
        }
        all
    }

    fn digit(&self, power: i32) -> char {
        let index = usize::try_from(self.exponent - power).ok();
        index.and_then(|index| self.digits.get(index)).map_or('0', |&digit| digit.into())
    }

    fn plain(&self, decimals: i32) -> String {
        let whole = (0..=self.exponent.max(0)).rev().map(|power| self.digit(power));
        let fraction = (1..=decimals).map(|place| self.digit(-place));
        whole.chain((decimals > 0).then_some('.')).chain(fraction).collect()
    }

    fn scientific(self, decimals: i32) -> String {
        format!("{}e{:+}", Self { exponent: 0, ..self }.plain(decimals), self.exponent)
    }
}

pub fn to_string(number: f64) -> String {
    dragonbox_ecma::Buffer::new().format(number).to_owned()
}

fn signed(number: f64, unsigned: impl FnOnce() -> String) -> String {
    if !number.is_finite() {
        return to_string(number);
    }
    format!("{}{}", if number < 0.0 { "-" } else { "" }, unsigned())
}

pub fn to_fixed(number: f64, decimals: i32) -> String {
    if number.abs() >= 1e21 {
        return to_string(number);
    }
    signed(number, || Digits::rounded(number, |exponent| exponent + 1 + decimals).plain(decimals))
}

pub fn to_precision(number: f64, count: i32) -> String {
    signed(number, || match Digits::rounded(number, |_| count) {
        digits if digits.exponent < -6 || digits.exponent >= count => digits.scientific(count - 1),
        digits => digits.plain(count - 1 - digits.exponent),
    })
}

pub fn to_exponential(number: f64, decimals: Option<i32>) -> String {
    signed(number, || match decimals {
        Some(decimals) => Digits::rounded(number, |_| decimals + 1).scientific(decimals),
        None => {
            let digits = Digits::shortest(number);
            let decimals = digits.digits.len() as i32 - 1;
            digits.scientific(decimals)
        }
    })
}

/// Of a whole number below 2⁵³.
pub fn to_radix(number: f64, radix: u32) -> String {
    let shifted = |rest: &u64| Some(rest / u64::from(radix)).filter(|&rest| rest > 0);
    let digits: Vec<_> = std::iter::successors(Some(number.abs() as u64), shifted)
        .filter_map(|rest| char::from_digit((rest % u64::from(radix)) as u32, radix))
        .collect();
    signed(number, || digits.iter().rev().collect())
}

pub fn is_space(character: char) -> bool {
    character == '\u{feff}' || (character.is_whitespace() && character != '\u{85}')
}

/// `Number(text)`.
pub fn parse(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let radix = match text.get(..2).map(str::to_ascii_lowercase).as_deref() {
        _ if text.is_empty() => return 0.0,
        Some("0x") => 16,
        Some("0o") => 8,
        Some("0b") => 2,
        _ if decimal_prefix(text) == text => return parse_float(text),
        _ => return f64::NAN,
    };
    let is_valid = text[2..].chars().all(|digit| digit.is_digit(radix));
    if is_valid { leading_digits(&text[2..], radix) } else { f64::NAN }
}

/// The longest start of `text` that is a decimal number.
fn decimal_prefix(text: &str) -> &str {
    let bytes = text.as_bytes();
    let sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let digits = |at: usize| at + bytes[at..].iter().take_while(|it| it.is_ascii_digit()).count();
    if text[sign(0)..].starts_with("Infinity") {
        return &text[..sign(0) + 8];
    }
    let mut end = digits(sign(0));
    if bytes.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) && digits(sign(end + 1)) > sign(end + 1) {
        end = digits(sign(end + 1));
    }
    &text[..end]
}

pub fn parse_float(text: &str) -> f64 {
    decimal_prefix(text.trim_start_matches(is_space)).parse().unwrap_or(f64::NAN)
}

/// A `radix` of 0 means 10, or 16 after `0x`.
pub fn parse_int(text: &str, radix: i32) -> f64 {
    let text = text.trim_start_matches(is_space);
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);
    let hexadecimal = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    sign * match (radix, hexadecimal) {
        (0 | 16, Some(digits)) => leading_digits(digits, 16),
        (0, None) => leading_digits(text, 10),
        (2..=36, _) => leading_digits(text, radix as u32),
        _ => f64::NAN,
    }
}

fn leading_digits(text: &str, radix: u32) -> f64 {
    let digits = &text[..text.find(|digit: char| !digit.is_digit(radix)).unwrap_or(text.len())];
    match u128::from_str_radix(digits, radix) {
        _ if radix == 10 || digits.is_empty() => digits.parse().unwrap_or(f64::NAN),
        Ok(exact) => exact as f64,
        Err(_) => (digits.chars().filter_map(|digit| digit.to_digit(radix)))
            .fold(0.0, |sum, digit| sum * f64::from(radix) + f64::from(digit)),
    }
}
