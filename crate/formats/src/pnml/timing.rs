//! When a transition fires, in our own element and in those of PIPE, pm4py and ProM.

use std::collections::HashMap;

use model::Result;
use roxmltree::Node;

use super::labels::value;
use super::{Delay, Server, Timing};
use crate::notes::Notes;
use crate::quoted;
use crate::xml::{self, Xml, attribute, child, children};

/// The `tool` of our own `<toolspecific>` element, and that of pm4py's and ProM's.
pub(super) const TOOLS: [&str; 2] = ["elastic-time", "StochasticPetriNet"];

pub(super) struct Timings<'d, 'a> {
    xml: &'d Xml<'a>,
    /// PIPE's named rates.
    definitions: HashMap<&'d str, &'d str>,
    /// The priority of the first timed transition.
    timed_priority: Option<i32>,
    /// ProM and pm4py write one element with different parameters. Only ProM has one for the net too.
    is_from_prom: bool,
}

fn tool<'d, 'a>(owner: Node<'d, 'a>, wanted: &str) -> Option<Node<'d, 'a>> {
    let is_wanted = |tool: &Node| {
        attribute(*tool, "tool").is_some_and(|name| name.eq_ignore_ascii_case(wanted))
    };
    children(owner, "toolspecific").find(is_wanted)
}

fn property(tool: Node, key: &str) -> Option<String> {
    let is_wanted =
        |node: &Node| attribute(*node, "key").is_some_and(|found| found.eq_ignore_ascii_case(key));
    children(tool, "property").find(is_wanted).map(xml::text).filter(|text| !text.is_empty())
}

impl<'d, 'a> Timings<'d, 'a> {
    pub(super) fn new(xml: &'d Xml<'a>, net: Node<'d, 'a>, notes: &mut Notes) -> Self {
        let define = |node| {
            attribute(node, "name").or(attribute(node, "id")).zip(attribute(node, "expression"))
        };
        let definitions = children(net, "definition").filter_map(define).collect();
        let settings = tool(net, TOOLS[1]);
        let policy = settings.and_then(|tool| property(tool, "executionPolicy"));
        if let Some(policy) = policy.filter(|policy| !policy.contains("enabling memory")) {
            notes.name(
                "Timed transitions race with enabling memory. The file's policy is ignored",
                &policy,
            );
        }
        Self { xml, definitions, timed_priority: None, is_from_prom: settings.is_some() }
    }

    /// `None` if the file says nothing of it.
    pub(super) fn of(
        &mut self,
        transition: Node,
        name: &str,
        notes: &mut Notes,
    ) -> Result<Option<Timing>> {
        let (timing, priority) = match TOOLS.map(|wanted| tool(transition, wanted)) {
            [Some(ours), _] => return self.own(ours).map(Some),
            [_, Some(theirs)] => self.stochastic(theirs, name, notes)?,
            _ if ["timed", "rate"].iter().any(|label| child(transition, label).is_some()) => {
                self.pipe(transition)?
            }
            _ => return Ok(None),
        };
        let is_timed = !matches!(timing.delay, Delay::Immediate { .. });
        if is_timed && *self.timed_priority.get_or_insert(priority) != priority {
            notes.name("Timed transitions race, so their priorities are ignored", name);
        }
        Ok(Some(timing))
    }

