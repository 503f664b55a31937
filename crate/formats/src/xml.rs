//! What GraphML and PNML share: parsing within the limits, and errors with a line.

use std::fmt::Display;

use model::limits::{MAX_NESTING, MAX_NODES};
use model::{Error, Result};
use roxmltree::{Document, Node, ParsingOptions};

use super::problem::too_many;
use super::{at_line, at_offset};

/// The parser compares each attribute of an element with all the others.
const MAX_ATTRIBUTES: usize = 256;
/// More than an ordinary file of the largest size has. Tiny ones would take gigabytes to parse.
const MAX_ELEMENTS: usize = 1 << 22;

/// A parsed file.
pub(super) struct Xml<'a> {
    name: &'a str,
    text: &'a str,
    /// Blank lines before the declaration are not XML, but are harmless.
    skipped: usize,
    document: Document<'a>,
}

impl<'a> Xml<'a> {
    pub(super) fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        check_limits(name, text)?;
        let body = text.trim_start();
        let skipped = text.len() - body.len();
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(body, options).map_err(|error| {
            use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
            if matches!(error, UnclosedRootNode | UnexpectedEndOfStream | NoRootNode)
                || !body.trim_end().ends_with('>')
            {
                return at_offset(
                    name,
                    text,
                    text.trim_end().len(),
                    "the XML ends too early; the file is truncated",
                );
            }
            let line = text[..skipped].matches('\n').count() + error.pos().row as usize;
            let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
            at_line(name, line, format!("this is not well-formed XML: {cause}"))
        })?;
        Ok(Self { name, text, skipped, document })
    }

    pub(super) fn root(&self) -> Node<'_, 'a> {
        self.document.root_element()
    }

    pub(super) fn error(&self, element: Node, problem: impl Display) -> Error {
        at_offset(self.name, self.text, self.skipped + element.range().start, problem)
    }

    pub(super) fn required<'d>(&self, element: Node<'d, '_>, name: &str) -> Result<&'d str> {
        attribute(element, name).ok_or_else(|| {
            self.error(element, format!("this <{}> has no `{name}`", element.tag_name().name()))
        })
    }
}

/// Names are matched in any letter case and any namespace, since writers differ in both.
pub(super) fn is(element: Node, name: &str) -> bool {
    element.tag_name().name().eq_ignore_ascii_case(name)
}

pub(super) fn children<'d, 'a>(
    parent: Node<'d, 'a>,
    name: &'static str,
) -> impl Iterator<Item = Node<'d, 'a>> {
    parent.children().filter(move |child| is(*child, name))
}

pub(super) fn child<'d, 'a>(parent: Node<'d, 'a>, name: &'static str) -> Option<Node<'d, 'a>> {
    children(parent, name).next()
}

pub(super) fn attribute<'d>(element: Node<'d, '_>, name: &str) -> Option<&'d str> {
    element
        .attributes()
        .find(|attribute| attribute.name().eq_ignore_ascii_case(name))
        .map(|found| found.value().trim())
}

/// The element's own text, which a comment may have split.
pub(super) fn text(element: Node) -> String {
    let pieces: String =
        element.children().filter(Node::is_text).filter_map(|piece| piece.text()).collect();
    pieces.trim().to_owned()
}

/// The name of the first element, without its prefix, if the text starts like XML.
pub(super) fn root_name(text: &str) -> Option<&str> {
    let (_, tag) = text
        .trim_start()
        .starts_with('<')
        .then(|| tags(text).find(|(_, tag)| !tag.starts_with("<!")))??;
    tag[1..].split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?.rsplit(':').next()
}

/// The parser recurses, expands entities and builds a tree, so all are bounded before it starts.
fn check_limits(name: &str, text: &str) -> Result<()> {
    let (mut depth, mut namespaces) = (0usize, [0; MAX_NESTING + 2]);
    let (mut elements, mut lps) = (0, 0);
    for (offset, tag) in tags(text) {
        let refuse = |problem: String| Err(at_offset(name, text, offset, problem));
        if tag.starts_with("<!ENTITY") {
            return refuse(
                "entity declarations are not supported; save the file with them expanded".into(),
            );
        } else if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with("<!") {
            if depth == MAX_NESTING {
                return refuse(format!(
                    "elements are nested deeper than the limit of {MAX_NESTING}"
                ));
            }
            elements += 1;
            lps += usize::from(
                ["<node ", "<place ", "<transition "].iter().any(|lp| tag.starts_with(lp)),
            );
            if lps > MAX_NODES {
                return refuse(too_many("nodes"));
            } else if elements > MAX_ELEMENTS {
                return refuse(format!("there are more elements than the limit of {MAX_ELEMENTS}"));
            }
            namespaces[depth + 1] = namespaces[depth] + tag.matches("xmlns").count();
            if tag.bytes().filter(|&byte| byte == b'=').count().max(namespaces[depth + 1])
                > MAX_ATTRIBUTES
            {
                return refuse(format!(
                    "this element is over the limit of {MAX_ATTRIBUTES} attributes or namespaces"
                ));
            }
            depth += usize::from(!tag.ends_with("/>"));
        }
    }
    Ok(())
}

/// Each tag and declaration with its offset. Comments, CDATA and instructions are passed over.
fn tags(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + text[at..].find('<')?;
            let rest = &text[start..];
            let passed = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
            if let Some((open, close)) = passed.iter().find(|(open, _)| rest.starts_with(open)) {
                at = start + open.len() + rest[open.len()..].find(close)? + close.len();
                continue;
            }
            let mut quote = None;
            let end = rest.bytes().position(|byte| {
                match (quote, byte) {
                    (None, b'"' | b'\'') => quote = Some(byte),
                    (Some(open), _) if open == byte => quote = None,
                    _ => {}
                }
                quote.is_none() && (byte == b'>' || byte == b'[')
            });
            at = end.map_or(text.len(), |end| start + end + 1);
            return Some((start, &text[start..at]));
        }
    })
}
