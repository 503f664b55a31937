//! The values of all attributes of a file's nodes, or of its links. Which of them count is settled
//! when all have been read.

use indexmap::IndexMap;
use model::limits::MAX_ARCS;
use model::{Error, Result};

use super::Problem;
use super::meaning::{Certainty, Meaning, Owner, Sense};
use crate::attribute::{self, is_among, is_missing, scaled, split_unit};
use crate::choices::{Choices, Purpose, Role};
use crate::notes::Notes;
use crate::number::Notation;
use crate::{Graph, listed, quoted};

/// Each one that may count is gone through for all links.
const MOST_ATTRIBUTES: usize = 256;
/// Defaults let a short file give many links many figures.
const MOST_VALUES: usize = 2 * MAX_ARCS;
/// A `time` from here up counts the seconds since 1970.
const LEAST_TIMESTAMP: f64 = 1e8;

/// The numbers of one node or link, each with its attribute's index. NaN takes a default away.
#[derive(Clone, Default)]
pub(crate) struct Figures(Vec<(usize, f64)>);

#[derive(Clone)]
pub(super) struct Attribute {
    pub meaning: Meaning,
    /// With the node or link that has each. Times are in logical time, and a rate is its inverse.
    pub values: Vec<(u32, f64)>,
    /// Whether some value has a unit of time of its own, and whether some has none.
    pub has_units: bool,
    pub has_bare_values: bool,
    /// Whether leaving it out loses anything. Writers fill in 0, or a weight of 1, for nothing.
    matters: bool,
    pub is_used: bool,
    /// What is wrong with a value, if the attribute turns out to count.
    pub problem: Option<Problem>,
}

pub(super) struct Attributes<'a> {
    owner: Owner,
    choices: &'a Choices,
    purpose: Purpose,
    pub all: IndexMap<Box<str>, Attribute, foldhash::fast::RandomState>,
    meaningful: usize,
    values: usize,
}

pub(super) fn with_way_out(problem: &str, name: &str) -> Problem {
    format!("{problem}; or leave it out with \"attributes\": {{{}: \"nothing\"}}", quoted(name))
}

/// A date, a time of day or a timestamp.
fn is_moment(value: &str) -> bool {
    value
        .parse::<f64>()
        .map_or_else(|_| value.contains([':', '/', '-']), |time| time >= LEAST_TIMESTAMP)
}

impl Attribute {
    /// The value of each of `count` nodes or links.
    pub fn column(&self, count: usize) -> Vec<Option<f64>> {
        let mut column = vec![None; count];
        for &(owner, value) in &self.values {
            column[owner as usize] = Some(value).filter(|value| !value.is_nan());
        }
        column
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().map(|&(_, value)| value).filter(|value| !value.is_nan())
    }

    pub fn is(&self, sense: Sense) -> bool {
        self.meaning.sense == sense && self.numbers().next().is_some()
    }

    pub fn is_a_time_with_a_unit(&self) -> bool {
        let is_time =
            [Sense::Latency, Sense::ServiceMean, Sense::ServiceRate].map(|it| self.is(it));
        is_time.contains(&true) && (self.meaning.unit.is_some() || self.has_units)
    }

    /// Makes its times the numbers that the file has, whatever the unit in its name.
    pub fn drop_unit(&mut self) {
        let unit = self.meaning.unit.take().unwrap_or(1.0);
        self.values.iter_mut().for_each(|(_, time)| *time = scaled(*time, 1.0 / unit));
    }

    fn parse(
        &mut self,
        name: &str,
        value: &str,
        notation: Notation,
    ) -> Result<Option<f64>, Problem> {
        let Meaning { sense, unit, .. } = self.meaning;
        let time = |what| attribute::time(what, value, unit.unwrap_or(1.0), notation);
        let number = match sense {
            Sense::Probability => attribute::probability(value, self.meaning.is_percent, notation)?,
            Sense::Latency if self.meaning.is_round_trip => time("round-trip time")? / 2.0,
            Sense::Latency => time("latency")?,
            Sense::ServiceMean => match time("service_mean")? {
                0.0 => return Err("a service_mean must be above 0".to_owned()),
                mean => mean,
            },
            Sense::ServiceRate => attribute::inverse_rate(value, unit.unwrap_or(1.0), notation)?,
            Sense::Servers => attribute::servers(value, notation)?.into(),
            Sense::Discipline => match attribute::words(value).concat().as_str() {
                "is" | "delay" | "inf" | "infinite" | "infiniteserver" => {
                    Graph::UNLIMITED_SERVERS.into()
                }
                // Any other order of service gives the means of first come, first served.
                word if is_among(word, "sjf spt srpt ljf lpt") => {
                    return Err(format!(
                        "the order of service {} is not simulated; write it as a script",
                        quoted(value)
                    ));
                }
                _ => return Ok(None),
            },
            Sense::Unsupported(feature) if feature.is_in(name, value, notation.parse(value)) => 1.0,
            Sense::Figure | Sense::Measure => {
                // A label may name its figure, as in `p = 0.9`.
                let value = value.rsplit_once('=').map_or(value, |(_, figure)| figure.trim());
                if !crate::quantity::looks_numeric(value) {
                    return Ok(None);
                }
                let time = || attribute::time("figure", value, 1.0, notation);
                attribute::number(value, notation).map_or_else(time, Ok)?
            }
            _ => return Ok(None),
        };
        let has_unit = attribute::has_unit(value);
        *if has_unit { &mut self.has_units } else { &mut self.has_bare_values } = true;
        Ok(Some(number))
    }
}

