//! Finds what other tools put into a net that could change its behaviour, and is not read.

use roxmltree::Node;

use super::labels::value;
use super::timing::TOOLS;
use crate::attribute::{is_among, words};
use crate::notes::Notes;
use crate::xml::{self, attribute};

const BEHAVIOUR: &str = "time timed delay duration interval rate probability weight priority guard condition \
                         distribution invariant trigger resource variable server servers urgent bound immediate";
/// Labels that are read, or that only draw.
const KNOWN: &str = "graphics name inscription initialmarking capacity arcpath timeunit displayprobabilityon \
                     displayprobabilityposition ratedefinition";
const PIPE: &str = "timed rate infiniteserver";
/// What editors fill in where the user has said nothing.
const NEUTRAL: [&str; 7] = ["0", "0.0", "false", "< inf", "[0,inf)", "none", "null"];

pub(super) fn note(owner: Node, name: &str, notes: &mut Notes) {
    let is_pipe = owner.children().any(|label| xml::is(label, "timed") || xml::is(label, "rate"));
    let mut found = |label: &str, value: &str, has_parts: bool| {
        let key = label.to_ascii_lowercase();
        let is_neutral = match key.as_str() {
            "guard" | "condition" => value.eq_ignore_ascii_case("true"),
            "probability" | "weight" | "priority" => matches!(value, "0" | "0.0" | "1" | "1.0"),
            _ => NEUTRAL.contains(&value),
        };
        let is_empty = value.is_empty() && !has_parts;
        if !is_neutral
            && !is_empty
            && !is_among(&key, KNOWN)
            && words(label).iter().any(|word| is_among(word, BEHAVIOUR))
        {
            let kind = owner.tag_name().name();
            notes.name(&format!("The `{label:.40}` of these {kind}s is ignored"), name);
        }
    };
    owner.attributes().for_each(|label| found(label.name(), label.value().trim(), false));
    let mut labels: Vec<Node> = owner.children().rev().filter(Node::is_element).collect();
    while let Some(label) = labels.pop() {
        let tag = label.tag_name().name();
        let key = tag.to_ascii_lowercase();
        let is_ours = attribute(label, "tool")
            .is_some_and(|tool| TOOLS.iter().any(|ours| tool.eq_ignore_ascii_case(ours)));
        let is_read =
            label.parent() == Some(owner) && (is_among(&key, PIPE) || is_pipe && key == "priority");
        if !is_ours && !is_read && !is_among(&key, KNOWN) {
            let has_parts = label.attributes().len() > 0
                || label.children().any(|part| part.is_element() && !xml::is(part, "text"));
            found(attribute(label, "key").unwrap_or(tag), &value(label), has_parts);
            label.attributes().for_each(|inner| found(inner.name(), inner.value().trim(), false));
            labels.extend(label.children().rev().filter(Node::is_element));
        }
    }
}
