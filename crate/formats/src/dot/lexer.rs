//! The tokens of DOT.

use std::borrow::Cow;
use std::fmt::Display;

use model::{Error, Result};

use crate::{at_offset, quoted};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Id(Id<'a>),
    /// A keyword in lower case, an edge operator or a punctuation mark.
    Symbol(&'static str),
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Id<'a> {
    pub text: Cow<'a, str>,
    pub html: bool,
}

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];
const MARKS: [&str; 10] = ["->", "--", "{", "}", "[", "]", ";", ",", "=", ":"];

pub(super) struct Lexer<'a> {
    name: &'a str,
    text: &'a str,
    rest: &'a str,
    /// The token that the parser has yet to take, and its offset.
    pub next: Token<'a>,
    pub offset: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(name: &'a str, text: &'a str) -> Result<Self> {
        let mut lexer = Self { name, text, rest: text, next: Token::End, offset: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Takes the next token if it is `symbol`.
    #[inline]
    pub(super) fn accept(&mut self, symbol: &'static str) -> Result<bool> {
        Ok(self.next == Token::Symbol(symbol) && self.advance().map(|_| true)?)
    }

    pub(super) fn expect(&mut self, symbol: &'static str) -> Result<()> {
        if self.accept(symbol)? { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    pub(super) fn accept_id(&mut self) -> Result<Option<Id<'a>>> {
        if matches!(self.next, Token::Id(_))
            && let Token::Id(id) = self.advance()?
        {
            return Ok(Some(id));
        }
        Ok(None)
    }

    pub(super) fn expect_id(&mut self, role: &str) -> Result<Id<'a>> {
        self.accept_id()?.ok_or_else(|| self.unexpected(role))
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        let found = match &self.next {
            Token::End => {
                return self.error(
                    self.text.trim_end().len(),
                    "the file ends before its last `}`; it is truncated",
                );
            }
            Token::Id(id) => quoted(&id.text),
            Token::Symbol(symbol) => format!("`{symbol}`"),
        };
        self.error(self.offset, format!("expected {wanted}, but found {found}"))
    }

    pub(super) fn error(&self, offset: usize, problem: impl Display) -> Error {
        at_offset(self.name, self.text, offset, problem)
    }

    fn advance(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        self.offset = self.text.len() - self.rest.len();
        let token = match self.rest.chars().next() {
            None => Token::End,
            Some('"') => Token::Id(Id { text: self.joined_strings()?, html: false }),
            Some('<') => Token::Id(Id { text: self.html()?.into(), html: true }),
            Some(first) if first.is_ascii_alphanumeric() => self.word(first)?,
            Some(first) => match MARKS.iter().find(|mark| self.rest.starts_with(**mark)) {
                Some(mark) => {
                    self.take(mark.len());
                    Token::Symbol(mark)
                }
                None => self.word(first)?,
            },
        };
        Ok(std::mem::replace(&mut self.next, token))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.rest = comment.split_once("*/").ok_or_else(|| self.never_ends("comment"))?.1;
            } else {
                return Ok(());
            }
        }
    }

    /// A name or a numeral. Graphviz would cut `2a` or `a.b` in two, which nobody means.
    fn word(&mut self, first: char) -> Result<Token<'a>> {
        let sign = usize::from(first == '-');
        let in_word = |c: char| {
            c.is_ascii_alphanumeric()
                || matches!(c, '_' | '.')
                || !c.is_ascii() && !c.is_whitespace()
        };
        let length = self.rest[sign..].find(|c| !in_word(c)).unwrap_or(self.rest.len() - sign);
        let numeral = self.rest[sign..].starts_with(|c: char| c.is_ascii_digit() || c == '.');
        if length == 0 || sign == 1 && !numeral {
            let problem = format!(
                "`{}` is not allowed here; put a name with it in double quotes",
                first.escape_debug()
            );
            return Err(self.error(self.offset, problem));
        }
        let word = self.take(sign + length);
        if self.rest.starts_with('-')
            && !MARKS.iter().any(|mark| self.rest.starts_with(mark))
            && word.contains(char::is_alphabetic)
        {
            return Err(self.error(self.offset, "a name with `-` in it needs double quotes"));
        }
        Ok(match KEYWORDS.iter().find(|keyword| word.eq_ignore_ascii_case(keyword)) {
            Some(keyword) => Token::Symbol(keyword),
            None => Token::Id(Id { text: word.into(), html: false }),
        })
    }

    /// Quoted strings may be joined with `+`.
    fn joined_strings(&mut self) -> Result<Cow<'a, str>> {
        let mut text = self.string()?;
        loop {
            self.skip_blanks()?;
            let Some(after) = self.rest.strip_prefix('+') else { return Ok(text) };
            self.rest = after;
            self.skip_blanks()?;
            if !self.rest.starts_with('"') {
                return Err(self.error(self.offset, "`+` must be followed by a quoted string"));
            }
            text.to_mut().push_str(&self.string()?);
        }
    }

    /// Only `\"` and a continued line are escapes here; other backslashes stay for labels.
    fn string(&mut self) -> Result<Cow<'a, str>> {
        let mut escaped = true;
        let end = self.rest.bytes().position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        let end = end.ok_or_else(|| self.never_ends("string"))?;
        let content = &self.take(end + 1)[1..end];
        if !content.contains('\\') {
            return Ok(content.into());
        }
        let pieces: Vec<String> = content
            .split(r"\\")
            .map(|piece| piece.replace("\\\"", "\"").replace("\\\n", ""))
            .collect();
        Ok(pieces.join(r"\\").into())
    }

    fn html(&mut self) -> Result<&'a str> {
        let mut open = 0isize;
        let end = self.rest.bytes().position(|byte| {
            open += isize::from(byte == b'<') - isize::from(byte == b'>');
            open == 0
        });
        let end = end.ok_or_else(|| self.never_ends("HTML string"))?;
        Ok(&self.take(end + 1)[1..end])
    }

    fn never_ends(&self, what: &str) -> Error {
        self.error(
            self.text.len() - self.rest.len(),
            format!("this {what} never ends; is the file truncated?"),
        )
    }
}