impl<'a> Attributes<'a> {
    pub fn new(owner: Owner, choices: &'a Choices, purpose: Purpose) -> Self {
        Self { owner, choices, purpose, all: IndexMap::default(), meaningful: 0, values: 0 }
    }

    /// The index of the attribute with this name, which is added if it is new.
    pub fn find(&mut self, name: &str) -> Result<usize, Problem> {
        if let Some(index) = self.all.get_index_of(name) {
            return Ok(index);
        }
        let role = self.choices.role_of(&self.key(name)).or_else(|| self.choices.role_of(name));
        let mut meaning = Meaning::of(name, self.owner, role);
        self.meaningful += usize::from(meaning.sense != Sense::Other);
        match meaning.sense {
            _ if self.meaningful <= MOST_ATTRIBUTES => {}
            Sense::Other | Sense::Figure | Sense::Measure => meaning.sense = Sense::Other,
            _ => {
                return Err(format!(
                    "there are more attributes than the limit of {MOST_ATTRIBUTES}"
                ));
            }
        }
        let attribute = Attribute {
            meaning,
            values: Vec::new(),
            has_units: false,
            has_bare_values: false,
            matters: false,
            is_used: false,
            problem: None,
        };
        Ok(self.all.insert_full(name.into(), attribute).0)
    }

    /// What `attributes` calls it, where the links may have one of the same name.
    pub fn key(&self, name: &str) -> String {
        if self.owner == Owner::Node { format!("node.{name}") } else { name.to_owned() }
    }

    pub fn has(&self, key: &str) -> bool {
        self.names()
            .any(|name| name.eq_ignore_ascii_case(key) || self.key(name).eq_ignore_ascii_case(key))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.all.keys().map(AsRef::as_ref)
    }

    pub fn name(&self, index: usize) -> &str {
        self.all.get_index(index).map_or("", |(name, _)| name)
    }

    /// The indices of the attributes that `is_wanted`.
    pub fn select(&self, is_wanted: impl Fn(&Attribute) -> bool) -> Vec<usize> {
        (0..self.all.len()).filter(|&index| is_wanted(&self.all[index])).collect()
    }

    /// Puts a value among `figures`. One that does not fit an unsure name shows that the attribute
    /// is something else.
    pub fn read(
        &mut self,
        figures: &mut Figures,
        index: usize,
        value: &str,
        notation: Notation,
    ) -> Result<(), Problem> {
        let Some((name, attribute)) = self.all.get_index_mut(index) else { return Ok(()) };
        let (Meaning { sense, certainty, is_notable, .. }, value) =
            (attribute.meaning, value.trim());
        if is_notable && !attribute.matters {
            let is_weight = name.to_lowercase().contains("weight") || name.starts_with("column ");
            let neutral = if is_weight { 1.0 } else { 0.0 };
            attribute.matters =
                Notation::either(split_unit(value).0).is_some_and(|it| it != neutral);
        }
        let is_unsure_time =
            certainty <= Certainty::Likely && matches!(sense, Sense::Latency | Sense::ServiceMean);
        if is_unsure_time && !is_missing(value) && is_moment(value) {
            attribute.meaning.sense = Sense::Other;
        }
        if attribute.meaning.sense == Sense::Other {
            return Ok(());
        }
        let is_needed = sense == Sense::Probability || self.purpose.has_times();
        let parsed =
            if is_missing(value) { Ok(None) } else { attribute.parse(name, value, notation) };
        let number = match (parsed, sense) {
            (Ok(number), _) => number,
            // A link may have a caption where others have a figure.
            (Err(_), Sense::Figure | Sense::Measure) => None,
            (Err(problem), _) if certainty >= Certainty::Exact => return Err(problem),
            (Err(problem), Sense::Servers | Sense::Discipline)
                if certainty == Certainty::Likely =>
            {
                attribute.problem.get_or_insert(problem);
                None
            }
            (Err(problem), _)
                if is_needed
                    && (certainty == Certainty::Usual
                        || certainty == Certainty::Likely && attribute.is(Sense::Latency)) =>
            {
                return Err(with_way_out(&problem, name));
            }
            (Err(_), _) => {
                attribute.meaning.sense = Sense::Other;
                None
            }
        };
        match figures.0.iter_mut().find(|(known, _)| *known == index) {
            Some((_, old)) => *old = number.unwrap_or(f64::NAN),
            None => figures.0.extend(number.map(|number| (index, number))),
        }
        Ok(())
    }

