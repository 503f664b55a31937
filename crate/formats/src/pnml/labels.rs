//! What PNML says about one place, transition or arc: names, markings, weights and positions.

use model::Result;
use roxmltree::Node;

use crate::quoted;
use crate::xml::{self, Xml, attribute, child, children};

pub(super) fn refuse_colours(xml: &Xml, net: Node) -> Result<()> {
    let kind = attribute(net, "type").unwrap_or_default().to_ascii_lowercase();
    let declared = ["symmetricnet", "highlevelnet", "hlpng", "hlcorestructure"]
        .iter()
        .any(|word| kind.contains(word));
    let label = || {
        net.descendants()
            .find(|label| xml::is(*label, "hlinitialMarking") || xml::is(*label, "hlinscription"))
    };
    match declared.then_some(net).or_else(label) {
        Some(element) => Err(xml.error(element, COLOURED)),
        None => Ok(()),
    }
}

const COLOURED: &str =
    "this is a coloured (high-level) net; unfold it into a place/transition net first";

pub(super) fn is_inhibitor(xml: &Xml, arc: Node) -> Result<bool> {
    let element = child(arc, "type").or_else(|| child(arc, "arctype"));
    let written = element
        .map(|element| attribute(element, "value").map_or_else(|| value(element), str::to_owned));
    let kind = written.as_deref().or_else(|| attribute(arc, "type")).unwrap_or("normal");
    match kind.to_ascii_lowercase().as_str() {
        "" | "normal" | "regular" => Ok(false),
        "inhibitor" | "inhibition" | "tapninhibitor" => Ok(true),
        _ => Err(xml.error(
            arc,
            format!(
                "an arc of type {} is not supported; only normal and inhibitor arcs are",
                quoted(kind)
            ),
        )),
    }
}

/// What to call a node, if that is not its id.
pub(super) fn name(node: Node, id: &str) -> Option<String> {
    let words = child(node, "name").map(value)?.split_whitespace().collect::<Vec<_>>().join(" ");
    (!words.is_empty() && words != id).then_some(words)
}

pub(super) fn position(node: Node) -> Option<[f64; 2]> {
    let position = child(child(node, "graphics")?, "position")?;
    let along = |axis| attribute(position, axis)?.parse().ok();
    Some([along("x")?, along("y")?])
}

/// The standard puts a label's value in `<text>`; older tools put it in `<value>`, or in nothing.
pub(super) fn value(label: Node) -> String {
    xml::text(child(label, "text").or_else(|| child(label, "value")).unwrap_or(label))
}

pub(super) fn tool<'d, 'a>(owner: Node<'d, 'a>, wanted: &str) -> Option<Node<'d, 'a>> {
    let is_wanted = |tool: &Node| {
        attribute(*tool, "tool").is_some_and(|name| name.eq_ignore_ascii_case(wanted))
    };
    children(owner, "toolspecific").find(is_wanted)
}

pub(super) fn number(xml: &Xml, element: Node, what: &str, written: &str) -> Result<f64> {
    let number = written.parse().ok().filter(|number: &f64| *number >= 0.0 && number.is_finite());
    number.ok_or_else(|| {
        xml.error(element, format!("the {what} {} should be a number, 0 or more", quoted(written)))
    })
}

/// Reads numbers of tokens. PIPE gives them by class, as in `Default,0,Red,2`.
#[derive(Default)]
pub(super) struct Counter {
    /// The one class of which the net has tokens.
    class: Option<String>,
}

impl Counter {
    /// A whole number, from a label or from an attribute of that name.
    pub(super) fn count(
        &mut self,
        xml: &Xml,
        owner: Node,
        name: &'static str,
    ) -> Result<Option<u64>> {
        let label = child(owner, name);
        let written = label
            .map(value)
            .or_else(|| attribute(owner, name).map(str::to_owned))
            .unwrap_or_default();
        let number = |text: &str| {
            text.trim().parse::<u32>().map(u64::from).map_err(|_| {
                let problem = match text.contains('#') {
                    true => "is an expression; those that depend on the marking are not supported"
                        .to_owned(),
                    false => format!("should be a whole number from 0 to {}", u32::MAX),
                };
                xml.error(
                    label.unwrap_or(owner),
                    format!("the {name} {} {problem}", quoted(&written)),
                )
            })
        };
        let parts: Vec<&str> = written.split_terminator(',').collect();
        if parts.len() % 2 == 1 || !written.starts_with(char::is_alphabetic) {
            return (!written.is_empty()).then(|| number(&written)).transpose();
        }
        let mut total = 0;
        for pair in parts.chunks(2) {
            let count = number(pair[1])?;
            if count > 0
                && self.class.get_or_insert_with(|| pair[0].trim().to_owned()) != pair[0].trim()
            {
                return Err(xml.error(owner, COLOURED));
            }
            total += count;
        }
        Ok(Some(total))
    }
}
