//! Refuses source that nests deep enough to overflow the stack of the parser, which recurses.
//!
//! It counts open brackets, and the operators and keywords that take all that follows as operand.

use oxc_span::Span;

use crate::fault::{Fault, Outcome};

const LIMIT: usize = 500;
const BRACKET: usize = 4;

/// What is open within one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    opener: u8,
    /// The depth of all about it.
    outer: usize,
    statements: usize,
    operators: usize,
    /// Whether these are the parentheses of an `if` or a loop.
    is_head: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    Operand,
    Operator,
    Dot,
    HeadKeyword,
    StatementEnd,
}

pub fn too_deep(span: Span) -> Fault {
    Fault::new(format_args!("the code is nested too deeply; split it into functions")).at(span)
}

pub fn check(source: &str) -> Outcome<()> {
    let bytes = source.as_bytes();
    let (mut levels, mut level) = (Vec::<Level>::new(), Level::default());
    let (mut at, mut last, mut after_newline) = (0, Last::StatementEnd, false);
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || b"_$\\".contains(&byte) || byte > 127;
    let until = |from: usize, end: &str| source[from..].find(end).map(|found| from + found);
    while let Some(&byte) = bytes.get(at) {
        let (start, next) = (at, bytes.get(at + 1).copied().unwrap_or(0));
        let here = Span::new(start as u32, start as u32 + 1);
        at += 1;
        match (byte, next) {
            (b'/', b'/') | (b'#', b'!') => {
                let ends = ['\n', '\r', '\u{2028}', '\u{2029}'];
                at = source[at..].find(ends).map_or(bytes.len(), |found| at + found);
                continue;
            }
            (b'/', b'*') => {
                at = until(at + 1, "*/").map_or(bytes.len(), |end| end + 2);
                continue;
            }
            _ if byte.is_ascii_whitespace() => {
                after_newline |= byte == b'\n';
                continue;
            }
            _ => {}
        }
        if is_word(byte) {
            at += bytes[at..].iter().take_while(|&&byte| is_word(byte)).count();
        }
        let word = if last == Last::Dot { &[] } else { &bytes[start..at] };
        let continues = matches!(word, b"else" | b"in" | b"instanceof");
        let ended = last == Last::StatementEnd || last == Last::Operand && after_newline;
        if ended && !continues && is_word(byte) {
            (level.statements, level.operators) = (0, 0);
        }
        let depth = level.outer + level.statements + level.operators;
        if depth > LIMIT {
            return Err(too_deep(here));
        }
        let mut open = |level: &mut Level, opener, is_head| {
            levels.push(*level);
            *level = Level { opener, outer: depth + BRACKET, is_head, ..Level::default() };
            Last::Operator
        };
        last = match byte {
            b'(' | b'[' | b'{' => open(&mut level, byte, last == Last::HeadKeyword),
            b'`' if skip_quoted(bytes, &mut at, b'`') => open(&mut level, b'`', false),
            b'`' => Last::Operand,
            b'}' if level.opener == b'`' && skip_quoted(bytes, &mut at, b'`') => {
                level.operators = 0;
                Last::Operator
            }
            b')' | b']' | b'}' => {
                let closed = std::mem::replace(&mut level, levels.pop().unwrap_or_default());
                match closed.opener {
                    b'{' => Last::StatementEnd,
                    _ if closed.is_head => Last::Operator,
                    _ => Last::Operand,
                }
            }
            b'"' | b'\'' => {
                skip_quoted(bytes, &mut at, byte);
                Last::Operand
            }
            // It could hide brackets from this count, and would be refused later anyway.
            b'/' if !matches!(last, Last::Operand | Last::Dot) => {
                return Err(super::refusal::regular_expression().at(here));
            }
            b',' | b';' => {
                level.operators = 0;
                if byte == b';' { Last::StatementEnd } else { Last::Operator }
            }
            b'.' if next == b'.' => {
                at = (at + 1).min(bytes.len()) + usize::from(bytes.get(at + 1) == Some(&b'.'));
                Last::Operator
            }
            b'.' => Last::Dot,
            b'+' | b'-' if next == byte && last == Last::Operand && !after_newline => {
                at += 1;
                Last::Operand
            }
            _ if is_word(byte) => keyword(word, &mut level),
            _ => {
                let is_prefix = last != Last::Operand;
                let takes_rest = b"=?:".contains(&byte) || (byte, next) == (b'*', b'*');
                level.operators += usize::from(is_prefix || takes_rest);
                // The rest of an operator such as `===` or `&&` is no prefix.
                let rest = bytes[at..].iter().take(3).take_while(|next| b"=&|<>".contains(next));
                at += rest.count();
                Last::Operator
            }
        };
        after_newline = false;
    }
    Ok(())
}

fn keyword(word: &[u8], level: &mut Level) -> Last {
    match word {
        b"if" | b"for" | b"while" | b"with" => {
            (level.statements, level.operators) = (level.statements + 1, 0);
            Last::HeadKeyword
        }
        b"do" => {
            level.statements += 1;
            Last::Operator
        }
        b"new" | b"typeof" | b"void" | b"delete" | b"await" | b"yield" | b"extends" => {
            level.operators += 1;
            Last::Operator
        }
        b"case" | b"default" => {
            level.operators = 0;
            Last::Operator
        }
        b"return" | b"throw" | b"else" | b"in" | b"of" | b"instanceof" => Last::Operator,
        _ => Last::Operand,
    }
}

/// Moves past the closing quote, or past the `${` of a template, in which case it gives true.
fn skip_quoted(bytes: &[u8], at: &mut usize, quote: u8) -> bool {
    while let Some(&byte) = bytes.get(*at) {
        *at += 1;
        match byte {
            b'\\' => *at += 1 + usize::from(bytes[*at..].starts_with(b"\r\n")),
            b'$' if quote == b'`' && bytes.get(*at) == Some(&b'{') => {
                *at += 1;
                return true;
            }
            b'\n' if quote != b'`' => break,
            _ if byte == quote => break,
            _ => {}
        }
    }
    false
}