    fn own(&self, tool: Node) -> Result<Timing> {
        let xml = self.xml;
        if let Some(version) =
            attribute(tool, "version").filter(|version| !matches!(*version, "1" | "1.0"))
        {
            return Err(xml.error(
                tool,
                format!("version {} of this element is not known; use 1", quoted(version)),
            ));
        }
        let expected = || {
            xml.error(tool, r#"expected <exponential rate="…"/>, <deterministic delay="…"/> or <immediate/> in here"#)
        };
        let mut elements = tool.children().filter(Node::is_element);
        let (Some(element), None) = (elements.next(), elements.next()) else {
            return Err(expected());
        };
        let (delay, known) = if xml::is(element, "exponential") {
            let rate = self.positive(element, "rate", xml.required(element, "rate")?)?;
            (Delay::Exponential { rate }, ["rate", "server"])
        } else if xml::is(element, "deterministic") {
            let time = self.number(element, "delay", xml.required(element, "delay")?)?;
            (Delay::Deterministic { time }, ["delay", "server"])
        } else if xml::is(element, "immediate") {
            let weight =
                self.number(element, "weight", attribute(element, "weight").unwrap_or("1"))?;
            let priority = self.priority(element, attribute(element, "priority"))?;
            (Delay::Immediate { weight, priority }, ["weight", "priority"])
        } else {
            return Err(expected());
        };
        let mut names = element.attributes().map(|attribute| attribute.name());
        if let Some(unknown) =
            names.find(|name| !known.iter().any(|known| name.eq_ignore_ascii_case(known)))
        {
            return Err(xml.error(
                element,
                format!(
                    "{} is not known here; use `{}` and `{}`",
                    quoted(unknown),
                    known[0],
                    known[1]
                ),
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

    /// In PIPE, the `rate` of a transition that is not `timed` is its weight.
    fn pipe(&self, transition: Node) -> Result<(Timing, i32)> {
        let label = |name| child(transition, name).map(value).filter(|text| !text.is_empty());
        let holds = |name| label(name).map(|text| text.eq_ignore_ascii_case("true") || text == "1");
        let written = label("rate").unwrap_or_else(|| "1".to_owned());
        let named =
            children(transition, "toolspecific").find_map(|tool| attribute(tool, "rateDefinition"));
        let defined = [named, Some(&written)]
            .into_iter()
            .flatten()
            .find_map(|name| self.definitions.get(name));
        let (written, at) =
            (defined.copied().unwrap_or(&written), child(transition, "rate").unwrap_or(transition));
        if written.parse::<f64>().is_err()
            && written.contains(|c: char| "#*/+(".contains(c) || c.is_alphabetic())
        {
            let problem = "is an expression; rate expressions, such as marking-dependent rates, are not supported, so give a number";
            return Err(self.xml.error(at, format!("the rate {} {problem}", quoted(written))));
        }
        let priority = self.priority(transition, label("priority").as_deref())?;
        let delay = match holds("timed") {
            Some(false) => {
                Delay::Immediate { weight: self.number(at, "weight", written)?, priority }
            }
            _ => Delay::Exponential { rate: self.positive(at, "rate", written)? },
        };
        let server =
            if holds("infiniteServer") == Some(true) { Server::Infinite } else { Server::Single };
        Ok((Timing { delay, server }, priority))
    }

    fn stochastic(&self, tool: Node, name: &str, notes: &mut Notes) -> Result<(Timing, i32)> {
        let property = |key| property(tool, key);
        let kind = property("distributionType").unwrap_or_default().to_ascii_uppercase();
        let written = property("distributionParameters").unwrap_or_default();
        let numbers = written
            .split(';')
            .map(|number| number.trim().parse().ok().filter(|number: &f64| number.is_finite()));
        let numbers = numbers.collect::<Option<Vec<f64>>>().unwrap_or_default();
        let weight = self.number(tool, "weight", property("weight").as_deref().unwrap_or("1"))?;
        let priority = self.priority(tool, property("priority").as_deref())?;
        let is_from_prom = self.is_from_prom || attribute(tool, "version") == Some("0.1");
        let delay = match kind.as_str() {
            "IMMEDIATE" => Some(Delay::Immediate { weight, priority }),
            _ => distribution(&kind, &numbers, is_from_prom),
        };
        let delay = delay.ok_or_else(|| {
            let known = "IMMEDIATE, EXPONENTIAL, DETERMINISTIC, NORMAL, UNIFORM, GAMMA and LOGNORMAL";
            let (kind, written) = (quoted(&kind), quoted(&written));
            self.xml.error(tool, format!("the distribution {kind} with the parameters {written} is not supported; those that are read are {known}"))
        })?;
        if is_from_prom && matches!(delay, Delay::Exponential { .. } | Delay::Uniform { .. }) {
            notes.add("The file seems to be ProM's, so an exponential delay has its mean and a uniform one its bounds, where pm4py has a rate and a width.");
        }
        if weight != 1.0 && kind != "IMMEDIATE" {
            notes.name("Timed transitions race, so their weights are ignored", name);
        }
        Ok((Timing { delay, server: Server::Single }, priority))
    }

    fn number(&self, element: Node, what: &str, written: &str) -> Result<f64> {
        let number =
            written.parse().ok().filter(|number: &f64| *number >= 0.0 && number.is_finite());
        number.ok_or_else(|| {
            self.xml.error(
                element,
                format!("the {what} {} should be a number, 0 or more", quoted(written)),
            )
        })
    }

    fn positive(&self, element: Node, what: &str, written: &str) -> Result<f64> {
        let number =
            written.parse().ok().filter(|number: &f64| *number > 0.0 && number.is_normal());
        number.ok_or_else(|| {
            self.xml.error(
                element,
                format!("the {what} {} should be a number above 0", quoted(written)),
            )
        })
    }

    fn priority(&self, element: Node, written: Option<&str>) -> Result<i32> {
        let written = written.unwrap_or("1");
        written.parse().map_err(|_| {
            self.xml.error(
                element,
                format!("the priority {} should be a whole number", quoted(written)),
            )
        })
    }
}

/// pm4py's parameters are SciPy's, but for the rate. ProM's are those of Apache Commons Math.
fn distribution(kind: &str, parameters: &[f64], is_from_prom: bool) -> Option<Delay> {
    Some(match (kind, parameters) {
        ("EXPONENTIAL", &[value]) if value > 0.0 && value.is_normal() => {
            Delay::Exponential { rate: if is_from_prom { 1.0 / value } else { value } }
        }
        ("DETERMINISTIC", &[time]) if time >= 0.0 => Delay::Deterministic { time },
        ("NORMAL", &[mean, deviation]) if mean >= 0.0 && deviation >= 0.0 => {
            Delay::Normal { mean, deviation }
        }
        ("UNIFORM", &[low, second]) => {
            let high = if is_from_prom { second } else { low + second };
            (0.0..=high).contains(&low).then_some(Delay::Uniform { low, high })?
        }
        ("GAMMA", &[shape, scale]) => return distribution(kind, &[shape, 0.0, scale], false),
        ("GAMMA", &[shape, shift, scale]) if shape > 0.0 && scale > 0.0 => {
            Delay::Gamma { shape, scale, shift }
        }
        ("LOGNORMAL", &[mu, sigma]) => {
            return distribution(kind, &[sigma, 0.0, libm::exp(mu)], false);
        }
        ("LOGNORMAL", &[sigma, shift, median]) if sigma >= 0.0 && median > 0.0 => {
            Delay::Lognormal { median, sigma, shift }
        }
        _ => return None,
    })
}
