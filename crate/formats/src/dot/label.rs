//! A DOT node's name and position, from its `label` and `pos`.

use super::lexer::Id;
use crate::builder::Builder;
use crate::unescaped;

/// A label may be shared by many nodes and repeat their ids, so it is cut to stay linear.
const MAX_LABEL: usize = 256;

pub(super) fn describe(builder: &mut Builder, nodes: &[(u32, Id)], attributes: &[(Id, Id)]) {
    let last = |name: &str| {
        attributes
            .iter()
            .rfind(|(key, _)| key.text.eq_ignore_ascii_case(name))
            .map(|(_, value)| value)
    };
    let (label, position) = (last("label"), last("pos").and_then(position));
    let markup = label.filter(|label| label.html).map(|label| without_tags(&label.text));
    for (node, id) in nodes {
        if let Some(label) = label {
            let text = markup.clone().unwrap_or_else(|| unescape(&label.text, &id.text));
            builder.draw(*node, "label", &unescaped(&text));
        }
        if let Some(position) = position {
            builder.place(*node, position);
        }
    }
}

/// Graphviz's y grows upwards.
fn position(value: &Id) -> Option<[f64; 2]> {
    let mut numbers =
        value.text.trim_end_matches('!').split(',').map(|number| number.trim().parse::<f64>().ok());
    Some([numbers.next()??, -numbers.next()??])
}

/// `\N` stands for the node's id, and `\n`, `\l` and `\r` end a line.
fn unescape(label: &str, id: &str) -> String {
    let mut text = String::new();
    let mut characters = label.chars().take(MAX_LABEL);
    while let Some(character) = characters.next() {
        match (character == '\\').then(|| characters.next()).flatten() {
            Some('N') if text.len() < MAX_LABEL => text.push_str(id),
            Some('n' | 'l' | 'r' | 'N' | 'G') => text.push(' '),
            escaped => text.push(escaped.unwrap_or(character)),
        }
    }
    text
}

fn without_tags(html: &str) -> String {
    let pieces =
        html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, after)| after));
    let words: Vec<&str> = pieces.flat_map(str::split_whitespace).collect();
    words.join(" ").chars().take(MAX_LABEL).collect()
}
