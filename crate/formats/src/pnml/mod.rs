//! Place/transition and stochastic nets in PNML (ISO/IEC 15909-2), with pages and reference nodes.

mod labels;
mod net;
mod stochastic;
mod timing;
mod unread;
mod woped;

use std::collections::{HashMap, HashSet};

use model::Result;
use model::limits::MAX_NODES;
use roxmltree::Node;

use self::labels::Counter;
pub use self::net::{Delay, Net, Place, Policy, Server, Timing, Transition, Unread};
use self::timing::{Found, Timings};
use super::problem::too_many;
use super::xml::{self, Xml, attribute, child, children};
use super::{Format, detect, quoted};

pub fn read(name: &str, text: &str) -> Result<Net> {
    match detect(name, text)? {
        Format::Pnml => {}
        other => return Err(other.instead_of("a PNML Petri net", name)),
    }
    let xml = Xml::parse(name, text)?;
    // Yasper and ProM may put the net in a module.
    let mut nets = [xml.root()]
        .into_iter()
        .chain(children(xml.root(), "module"))
        .flat_map(|owner| children(owner, "net"));
    let element =
        nets.next().ok_or_else(|| xml.error(xml.root(), "there is no <net> in this PNML file"))?;
    if let Some(second) = nets.next() {
        return Err(xml.error(second, "a second net starts here; keep one net in each file"));
    }
    labels::refuse_colours(&xml, element)?;
    let mut reader = Reader {
        xml: &xml,
        net: Net::default(),
        nodes: HashMap::new(),
        references: vec![],
        arcs: vec![],
        timings: Timings::new(&xml, element)?,
        counter: Counter::default(),
        probabilities: vec![],
        refined: HashSet::new(),
    };
    let refines = |page: &Node| {
        xml::is(*page, "page")
            && child(*page, "net").is_some_and(|net| child(net, "transition").is_some())
    };
    reader
        .refined
        .extend(element.descendants().filter(refines).filter_map(|page| attribute(page, "id")));
    reader.page(element, false)?;
    for reference in std::mem::take(&mut reader.references) {
        reader.follow(reference)?;
    }
    for arc in std::mem::take(&mut reader.arcs) {
        reader.arc(arc)?;
    }
    let Reader { mut net, timings, probabilities, .. } = reader;
    if net.places.is_empty() && net.transitions.is_empty() {
        return Err(xml.error(element, "this net has no places and no transitions"));
    }
    for transition in &mut net.transitions {
        merge_parallel(&mut transition.inputs);
        merge_parallel(&mut transition.outputs);
        let is_inner =
            |&(place, _): &(u32, u64)| woped::is_within_an_operator(&net.places[place as usize].id);
        if matches!(transition.timing.delay, Delay::Deterministic { .. })
            && transition.inputs.iter().any(is_inner)
        {
            transition.timing.delay = Delay::Immediate;
        }
    }
    woped::weigh(&mut net, probabilities);
    timings.finish(&mut net);
    Ok(net)
}

fn merge_parallel(arcs: &mut Vec<(u32, u64)>) {
    arcs.sort_unstable();
    arcs.dedup_by(|later, kept| {
        let parallel = later.0 == kept.0;
        kept.1 += if parallel { later.1 } else { 0 };
        parallel
    });
}

/// What an id stands for.
#[derive(Clone, Copy)]
enum Meaning<'d> {
    Place(u32),
    Transition(u32),
    Reference(&'d str),
}

struct Reader<'d, 'a> {
    xml: &'d Xml<'a>,
    net: Net,
    nodes: HashMap<&'d str, Meaning<'d>>,
    references: Vec<Node<'d, 'a>>,
    arcs: Vec<Node<'d, 'a>>,
    timings: Timings<'d, 'a>,
    counter: Counter,
    /// Those on arcs, each with its transition.
    probabilities: Vec<(u32, f64)>,
    /// Transitions for which WoPeD has a sub-net, on a page with the same id.
    refined: HashSet<&'d str>,
}

