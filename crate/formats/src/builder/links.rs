//! Links as a file states them, and which way they run.

use std::collections::HashMap;

use model::{Error, Result};

use super::meaning::{Meaning, Owner, Sense};
use super::{Builder, Figures, Problem};
use crate::attribute::words;
use crate::number::Notation;
use crate::{Arc, Graph};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Direction {
    #[default]
    Unstated,
    Forward,
    Back,
    Both,
    /// Both ways, but the way back may also be listed as a link of its own.
    Mutual,
}

impl Direction {
    pub fn of(is_directed: bool) -> Self {
        if is_directed { Self::Forward } else { Self::Both }
    }

    /// What an attribute's value says.
    fn named(value: &str, true_is_one_way: Option<bool>) -> Option<Self> {
        let is_one_way = match (words(value).concat().as_str(), value.trim()) {
            (_, "-1") if true_is_one_way == Some(true) => return Some(Self::Back),
            ("back" | "backward" | "reverse" | "from", _) | (_, "<-" | "←") => {
                return Some(Self::Back);
            }
            ("directed" | "forward" | "oneway" | "unidirectional" | "to", _) | (_, "->" | "→") => {
                true
            }
            (
                "undirected" | "mutual" | "both" | "bothways" | "twoway" | "bidirectional"
                | "tofrom" | "fromto",
                _,
            )
            | (_, "--" | "<->" | "↔") => false,
            ("true" | "t" | "yes" | "y" | "1", _) => true_is_one_way?,
            ("false" | "f" | "no" | "n" | "0", _) => !true_is_one_way?,
            _ => return None,
        };
        Some(if is_one_way { Self::Forward } else { Self::Mutual })
    }

    /// An arrow between two names.
    pub fn of_arrow(cell: &str) -> Option<Self> {
        matches!(cell, "->" | "--" | "<->" | "<-" | "→" | "←" | "↔")
            .then(|| Self::named(cell, None))?
    }
}

/// What a file says about a link.
#[derive(Clone, Default)]
pub(crate) struct Link {
    figures: Figures,
    /// What an attribute says.
    pub direction: Direction,
}

pub(super) struct Stated {
    pub ends: [u32; 2],
    pub direction: Direction,
}

impl Stated {
    /// The nodes whose traffic may take it.
    pub fn senders(&self) -> &[u32] {
        let is_two_way = matches!(self.direction, Direction::Both | Direction::Mutual);
        &self.ends[..1 + usize::from(is_two_way && self.ends[0] != self.ends[1])]
    }
}

