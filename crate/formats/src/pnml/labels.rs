//! What PNML says about one place, transition or arc: markings, weights, timing and positions.

use model::Result;
use roxmltree::Node;

use super::{Delay, Server, Timing};
use crate::quoted;
use crate::xml::{self, Xml, attribute, child, children};

/// The `tool` of our own `<toolspecific>` element.
const TOOL: &str = "elastic-time";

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

pub(super) fn tokens(xml: &Xml, place: Node) -> Result<u64> {
    if count(xml, place, "capacity")?.is_some_and(|capacity| capacity > 0) {
        return Err(xml.error(
            place,
            "capacities are not supported; model this one with a complementary place",
        ));
    }
    Ok(count(xml, place, "initialMarking")?.unwrap_or(0))
}

pub(super) fn weight(xml: &Xml, arc: Node) -> Result<u64> {
    let element = child(arc, "type").or_else(|| child(arc, "arctype"));
    let written = element
        .map(|element| attribute(element, "value").map_or_else(|| value(element), str::to_owned));
    let kind = written.as_deref().or_else(|| attribute(arc, "type")).unwrap_or("normal");
    if !["", "normal", "regular"].iter().any(|plain| kind.eq_ignore_ascii_case(plain)) {
        return Err(xml.error(
            arc,
            format!("an arc of type {} is not part of a place/transition net", quoted(kind)),
        ));
    }
    match count(xml, arc, "inscription")? {
        Some(0) => Err(xml.error(arc, "an arc's weight must be 1 or more")),
        weight => Ok(weight.unwrap_or(1)),
    }
}

pub(super) fn position(node: Node) -> Option<[f64; 2]> {
    let position = child(child(node, "graphics")?, "position")?;
    let along = |axis| attribute(position, axis)?.parse().ok();
    Some([along("x")?, along("y")?])
}

pub(super) fn timing(xml: &Xml, transition: Node) -> Result<Timing> {
    let mut tools = children(transition, "toolspecific");
    match tools
        .find(|tool| attribute(*tool, "tool").is_some_and(|name| name.eq_ignore_ascii_case(TOOL)))
    {
        Some(ours) => own_timing(xml, ours),
        None => pipe_timing(xml, transition),
    }
}

fn own_timing(xml: &Xml, tool: Node) -> Result<Timing> {
    if let Some(version) =
        attribute(tool, "version").filter(|version| !matches!(*version, "1" | "1.0"))
    {
        return Err(xml.error(
            tool,
            format!("version {} of this element is not known; use 1", quoted(version)),
        ));
    }
    let expected = || {
        xml.error(tool, r#"expected <exponential rate="…"/> or <deterministic delay="…"/> in here"#)
    };
    let mut elements = tool.children().filter(Node::is_element);
    let (Some(element), None) = (elements.next(), elements.next()) else { return Err(expected()) };
    let (delay, parameter) = if xml::is(element, "exponential") {
        (Delay::Exponential { rate: rate(xml, element, xml.required(element, "rate")?)? }, "rate")
    } else if xml::is(element, "deterministic") {
        let written = xml.required(element, "delay")?;
        let time = written.parse().ok().filter(|time: &f64| *time >= 0.0 && time.is_finite());
        let wrong = || {
            xml.error(
                element,
                format!("the delay {} should be a number, 0 or more", quoted(written)),
            )
        };
        (Delay::Deterministic { time: time.ok_or_else(wrong)? }, "delay")
    } else {
        return Err(expected());
    };
    let mut names = element.attributes().map(|attribute| attribute.name());
    if let Some(unknown) = names
        .find(|name| !name.eq_ignore_ascii_case(parameter) && !name.eq_ignore_ascii_case("server"))
    {
        return Err(xml.error(
            element,
            format!("{} is not known here; use `{parameter}` and `server`", quoted(unknown)),
        ));
    }
    let server = match attribute(element, "server").map(str::to_ascii_lowercase).as_deref() {
        None | Some("single") => Server::Single,
        Some("infinite") => Server::Infinite,
        Some(other) => {
            return Err(xml.error(
                element,
                format!("the server {} should be single or infinite", quoted(other)),
            ));
        }
    };
    Ok(Timing { delay, server })
}

/// The PIPE editor gives a transition `<timed>`, `<rate>` and `<infiniteServer>` labels.
fn pipe_timing(xml: &Xml, transition: Node) -> Result<Timing> {
    let holds = |name| {
        child(transition, name).is_some_and(|label| value(label).eq_ignore_ascii_case("true"))
    };
    let Some(label) = child(transition, "rate").filter(|_| holds("timed")) else {
        return Ok(Timing::default());
    };
    let server = if holds("infiniteServer") { Server::Infinite } else { Server::Single };
    Ok(Timing { delay: Delay::Exponential { rate: rate(xml, label, &value(label))? }, server })
}

fn rate(xml: &Xml, element: Node, written: &str) -> Result<f64> {
    let rate = written.parse().ok().filter(|rate: &f64| *rate > 0.0 && rate.is_normal());
    rate.ok_or_else(|| {
        xml.error(element, format!("the rate {} should be a number above 0", quoted(written)))
    })
}

/// The standard puts a label's value in `<text>`; older tools put it in `<value>`, or in nothing.
fn value(label: Node) -> String {
    xml::text(child(label, "text").or_else(|| child(label, "value")).unwrap_or(label))
}

/// A whole number, from a label or from an attribute of that name.
fn count(xml: &Xml, owner: Node, name: &'static str) -> Result<Option<u64>> {
    let label = child(owner, name);
    let written =
        label.map(value).or_else(|| attribute(owner, name).map(str::to_owned)).unwrap_or_default();
    // PIPE names the colour of its tokens even where there is only one.
    let number = written.strip_prefix("Default,").unwrap_or(&written);
    match number.parse::<u32>() {
        Ok(count) => Ok(Some(count.into())),
        Err(_) if written.is_empty() => Ok(None),
        Err(_) if number != written && number.contains(',') => Err(xml.error(owner, COLOURED)),
        Err(_) => {
            let problem = format!(
                "the {name} {} should be a whole number from 0 to {}",
                quoted(&written),
                u32::MAX
            );
            Err(xml.error(label.unwrap_or(owner), problem))
        }
    }
}
