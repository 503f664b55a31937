//! Finds what other tools put into a net that could change its behaviour, and is not read.

use roxmltree::Node;

use super::labels::value;
use crate::attribute::{is_among, words};
use crate::xml::{self, attribute};

const BEHAVIOUR: &str = "time timed timing delay duration latency interval eft lft deadline rate lambda \
                         distribution probability prob weight priority priorities prio guard condition \
                         invariant resource server servers urgent bound immediate";
/// What a transition's `type` or `kind` may say of its timing.
const TYPES: &str = "immediate imm deterministic det general gen continuous";
/// Labels that are always read, or that only draw.
const KNOWN: &str = "graphics name inscription initialmarking capacity arcpath timeunit displayprobabilityon \
                     displayprobabilityposition ratedefinition";
/// What editors fill in where the user has said nothing.
const NEUTRAL: [&str; 8] = ["", "0", "0.0", "false", "< inf", "[0,inf)", "none", "null"];

/// The names of such labels and attributes of `owner`, apart from the labels that were `read`.
pub(super) fn labels(owner: Node, read: &[Node]) -> Vec<String> {
    let mut found = Vec::new();
    let mut look_at = |name: &str, values: &dyn Fn() -> Vec<String>| {
        let key = name.to_ascii_lowercase();
        let sounds_so = || words(name).iter().any(|word| is_among(word, BEHAVIOUR));
        if is_among(&key, KNOWN) || !is_among(&key, "type kind") && !sounds_so() {
            return false;
        }
        let values = values();
        let is_neutral = |value: &str| match key.as_str() {
            "guard" | "condition" => value.is_empty() || value.eq_ignore_ascii_case("true"),
            "probability" | "weight" | "priority" => {
                matches!(value, "" | "1" | "1.0" | "0" | "0.0")
            }
            _ => NEUTRAL.contains(&value),
        };
        let matters = match key.as_str() {
            "type" | "kind" => values.iter().any(|it| is_among(&it.to_ascii_lowercase(), TYPES)),
            _ => !values.iter().all(|value| is_neutral(value.trim())),
        };
        found.extend(matters.then(|| format!("{name:.40}")));
        matters
    };
    let mut elements = vec![owner];
    while let Some(element) = elements.pop() {
        let name = attribute(element, "key").unwrap_or(element.tag_name().name());
        if element != owner
            && (read.contains(&element)
                || is_among(&name.to_ascii_lowercase(), KNOWN)
                || look_at(name, &|| values(element).collect()))
        {
            continue;
        }
        for label in element.attributes() {
            // An arc's own weight is its inscription by another name.
            if !(xml::is(element, "arc") && label.name().eq_ignore_ascii_case("weight")) {
                look_at(label.name(), &|| vec![label.value().to_owned()]);
            }
        }
        elements.extend(element.children().rev().filter(Node::is_element));
    }
    found
}

/// All that a label says, apart from where it is drawn.
fn values(label: Node) -> impl Iterator<Item = String> {
    let is_drawing = |part: &Node| part.ancestors().any(|outer| xml::is(outer, "graphics"));
    label.descendants().filter(Node::is_element).filter(move |part| !is_drawing(part)).flat_map(
        |part| {
            let attributes = part.attributes().filter(|attribute| attribute.name() != "key");
            attributes.map(|attribute| attribute.value().to_owned()).chain([value(part)])
        },
    )
}
