//! Place/transition and stochastic nets in PNML (ISO/IEC 15909-2), with pages and reference nodes.

mod labels;
mod net;
mod timing;
mod unread;

use std::collections::{HashMap, HashSet};

use model::Result;
use model::limits::MAX_LPS;
use roxmltree::Node;

use self::labels::Counter;
pub use self::net::{Delay, Net, Place, Server, Timing, Transition};
use self::timing::Timings;
use super::builder::too_many;
use super::notes::Notes;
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
    let mut notes = Notes::default();
    let mut reader = Reader {
        xml: &xml,
        net: Net::default(),
        nodes: HashMap::new(),
        references: vec![],
        arcs: vec![],
        timings: Timings::new(&xml, element, &mut notes),
        counter: Counter::default(),
        untimed: vec![],
        refined: HashSet::new(),
        notes,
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
    let mut net = reader.net;
    if reader.untimed.len() < net.transitions.len() {
        for transition in reader.untimed {
            let note = "Transitions without timing have exponential delays of rate 1";
            reader.notes.name(note, net.transitions[transition].label());
        }
    }
    net.notes = reader.notes.finish();
    if net.places.is_empty() && net.transitions.is_empty() {
        return Err(xml.error(element, "this net has no places and no transitions"));
    }
    for transition in &mut net.transitions {
        merge_parallel(&mut transition.inputs);
        merge_parallel(&mut transition.outputs);
    }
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
    untimed: Vec<usize>,
    /// Transitions for which WoPeD has a sub-net, on a page with the same id.
    refined: HashSet<&'d str>,
    notes: Notes,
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
                self.notes.name(
                    "The transitions within these elements are ignored",
                    element.tag_name().name(),
                );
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
        unread::note(element, place.label(), &mut self.notes);
        self.net.places.push(place);
        Ok(())
    }

    fn transition(&mut self, element: Node<'d, 'a>) -> Result<()> {
        let index = self.net.transitions.len();
        let id = self.declare(element, Meaning::Transition(index as u32))?;
        let (name, position) = (labels::name(element, &id), labels::position(element));
        let mut transition = Transition { id, name, position, ..Transition::default() };
        match self.timings.of(element, transition.label(), &mut self.notes)? {
            Some(timing) => transition.timing = timing,
            None => self.untimed.push(index),
        }
        unread::note(element, transition.label(), &mut self.notes);
        self.net.transitions.push(transition);
        Ok(())
    }

    fn declare(&mut self, element: Node<'d, 'a>, meaning: Meaning<'d>) -> Result<String> {
        let id = self.xml.required(element, "id")?;
        if self.nodes.len() == MAX_LPS {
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
        unread::note(arc, &format!("{source} to {target}"), &mut self.notes);
        let inhibits = labels::is_inhibitor(self.xml, arc)?;
        let weight = match self.counter.count(self.xml, arc, "inscription")? {
            Some(0) if !inhibits => {
                return Err(self.xml.error(arc, "an arc's weight must be 1 or more"));
            }
            weight => weight.unwrap_or(1).max(1),
        };
        match (self.meaning(arc, source)?, self.meaning(arc, target)?) {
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