impl<'d, 'a> Reader<'d, 'a> {
    /// A sub-net repeats the places by which it joins the net around it.
    fn page(&mut self, page: Node<'d, 'a>, is_sub_net: bool) -> Result<()> {
        let inner = |element: &Node| {
            xml::is(*element, "net")
                || xml::is(*element, "page") && child(*element, "net").is_some()
        };
        let (sub_nets, elements): (Vec<_>, Vec<_>) =
            page.children().filter(Node::is_element).partition(inner);
        for element in elements {
            let (is, id) =
                (|name| xml::is(element, name), attribute(element, "id").unwrap_or_default());
            if is("page") {
                self.page(element, is_sub_net)?;
            } else if is("arc") {
                self.arcs.push(element);
            } else if is("place") {
                if !(is_sub_net && matches!(self.nodes.get(id), Some(Meaning::Place(_)))) {
                    self.place(element)?;
                }
            } else if is("transition") {
                if !self.refined.contains(id) {
                    self.transition(element)?;
                }
            } else if is("referencePlace") || is("referenceTransition") {
                self.declare(element, Meaning::Reference(self.xml.required(element, "ref")?))?;
                self.references.push(element);
            } else if is("inhibitorArc") || is("inputArc") || is("outputArc") || is("transportArc")
            {
                let kind = element.tag_name().name();
                return Err(self
                    .xml
                    .error(element, format!("<{kind}> is not part of a place/transition net")));
            } else if element
                .descendants()
                .any(|inner| xml::is(inner, "transition") && attribute(inner, "id").is_some())
                && !is("toolspecific")
            {
                let label = format!("{:.40}", element.tag_name().name());
                let problem = format!("the transitions within <{label}> are not read");
                self.net.unread.push(Unread { problem, label: Some(label), transition: None });
            } else if element.descendants().any(|inner| {
                ["prio", "priority", "priorities"].iter().any(|name| xml::is(inner, name))
            }) {
                let problem = "priorities between transitions cannot be simulated".to_owned();
                let label = Some("priority".to_owned());
                self.net.unread.push(Unread { problem, label, transition: None });
            }
        }
        sub_nets.into_iter().try_for_each(|sub_net| self.page(sub_net, true))
    }

    fn place(&mut self, element: Node<'d, 'a>) -> Result<()> {
        let id = self.declare(element, Meaning::Place(self.net.places.len() as u32))?;
        let place = Place {
            name: labels::name(element, &id),
            tokens: self.counter.count(self.xml, element, "initialMarking")?.unwrap_or(0),
            capacity: self.counter.count(self.xml, element, "capacity")?.filter(|&most| most > 0),
            position: labels::position(element),
            id,
        };
        self.find_unread(element, place.label(), &[], None);
        self.net.places.push(place);
        Ok(())
    }

    fn transition(&mut self, element: Node<'d, 'a>) -> Result<()> {
        let index = self.net.transitions.len() as u32;
        let id = self.declare(element, Meaning::Transition(index))?;
        let (name, position) = (labels::name(element, &id), labels::position(element));
        let Found { timing, read, unsupported } = self.timings.of(element)?;
        let transition = Transition { id, name, position, timing, ..Transition::default() };
        if let Some(delay) = unsupported {
            let name = quoted(transition.label());
            let problem = format!("{name} has {delay}. Give it other timing in `model.timing`");
            self.net.unread.push(Unread { problem, label: None, transition: Some(index) });
        }
        self.find_unread(element, transition.label(), &read, Some(index));
        self.net.transitions.push(transition);
        Ok(())
    }

    fn find_unread(&mut self, owner: Node, name: &str, read: &[Node], transition: Option<u32>) {
        for label in unread::labels(owner, read) {
            let (kind, name) = (owner.tag_name().name(), quoted(name));
            let problem = format!("the `{label}` of the {kind} {name} cannot be simulated");
            let is_guard = ["guard", "condition"].iter().any(|it| label.eq_ignore_ascii_case(it));
            let transition = transition.filter(|_| !is_guard);
            self.net.unread.push(Unread { problem, label: Some(label), transition });
        }
    }

