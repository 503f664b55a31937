//! When a transition fires, in our own element and in those of other tools.

use std::collections::HashMap;

use model::Result;
use roxmltree::Node;

use super::labels::{number, tool, value};
use super::stochastic::{self, property};
use super::woped::{self, Unit};
use super::{Delay, Net, Policy, Server, Timing, Unread};
use crate::quoted;
use crate::xml::{self, Xml, attribute, child, children};

const OUR_TOOL: &str = "elastic-time";
const TIMES: [&str; 3] = ["delay", "duration", "time"];

pub(super) struct Timings<'d, 'a> {
    xml: &'d Xml<'a>,
    /// PIPE's named rates.
    definitions: HashMap<&'d str, &'d str>,
    /// ProM's element for the whole net, which pm4py does not write.
    prom: Option<Node<'d, 'a>>,
    unit: Option<Unit>,
    has_resources: bool,
    /// Without any, times of 0 are what an editor fills in.
    has_plain_times: bool,
    /// What the file as a whole turns out to say.
    policy: Policy,
    has_foreign_timing: bool,
    has_intervals: bool,
    has_distributions: bool,
    /// The priority of the first timed transition, and whether another differs.
    timed_priority: Option<(i32, bool)>,
}

/// What the file says of one transition.
#[derive(Default)]
pub(super) struct Found<'d, 'a> {
    pub timing: Timing,
    /// The labels that this came from.
    pub read: Vec<Node<'d, 'a>>,
    /// A delay that cannot be simulated, in words.
    pub unsupported: Option<String>,
}

impl<'d, 'a> Timings<'d, 'a> {
    pub(super) fn new(xml: &'d Xml<'a>, net: Node<'d, 'a>) -> Result<Self> {
        let define = |node| {
            attribute(node, "name").or(attribute(node, "id")).zip(attribute(node, "expression"))
        };
        Ok(Self {
            xml,
            definitions: children(net, "definition").filter_map(define).collect(),
            prom: tool(net, stochastic::TOOL),
            unit: Unit::of(xml, net)?,
            has_resources: woped::has_resources(net),
            has_plain_times: (net.descendants().filter(|node| xml::is(*node, "transition")))
                .any(|it| plain_label(it, &TIMES).is_some_and(|(_, time)| time > Some(0.0))),
            policy: Policy::Race,
            has_foreign_timing: false,
            has_intervals: false,
            has_distributions: false,
            timed_priority: None,
        })
    }

    pub(super) fn of(&mut self, transition: Node<'d, 'a>) -> Result<Found<'d, 'a>> {
        let mut found = Found::default();
        let tools = [OUR_TOOL, stochastic::TOOL].map(|wanted| tool(transition, wanted));
        found.read.extend(tools.into_iter().flatten());
        if let Some(task) = tool(transition, woped::TOOL) {
            self.task(task, &mut found)?;
        }
        match tools {
            [Some(ours), _] => return Ok(Found { timing: self.own(ours)?, ..found }),
            [_, Some(theirs)] => self.stochastic(theirs, &mut found)?,
            _ if ["timed", "rate"].iter().any(|label| child(transition, label).is_some()) => {
                self.pipe(transition, &mut found)?
            }
            _ => self.plain(transition, &mut found)?,
        }
        self.has_foreign_timing |= found.timing.delay != Timing::default().delay;
        Ok(found)
    }