impl Builder<'_> {
    /// Takes any attribute of a link.
    pub fn describe_link(
        &mut self,
        link: &mut Link,
        attribute: &str,
        value: &str,
    ) -> Result<(), Problem> {
        let attribute = self.link_attribute(attribute)?;
        self.set(link, attribute, value, Notation::Point)
    }

    /// What [`Self::set`] knows an attribute by.
    pub fn link_attribute(&mut self, name: &str) -> Result<usize, Problem> {
        self.of_links.find(name)
    }

    /// Says that the format leaves no doubt of what the attribute is, as if it had the name `ours`.
    pub fn link_attribute_like(&mut self, name: &str, ours: &str) -> Result<usize, Problem> {
        let index = self.of_links.find(name)?;
        self.of_links.all[index].meaning =
            Meaning::of(ours, Owner::Link, self.choices.role_of(name));
        Ok(index)
    }

    /// Whether the attribute's name says that its numbers count.
    pub fn is_meaningful(&self, attribute: usize) -> bool {
        let sense = self.of_links.all[attribute].meaning.sense;
        !matches!(sense, Sense::Figure | Sense::Measure | Sense::Other | Sense::Direction { .. })
    }

    pub fn set(
        &mut self,
        link: &mut Link,
        attribute: usize,
        value: &str,
        notation: Notation,
    ) -> Result<(), Problem> {
        if let Sense::Direction { true_is_one_way } = self.of_links.all[attribute].meaning.sense {
            link.direction = Direction::named(value, true_is_one_way).unwrap_or(link.direction);
            return Ok(());
        }
        self.of_links.read(&mut link.figures, attribute, value, notation)
    }

    /// From now on, stating a link again only changes its attributes.
    pub fn be_strict(&mut self) {
        self.strict = Some(HashMap::new());
    }

    /// `direction` is what the format says. An attribute can add the way back, or fill a silence.
    pub fn link(
        &mut self,
        from: u32,
        to: u32,
        direction: Direction,
        link: &Link,
    ) -> Result<(), Problem> {
        let direction = match (direction, link.direction) {
            (Direction::Unstated, own) | (Direction::Forward, own @ Direction::Mutual) => own,
            (stated, _) => stated,
        };
        let stated = match direction {
            Direction::Back => Stated { ends: [to, from], direction: Direction::Forward },
            _ => Stated { ends: [from, to], direction },
        };
        let next = self.links.len() as u32;
        let key =
            if direction == Direction::Both { [from.min(to), from.max(to)] } else { stated.ends };
        let index = self.strict.as_mut().map_or(next, |known| *known.entry(key).or_insert(next));
        if index == next {
            let may_be_two = direction == Direction::Unstated && self.is_usually_undirected;
            let arcs = if may_be_two { 2 } else { stated.senders().len() as u64 };
            self.room_for(arcs)?;
            self.arcs += arcs;
            self.links.push(stated);
        } else if direction == Direction::Mutual {
            self.links[index as usize].direction = direction;
        }
        self.of_links.give(index, &link.figures)
    }

    /// Each link's index, by its ends.
    fn by_ends(&self) -> foldhash::HashMap<[u32; 2], usize> {
        self.links.iter().enumerate().map(|(index, link)| (link.ends, index)).collect()
    }

    /// The pairs of links that join two nodes in opposite directions.
    fn opposites(&self) -> Vec<[usize; 2]> {
        let by_ends = self.by_ends();
        let opposite = |(index, Stated { ends: [from, to], .. }): (usize, &Stated)| {
            Some([index, *by_ends.get(&[*to, *from]).filter(|_| from != to)?])
        };
        self.links.iter().enumerate().filter_map(opposite).collect()
    }

    /// Gives a direction to each link. True if some run one way only because the file does not say.
    pub(super) fn settle_directions(&mut self) -> Result<bool> {
        if self.links.iter().any(|link| link.direction == Direction::Mutual) {
            for [index, _] in self.opposites() {
                if self.links[index].direction == Direction::Mutual {
                    self.links[index].direction = Direction::Forward;
                }
            }
        }
        if self.links.iter().all(|link| link.direction != Direction::Unstated) {
            return Ok(false);
        }
        let is_open = self.choices.undirected.is_none();
        let is_undirected = self.is_usually_undirected
            && self.choices.undirected != Some(false)
            && !(is_open && self.shows_direction()?);
        if is_undirected && is_open {
            self.notes.add("The file gives its links no direction, so they run both ways, as is usual in its format.");
        }
        for link in self.links.iter_mut().filter(|link| link.direction == Direction::Unstated) {
            link.direction = Direction::of(!is_undirected);
        }
        Ok(is_open && !self.is_usually_undirected)
    }

    /// Whether links that would be taken to run both ways make sense only as one-way links.
    fn shows_direction(&self) -> Result<bool> {
        let opposites = self.opposites();
        let differs =
            self.of_links.all.values().filter(|it| !it.values.is_empty()).any(|attribute| {
                let column = attribute.column(self.links.len());
                opposites.iter().any(|&[there, back]| column[there] != column[back])
            });
        if differs || self.has_shares() {
            return Ok(true);
        }
        // Listing only some links both ways is either a slip or the point.
        let has_one_way_links = || {
            opposites.len() < self.links.iter().filter(|link| link.ends[0] != link.ends[1]).count()
        };
        if !opposites.is_empty() && has_one_way_links() {
            let arcs = self.links.iter().map(|link| Arc::plain(link.ends[0], link.ends[1]));
            if Graph::new(vec![String::new(); self.nodes()], arcs.collect(), None)
                .traps()
                .is_empty()
            {
                let doubt = "the file does not say whether it is directed, and lists only some links both ways";
                return Err(self.ask_for_direction(doubt));
            }
        }
        Ok(false)
    }

    pub(super) fn ask_for_direction(&self, doubt: &str) -> Error {
        let answers = [("Each link runs one way", false), ("Each link runs both ways", true)];
        Error::question("undirected", format!("{}: {doubt}", self.name), answers)
    }

    /// The arcs of all links, with their figures.
    pub(super) fn arcs(&mut self) -> Result<Vec<Arc>> {
        let figures = self.probabilities()?.into_iter().zip(self.latencies()?);
        let mut arcs = Vec::with_capacity(self.links.len());
        for (link, (probability, latency)) in self.links.iter().zip(figures) {
            let ways = link.senders().iter().zip(link.ends.into_iter().rev());
            arcs.extend(ways.map(|(&from, to)| Arc { from, to, probability, latency }));
        }
        Ok(arcs)
    }
}
