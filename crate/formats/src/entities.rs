//! Character entities such as `&amp;` and `&#233;`, which GML and DOT use in labels.

use std::borrow::Cow;

/// The names of the Latin-1 characters from U+00C0 on.
const LETTERS: &str = "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc \
    Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute \
    acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc \
    otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

/// An entity that is not known stays as it was written.
pub(super) fn expand(text: &str) -> Cow<'_, str> {
    let Some((before, rest)) = text.split_once('&') else { return Cow::Borrowed(text) };
    let mut expanded = before.to_owned();
    for piece in rest.split('&') {
        let known = piece.split_once(';').and_then(|(name, after)| Some((character(name)?, after)));
        let (first, after) = known.unwrap_or(('&', piece));
        expanded.push(first);
        expanded.push_str(after);
    }
    Cow::Owned(expanded)
}

fn character(name: &str) -> Option<char> {
    let code = match (name, name.strip_prefix('#')) {
        ("amp", _) => return Some('&'),
        ("lt", _) => return Some('<'),
        ("gt", _) => return Some('>'),
        ("quot", _) => return Some('"'),
        ("apos", _) => return Some('\''),
        ("nbsp", _) => return Some(' '),
        (_, Some(number)) => match number.strip_prefix(['x', 'X']) {
            Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
            None => number.parse().ok()?,
        },
        (_, None) => 0xc0 + LETTERS.split(' ').position(|letter| letter == name)? as u32,
    };
    char::from_u32(code)
}
