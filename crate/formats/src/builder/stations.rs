//! Which figures of the nodes are their service times and their servers.

use model::Result;

use super::Builder;
use super::attributes::{Attribute, with_way_out};
use super::meaning::{Certainty, Feature, Sense};
use crate::attribute::{is_among, words};
use crate::choices::{Purpose, Role};
use crate::{Graph, in_file, quoted};

type Column = Vec<Option<f64>>;

fn is_service(attribute: &Attribute) -> bool {
    attribute.is(Sense::ServiceMean) || attribute.is(Sense::ServiceRate)
}

impl Builder<'_> {
    /// Each node's mean service time, and its number of servers.
    pub(super) fn stations(&mut self) -> Result<(Column, Column)> {
        for index in self.of_links.select(|it| is_service(it) || it.is(Sense::Servers)) {
            self.move_to_nodes(index)?;
        }
        let means =
            self.of_stations("a station's service time", self.of_nodes.select(is_service))?;
        // Only in a queueing network is a node's `capacity` or `population` likely to be about queues.
        let is_timed = means.iter().any(Option::is_some);
        let counts =
            |attribute: &Attribute| is_timed || attribute.meaning.certainty > Certainty::Likely;
        // Beside the servers, a `capacity` is the room for jobs.
        if self
            .of_nodes
            .all
            .values()
            .any(|it| it.is(Sense::Servers) && it.meaning.certainty > Certainty::Doubtful)
        {
            let is_room = |name: &str, it: &Attribute| {
                name.eq_ignore_ascii_case("capacity") && it.meaning.certainty == Certainty::Doubtful
            };
            for (_, room) in self.of_nodes.all.iter_mut().filter(|(name, it)| is_room(name, it)) {
                room.values.retain(|&(_, jobs)| jobs < Graph::UNLIMITED_SERVERS.into());
                room.meaning.sense = Sense::Unsupported(Feature::Buffer);
            }
        }
        if self.purpose == Purpose::Queueing {
            self.refuse_unsupported(counts)?;
        }
        let rivals = self
            .of_nodes
            .select(|it| (it.is(Sense::Servers) || it.is(Sense::Discipline)) && counts(it));
        Ok((means, self.of_stations("the number of jobs that a station serves at once", rivals)?))
    }

    fn of_stations(&mut self, what: &str, rivals: Vec<usize>) -> Result<Column> {
        let meaning = |index: &usize| self.of_nodes.all[*index].meaning;
        let (doubtful, mut sure): (Vec<_>, Vec<_>) =
            rivals.into_iter().partition(|index| meaning(index).certainty == Certainty::Doubtful);
        let delays: Vec<_> =
            sure.extract_if(.., |index| meaning(index).sense == Sense::Discipline).collect();
        if sure.is_empty() && !doubtful.is_empty() && self.purpose.has_times() {
            return Err(self.of_nodes.ask_which(self.name, what, &doubtful));
        }
        let counted = self.of_nodes.merge(self.name, what, sure, self.nodes.len())?;
        let unlimited = self.of_nodes.merge(self.name, what, delays, self.nodes.len())?;
        Ok(unlimited
            .into_iter()
            .zip(counted)
            .map(|(unlimited, counted)| unlimited.or(counted))
            .collect())
    }

    fn refuse_unsupported(&self, counts: impl Fn(&Attribute) -> bool) -> Result<()> {
        for (name, attribute) in self.of_nodes.all.iter().filter(|(_, attribute)| counts(attribute))
        {
            if let Some(problem) = &attribute.problem {
                return Err(in_file(self.name, with_way_out(problem, name)));
            }
            let Sense::Unsupported(feature) = attribute.meaning.sense else { continue };
            if let Some(node) = attribute.column(self.nodes()).iter().position(Option::is_some) {
                let node = quoted(self.nodes[node].label.as_ref().unwrap_or(&self.ids[node]));
                let doubt = format!("{} gives {node} {}", quoted(name), feature.refusal());
                let answer =
                    ("Run without it".to_owned(), vec![(self.of_nodes.key(name), Role::Nothing)]);
                return Err(self.choices.ask_for_roles(self.name, doubt, [answer]));
            }
        }
        Ok(())
    }

    /// A table of links has no other place for a station's figure than the rows of its links. It
    /// belongs to the end with which it goes.
    fn move_to_nodes(&mut self, index: usize) -> Result<()> {
        let (name, attribute) = (self.of_links.name(index), &self.of_links.all[index]);
        let by_end = |end: usize| {
            let mut column = vec![None; self.nodes()];
            let agrees = |&(link, value): &(u32, f64)| {
                let node = self.links[link as usize].ends[end];
                value.is_nan() || *column[node as usize].get_or_insert(value) == value
            };
            attribute.values.iter().all(agrees).then_some(column)
        };
        let says = |list| words(name).iter().any(|word| is_among(word, list));
        let role = self.choices.role_of(name);
        let of_source =
            by_end(0).filter(|_| role != Some(Role::OfTarget) && !says("target to dst"));
        let of_target =
            by_end(1).filter(|_| role != Some(Role::OfSource) && !says("source from src"));
        let column = match (of_source, of_target) {
            (Some(column), None) | (None, Some(column)) => column,
            (Some(column), Some(same)) if column == same => column,
            _ if !self.purpose.has_times() => return Ok(()),
            (fits, _) => {
                let answers = [
                    ("The source's", Role::OfSource, fits.is_some()),
                    ("The target's", Role::OfTarget, fits.is_some()),
                    ("It is the link's latency", Role::Latency, attribute.is(Sense::ServiceMean)),
                    ("Leave it out", Role::Nothing, true),
                ];
                let answers = answers.into_iter().filter(|answer| answer.2);
                let answers = answers
                    .map(|(label, role, _)| (label.to_owned(), vec![(name.to_owned(), role)]));
                let doubt = match fits {
                    Some(_) => "is a station's figure, but stands at the links; whose is it?",
                    None => "is a station's figure, but differs between the links of one station",
                };
                return Err(self.choices.ask_for_roles(
                    self.name,
                    format!("{} {doubt}", quoted(name)),
                    answers,
                ));
            }
        };
        let values = (0..).zip(column).filter_map(|(node, value)| Some((node, value?))).collect();
        let mut moved = attribute.clone();
        moved.values = values;
        self.of_nodes
            .all
            .entry(name.into())
            .and_modify(|own| own.values.extend(&moved.values))
            .or_insert(moved);
        self.of_links.all[index].is_used = true;
        Ok(())
    }
}