    /// Tells the net what holds for all its transitions.
    pub(super) fn finish(self, net: &mut Net) {
        (net.has_foreign_timing, net.restarts_timers) =
            (self.has_foreign_timing, self.has_intervals);
        if self.policy != Policy::Race {
            net.policy = self.policy;
        }
        net.notes.extend(self.unit.map(|unit| format!("Logical time is in {}.", unit.name())));
        // To pm4py and ProM, a transition without a distribution takes no time.
        let mut timings = net.transitions.iter().map(|transition| transition.timing);
        let priority = timings.find(|it| it.delay == Delay::Immediate).map_or(1, |it| it.priority);
        for transition in net.transitions.iter_mut().filter(|_| self.has_distributions) {
            if transition.timing.delay == Timing::default().delay {
                (transition.timing.delay, transition.timing.priority) =
                    (Delay::Immediate, priority);
            }
        }
        let mut refuse = |label: &str, problem: String| {
            net.unread.push(Unread { problem, label: Some(label.to_owned()), transition: None })
        };
        if let Some((_, true)) = self.timed_priority {
            refuse("priority", "priorities among timed transitions cannot be simulated".into());
        }
        let Some(policy) = self.prom.and_then(|tool| property(tool, "executionPolicy")) else {
            return;
        };
        let says = |word| policy.to_ascii_lowercase().contains(word);
        // Exponential delays have no memory, so all races are alike for them.
        let remembers = net.transitions.iter().any(|transition| {
            !matches!(transition.timing.delay, Delay::Exponential { .. } | Delay::Immediate)
        });
        if says("preselection") {
            net.policy = Policy::GlobalPreselection;
        } else if !says("enabling") && remembers {
            let policy = quoted(&policy);
            let problem = format!(
                "the executionPolicy {policy} cannot be simulated, only a race with enabling memory"
            );
            refuse("executionPolicy", problem);
        }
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
        let mut timing = Timing::default();
        let (delay, known) = if xml::is(element, "exponential") {
            let rate = self.positive(element, "rate", xml.required(element, "rate")?)?;
            (Delay::Exponential { rate }, ["rate", "server"])
        } else if xml::is(element, "deterministic") {
            let time = number(xml, element, "delay", xml.required(element, "delay")?)?;
            (Delay::Deterministic { time }, ["delay", "server"])
        } else if xml::is(element, "immediate") {
            let weight = attribute(element, "weight").unwrap_or("1");
            timing.weight = number(xml, element, "weight", weight)?;
            timing.priority = self.priority(element, attribute(element, "priority"))?;
            (Delay::Immediate, ["weight", "priority"])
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
        Ok(Timing { delay, server, ..timing })
    }

    /// In PIPE, the `rate` of a transition that is not `timed` is its weight.
    fn pipe(&mut self, transition: Node<'d, 'a>, found: &mut Found<'d, 'a>) -> Result<()> {
        let read = ["timed", "rate", "infiniteServer", "priority"];
        found.read.extend(read.into_iter().filter_map(|name| child(transition, name)));
        let label = |name| child(transition, name).map(value).filter(|text| !text.is_empty());
        let holds = |name| match label(name).map(|text| text.to_ascii_lowercase()).as_deref() {
            None => Ok(None),
            Some("true" | "1") => Ok(Some(true)),
            Some("false" | "0") => Ok(Some(false)),
            Some(other) => {
                let problem = format!("{name} is {}, and should be true or false", quoted(other));
                Err(self.xml.error(transition, problem))
            }
        };
        let written = label("rate").unwrap_or_else(|| "1".to_owned());
        let named =
            children(transition, "toolspecific").find_map(|tool| attribute(tool, "rateDefinition"));
        let defined = [named, Some(&written)]
            .into_iter()
            .flatten()
            .find_map(|name| self.definitions.get(name));
        let (mut written, at) =
            (defined.copied().unwrap_or(&written), child(transition, "rate").unwrap_or(transition));
        if written.parse::<f64>().is_err()
            && written.contains(|c: char| "#*/+(".contains(c) || c.is_alphabetic())
        {
            found.unsupported = Some(format!(
                "the rate {}; rate expressions, such as marking-dependent rates, are not supported",
                quoted(written)
            ));
            written = "1";
        }
        let timing = &mut found.timing;
        timing.priority = self.priority(transition, label("priority").as_deref())?;
        if holds("timed")? == Some(false) {
            timing.delay = Delay::Immediate;
            timing.weight = number(self.xml, at, "weight", written)?;
        } else {
            timing.delay = Delay::Exponential { rate: self.positive(at, "rate", written)? };
        }
        if holds("infiniteServer")? == Some(true) {
            timing.server = Server::Infinite;
        }
        self.compare_priority(timing);
        Ok(())
    }

    fn stochastic(&mut self, tool: Node, found: &mut Found) -> Result<()> {
        let property = |key| property(tool, key);
        let kind = property("distributionType").unwrap_or("IMMEDIATE".into()).to_ascii_uppercase();
        let written = property("distributionParameters").unwrap_or_default();
        let numbers = written
            .split(';')
            .map(|number| number.trim().parse().ok().filter(|number: &f64| number.is_finite()));
        let numbers = numbers.collect::<Option<Vec<f64>>>().unwrap_or_default();
        let is_from_prom = self.prom.is_some() || stochastic::is_from_prom(tool);
        let delay = stochastic::distribution(&kind, &numbers, is_from_prom).unwrap_or_else(|| {
            let known = "IMMEDIATE, EXPONENTIAL, DETERMINISTIC, NORMAL, UNIFORM, GAMMA and LOGNORMAL";
            let (kind, written) = (quoted(&kind), quoted(&written));
            found.unsupported = Some(format!(
                "the distribution {kind} with the parameters {written}; those that are read are {known}"
            ));
            Delay::Exponential { rate: 1.0 }
        });
        found.timing = Timing {
            delay,
            server: Server::Single,
            weight: number(self.xml, tool, "weight", property("weight").as_deref().unwrap_or("1"))?,
            priority: self.priority(tool, property("priority").as_deref())?,
        };
        self.has_distributions = true;
        if is_from_prom {
            self.compare_priority(&found.timing);
        } else {
            self.policy = Policy::Preselection;
        }
        Ok(())
    }

    /// Where no task takes time, WoPeD's times of 0 say nothing.
    fn task(&mut self, task: Node<'d, 'a>, found: &mut Found<'d, 'a>) -> Result<()> {
        let time = self.unit.map(|unit| unit.time(self.xml, task)).transpose()?;
        found.read.extend(["time", "trigger"].into_iter().filter_map(|name| child(task, name)));
        if !(self.has_resources && time > Some(0.0)) {
            found.read.extend(child(task, "transitionResource"));
        }
        if let Some(time) = time {
            (found.timing.delay, self.policy) = (between(time, time), Policy::Preselection);
        }
        Ok(())
    }

    /// TINA's intervals, and times and weights under their usual names.
    fn plain(&mut self, transition: Node<'d, 'a>, found: &mut Found<'d, 'a>) -> Result<()> {
        match plain_label(transition, &TIMES) {
            Some((label, Some(time))) if self.has_plain_times => {
                found.read.push(label);
                found.timing.delay = between(time, time);
            }
            Some((label, None)) => {
                if let Some(interval) = child(label, "interval") {
                    found.read.push(label);
                    (found.timing.delay, self.has_intervals) = (self.interval(interval)?, true);
                }
            }
            _ => {}
        }
        if let Some((label, Some(weight))) = plain_label(transition, &["weight", "probability"]) {
            found.read.push(label);
            (found.timing.weight, self.policy) = (weight, Policy::Preselection);
        }
        Ok(())
    }

    fn interval(&self, interval: Node) -> Result<Delay> {
        let ends: Vec<String> =
            interval.children().filter(Node::is_element).map(xml::text).collect();
        let [earliest, latest] = &ends[..] else {
            return Err(self.xml.error(interval, "an interval needs two ends"));
        };
        let earliest = number(self.xml, interval, "earliest time", earliest)?;
        if latest.starts_with("inf") || ["", "w", "∞"].contains(&latest.as_str()) {
            return Ok(Delay::Open { earliest });
        }
        match number(self.xml, interval, "latest time", latest)? {
            latest if latest < earliest => {
                Err(self.xml.error(interval, "this interval ends before it starts"))
            }
            latest => Ok(between(earliest, latest)),
        }
    }

    fn compare_priority(&mut self, timing: &Timing) {
        if timing.delay != Delay::Immediate {
            let (first, differs) = self.timed_priority.get_or_insert((timing.priority, false));
            *differs |= *first != timing.priority;
        }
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

/// The first label with one of these names, and its value if that is a number, 0 or more.
fn plain_label<'d, 'a>(
    owner: Node<'d, 'a>,
    names: &[&'static str],
) -> Option<(Node<'d, 'a>, Option<f64>)> {
    let label = names.iter().find_map(|name| child(owner, name))?;
    let number = value(label).parse().ok();
    Some((label, number.filter(|number: &f64| *number >= 0.0 && number.is_finite())))
}

fn between(low: f64, high: f64) -> Delay {
    match high {
        0.0 => Delay::Immediate,
        _ if low == high => Delay::Deterministic { time: low },
        _ => Delay::Uniform { low, high },
    }
}