    pub fn give(&mut self, owner: u32, figures: &Figures) -> Result<(), Problem> {
        self.values += figures.0.len();
        if self.values > MOST_VALUES {
            return Err(format!("the graph is over the limit of {MOST_VALUES} figures"));
        }
        figures.0.iter().for_each(|&(index, value)| self.all[index].values.push((owner, value)));
        Ok(())
    }

    /// For each of `count` owners, the value of the surest of the `rivals` that it has. Equally sure
    /// ones that disagree are a question, with an answer for each, unless the scenario chose them:
    /// then they add up.
    pub fn merge(
        &mut self,
        file: &str,
        what: &str,
        mut rivals: Vec<usize>,
        count: usize,
    ) -> Result<Vec<Option<f64>>> {
        let certainty = |index: usize| self.all[index].meaning.certainty;
        if rivals.iter().any(|&index| certainty(index) == Certainty::Chosen) {
            rivals.retain(|&index| certainty(index) == Certainty::Chosen);
        }
        rivals.sort_by_key(|&index| std::cmp::Reverse(certainty(index) as u8));
        let (mut merged, mut used) = (vec![None::<(f64, Certainty)>; count], Vec::new());
        for &index in &rivals {
            let (own, mut is_used) = (certainty(index), false);
            for (kept, value) in merged.iter_mut().zip(self.all[index].column(count)) {
                let Some(value) = value else { continue };
                match kept {
                    None => *kept = Some((value, own)),
                    Some((sum, Certainty::Chosen)) => *sum += value,
                    Some((first, _)) if (*first - value).abs() <= 0.02 * value => {}
                    Some((_, surer)) if *surer == own && self.purpose.has_times() => {
                        rivals.retain(|&index| certainty(index) == own);
                        return Err(self.ask_which(file, what, &rivals));
                    }
                    Some(_) => continue,
                }
                is_used = true;
            }
            used.extend(is_used.then_some(index));
        }
        used.into_iter().for_each(|index| self.all[index].is_used = true);
        Ok(merged.into_iter().map(|kept| Some(kept?.0)).collect())
    }

    /// Asks which of `rivals`, if any, has the sense that its name suggests.
    pub fn ask_which(&self, file: &str, what: &str, rivals: &[usize]) -> Error {
        let role = |index: usize| match self.all[index].meaning.sense {
            Sense::Probability => Role::Probability,
            Sense::Latency => Role::Latency,
            Sense::ServiceMean => Role::ServiceMean,
            Sense::ServiceRate => Role::ServiceRate,
            _ => Role::Servers,
        };
        let roles = |is_taken: &dyn Fn(usize) -> bool| {
            let each = |&index: &usize| {
                (
                    self.key(self.name(index)),
                    if is_taken(index) { role(index) } else { Role::Nothing },
                )
            };
            rivals.iter().map(each).collect()
        };
        let only = |&taken: &usize| {
            (format!("Use {}", quoted(self.name(taken))), roles(&|index| index == taken))
        };
        let mut answers: Vec<_> = rivals.iter().take(8).map(only).collect();
        let adds_up = |&index: &usize| {
            role(index) == Role::Latency && self.all[index].meaning.certainty > Certainty::Doubtful
        };
        if rivals.len() > 1 && rivals.iter().all(adds_up) {
            answers.push(("Add them up".to_owned(), roles(&|_| true)));
        }
        let (them, each) = if rivals.len() > 1 { ("them", "each of ") } else { ("it", "") };
        answers.push((format!("Leave {them} out"), roles(&|_| false)));
        let names = listed(rivals.iter().map(|&index| self.name(index)));
        self.choices.ask_for_roles(file, format!("{each}{names} could give {what}"), answers)
    }

    pub fn note_unused(&self, notes: &mut Notes) {
        let note = match self.owner {
            Owner::Node => "Some figures of the nodes have no part in the model. Ignored",
            Owner::Link => {
                "Some figures of the links have no part in the model, unless `attributes` gives them one. Ignored"
            }
        };
        let unused =
            self.all.iter().filter(|(_, attribute)| attribute.matters && !attribute.is_used);
        unused.for_each(|(name, _)| notes.name(note, name));
    }
}