    fn declare(&mut self, element: Node<'d, 'a>, meaning: Meaning<'d>) -> Result<String> {
        let id = self.xml.required(element, "id")?;
        if self.nodes.len() == MAX_NODES {
            return Err(self.xml.error(element, too_many("places and transitions")));
        }
        match self.nodes.insert(id, meaning) {
            Some(_) => {
                Err(self.xml.error(element, format!("two nodes have the id {}", quoted(id))))
            }
            None => Ok(id.to_owned()),
        }
    }

    fn meaning(&self, user: Node, id: &str) -> Result<Meaning<'d>> {
        let unknown =
            || self.xml.error(user, format!("no place or transition has the id {}", quoted(id)));
        self.nodes.get(id).copied().ok_or_else(unknown)
    }

    /// Makes a reference node, and all those on its way, mean the node that they lead to.
    fn follow(&mut self, reference: Node<'d, 'a>) -> Result<()> {
        let mut way = vec![self.xml.required(reference, "id")?];
        let meaning = loop {
            match self.meaning(reference, way[way.len() - 1])? {
                _ if way.len() > self.nodes.len() => {
                    return Err(self
                        .xml
                        .error(reference, "this reference leads round in a circle"));
                }
                Meaning::Reference(next) => way.push(next),
                node => break node,
            }
        };
        if xml::is(reference, "referencePlace") != matches!(meaning, Meaning::Place(_)) {
            return Err(self
                .xml
                .error(reference, "this reference mixes up a place and a transition"));
        }
        self.nodes.extend(way.into_iter().map(|id| (id, meaning)));
        Ok(())
    }

    fn arc(&mut self, arc: Node<'d, 'a>) -> Result<()> {
        let (source, target) =
            (self.xml.required(arc, "source")?, self.xml.required(arc, "target")?);
        if self.refined.contains(source) || self.refined.contains(target) {
            return Ok(());
        }
        let probability = woped::probability(arc);
        let read: Vec<_> = probability.into_iter().chain(child(arc, "weight")).collect();
        self.find_unread(arc, &format!("{source} to {target}"), &read, None);
        let inhibits = labels::is_inhibitor(self.xml, arc)?;
        let weights = ["inscription", "weight"].map(|name| self.counter.count(self.xml, arc, name));
        let weight = match weights {
            [Err(error), _] | [_, Err(error)] => return Err(error),
            [Ok(Some(one)), Ok(Some(other))] if one != other && other != 1 => {
                return Err(self.xml.error(arc, "this arc's inscription and weight differ"));
            }
            [Ok(inscription), Ok(weight)] => inscription.or(weight).unwrap_or(1),
        };
        // PIPE, whose arcs have paths, may give an inhibitor arc no weight: it tests for no tokens.
        let weight =
            if inhibits && child(arc, "arcpath").is_some() { weight.max(1) } else { weight };
        if weight == 0 {
            let kind = if inhibits { "an inhibitor arc" } else { "an arc" };
            return Err(self.xml.error(arc, format!("{kind}'s weight must be 1 or more, not 0")));
        }
        let ends = (self.meaning(arc, source)?, self.meaning(arc, target)?);
        if let (Some(label), (Meaning::Transition(index), _) | (_, Meaning::Transition(index))) =
            (probability.filter(|label| !labels::value(*label).is_empty()), ends)
        {
            let probability =
                labels::number(self.xml, label, "probability", &labels::value(label))?;
            self.probabilities.push((index, probability));
        }
        match ends {
            (Meaning::Place(place), Meaning::Transition(transition)) => {
                let Transition { inputs, inhibitors, .. } =
                    &mut self.net.transitions[transition as usize];
                if inhibits { inhibitors } else { inputs }.push((place, weight));
            }
            _ if inhibits => {
                return Err(self
                    .xml
                    .error(arc, "an inhibitor arc must lead from a place to a transition"));
            }
            (Meaning::Transition(transition), Meaning::Place(place)) => {
                self.net.transitions[transition as usize].outputs.push((place, weight));
            }
            _ => return Err(self.xml.error(arc, "an arc must join a place and a transition")),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
