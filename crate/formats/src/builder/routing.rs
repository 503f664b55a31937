//! Which figures of the links are their shares and their latencies, and where the traffic goes.

use model::{Error, Result};

use super::Builder;
use super::attributes::Attribute;
use super::links::Direction;
use super::meaning::{Certainty, Sense};
use crate::attribute::words;
use crate::choices::{Remainder, Role};
use crate::{Arc, Graph, in_file, listed, quoted};

/// The most that rounded probabilities may lack of 1.
pub(crate) const ROUNDED_SUM_ERROR: f64 = 0.021;
/// Tighter, since distances come near 100 by chance.
const ROUNDED_PERCENT_ERROR: f64 = 1.01;

/// One attribute's values on the links out of one node.
#[derive(Clone, Copy, Default)]
struct Exits {
    sum: f64,
    first: Option<f64>,
    differ: bool,
    has_gaps: bool,
}

impl Builder<'_> {
    /// For each node that has any value of the attribute.
    fn exits(&self, attribute: &Attribute) -> Vec<Exits> {
        let mut all = vec![Exits::default(); self.nodes()];
        for (link, value) in self.links.iter().zip(attribute.column(self.links.len())) {
            for &sender in link.senders() {
                let exits = &mut all[sender as usize];
                exits.has_gaps |= value.is_none();
                exits.sum += value.unwrap_or(0.0);
                exits.first = exits.first.or(value);
                exits.differ |= value.is_some() && value != exits.first;
            }
        }
        all.retain(|exits| exits.first.is_some());
        all
    }

    /// Whether a figure without a telling name sums to 1, or to 100, at each node. One that is
    /// shared equally would change nothing, and so does not count.
    fn is_share(&self, attribute: &Attribute) -> bool {
        let is_in = |total: f64| attribute.numbers().all(|value| (0.0..=total).contains(&value));
        if !attribute.is(Sense::Figure) || attribute.has_units || !is_in(100.0) {
            return false;
        }
        let (exits, total) = (self.exits(attribute), if is_in(1.0) { 1.0 } else { 100.0 });
        let error = if total == 1.0 { ROUNDED_SUM_ERROR } else { ROUNDED_PERCENT_ERROR };
        attribute
            .numbers()
            .any(|value| value > 0.0 && value < total && (total == 1.0 || value != 1.0))
            && exits.iter().any(|exits| exits.differ)
            && exits.iter().all(|exits| !exits.has_gaps && (exits.sum - total).abs() < error)
    }

    /// Whether a figure would be shares, if only some links did not lack it.
    fn is_share_with_gaps(&self, attribute: &Attribute) -> bool {
        if !attribute.is(Sense::Figure)
            || !attribute.numbers().all(|value| (0.0..=1.0).contains(&value))
        {
            return false;
        }
        let (with_gaps, whole): (Vec<_>, Vec<_>) =
            self.exits(attribute).into_iter().partition(|exits| exits.has_gaps);
        !with_gaps.is_empty()
            && !whole.is_empty()
            && with_gaps.iter().all(|exits| exits.sum > 0.0 && exits.sum < 1.0)
            && whole.iter().all(|exits| (exits.sum - 1.0).abs() < ROUNDED_SUM_ERROR)
    }

    /// Whether no node's sum of the attribute is above 1, or 100, and some node's is just that.
    fn sums_up_to_a_whole(&self, attribute: &Attribute) -> bool {
        let most = self.exits(attribute).iter().map(|exits| exits.sum).fold(0.0, f64::max);
        (most - 1.0).abs() < ROUNDED_SUM_ERROR || (most - 100.0).abs() < ROUNDED_PERCENT_ERROR
    }

    /// Whether some figure shares out each node's traffic among its links as they run now.
    pub(super) fn has_shares(&self) -> bool {
        let is_share = |it: &Attribute| {
            self.is_share(it) || it.is(Sense::Probability) && self.sums_up_to_a_whole(it)
        };
        self.of_links.all.values().any(is_share)
    }

    pub(super) fn probabilities(&mut self) -> Result<Vec<Option<f64>>> {
        let mut rivals = self.of_links.select(|it| {
            it.is(Sense::Probability)
                && (it.meaning.certainty > Certainty::Likely || self.sums_up_to_a_whole(it))
        });
        if rivals.is_empty() {
            rivals = self.of_links.select(|attribute| self.is_share(attribute));
            for &index in &rivals {
                let attribute = &mut self.of_links.all[index];
                attribute.meaning.sense = Sense::Probability;
                if attribute.numbers().any(|value| value > 1.0) {
                    attribute.values.iter_mut().for_each(|(_, percent)| *percent /= 100.0);
                }
            }
        }
        if rivals.is_empty()
            && let [index, ..] = self.of_links.select(|it| self.is_share_with_gaps(it))[..]
        {
            let name = self.of_links.name(index);
            let answers = [
                ("They are shares, and those links get the rest", Role::Probability),
                ("Leave them out", Role::Nothing),
            ];
            let answers =
                answers.map(|(label, role)| (label.to_owned(), vec![(name.to_owned(), role)]));
            let doubt = format!(
                "the figures in {} look like shares, but some links have none",
                quoted(name)
            );
            return Err(self.choices.ask_for_roles(self.name, doubt, answers));
        }
        self.of_links.merge(self.name, "the probabilities of the links", rivals, self.links.len())
    }

    /// Whether a `time` could be when each link was used: a year, or what the rows are sorted by, or
    /// what tells repeated links apart.
    fn may_be_moments(&self, attribute: &Attribute) -> bool {
        let times = attribute.numbers();
        let has_repeats = || {
            let mut seen = foldhash::HashSet::default();
            !self.links.iter().all(|link| seen.insert(link.ends))
        };
        attribute.meaning.unit.is_none()
            && !attribute.has_units
            && (times.clone().all(|time| time.fract() == 0.0 && (1800.0..2100.0).contains(&time))
                || attribute.values.len() > 4
                    && times.clone().is_sorted()
                    && times.clone().next() < times.last()
                || has_repeats())
    }

    pub(super) fn latencies(&mut self) -> Result<Vec<Option<f64>>> {
        let has_word = |name: &str, word: &str| words(name).iter().any(|it| it == word);
        let has_maximum = self
            .of_links
            .all
            .iter()
            .any(|(name, it)| it.is(Sense::Latency) && has_word(name, "max"));
        for index in 0..self.of_links.all.len() {
            let attribute = &self.of_links.all[index];
            let is_minimum = has_maximum
                && has_word(self.of_links.name(index), "min")
                && attribute.meaning.unit == Some(60.0);
            let is_doubtful = attribute.is(Sense::Latency)
                && (is_minimum
                    || attribute.meaning.certainty == Certainty::Likely
                        && self.may_be_moments(attribute));
            let attribute = &mut self.of_links.all[index];
            if is_doubtful && attribute.meaning.certainty < Certainty::Exact {
                attribute.meaning.certainty = Certainty::Doubtful;
            }
            if is_doubtful && is_minimum {
                attribute.drop_unit();
            }
            // A label or a weight such as `5 ms`.
            if attribute.is(Sense::Figure) && attribute.has_units && !attribute.has_bare_values {
                (attribute.meaning.sense, attribute.meaning.certainty) =
                    (Sense::Latency, Certainty::Likely);
            }
        }
        let (doubtful, sure): (Vec<_>, Vec<_>) =
            (self.of_links.select(|it| it.is(Sense::Latency)).into_iter()).partition(|&index| {
                self.of_links.all[index].meaning.certainty == Certainty::Doubtful
            });
        let what = "the time that traffic takes on a link";
        if sure.is_empty() && !doubtful.is_empty() && self.purpose.has_times() {
            return Err(self.of_links.ask_which(self.name, what, &doubtful));
        }
        // A name that is only a unit says what logical time counts, if no other time has a unit.
        let has_unit =
            |attribute: &Attribute| attribute.meaning.unit.is_some() || attribute.has_units;
        let others =
            self.of_nodes.all.values().any(|attribute| attribute.is_used && has_unit(attribute));
        if let [only] = sure[..]
            && let attribute = &mut self.of_links.all[only]
            && attribute.meaning.is_only_a_unit
            && !attribute.has_units
            && !others
        {
            attribute.drop_unit();
        }
        self.of_links.merge(self.name, what, sure, self.links.len())
    }

    /// Settles the probabilities, and asks where the traffic may be meant to go elsewhere.
    pub(super) fn route(&mut self, graph: &mut Graph, direction_is_guessed: bool) -> Result<()> {
        if self.choices.undirected == Some(true) {
            graph.add_reverse_arcs();
        }
        self.settle_remainders(graph)?;
        graph.settle_probabilities().map_err(|problem| in_file(self.name, problem))?;
        // Shares, or a link that is listed both ways, show that the file means its directions. And
        // where every way leads back, the links were hardly meant to run both ways.
        let ends = |arc: &Arc| (arc.from, arc.to);
        let shows_direction = |arc: &Arc| {
            arc.probability.is_some()
                || arc.from < arc.to
                    && graph.arcs.binary_search_by_key(&(arc.to, arc.from), ends).is_ok()
        };
        let is_mixed = self.links.iter().any(|link| link.direction != Direction::Forward);
        if !direction_is_guessed || !is_mixed && graph.arcs.iter().any(shows_direction) {
            return Ok(());
        }
        let traps = graph.traps();
        if !traps.is_empty() && self.purpose.is_closed() {
            let names = listed(traps.iter().map(|&node| graph.names[node].as_str()));
            return Err(self.ask_for_direction(&format!(
                "the file does not say whether its links run both ways, and if they do not, all jobs end at {names}"
            )));
        } else if !traps.is_empty() {
            self.notes.add(
                "The file does not say that its links run both ways, so each is one-way. If they do, set \
                 model.topology.undirected to true.",
            );
        }
        Ok(())
    }

    /// Fractions that sum to less than 1 are a slip, weights, or the routes of a network that jobs leave.
    fn settle_remainders(&mut self, graph: &mut Graph) -> Result<()> {
        let sum_of = |arcs: &[Arc]| {
            let sum: f64 = arcs.iter().map(|arc| arc.probability).sum::<Option<f64>>()?;
            Some((arcs[0].from, sum, rounding_error(arcs)))
        };
        let sums: Vec<_> =
            graph.arcs.chunk_by(|a, b| a.from == b.from).filter_map(sum_of).collect();
        let most = sums.iter().map(|&(_, sum, _)| sum).fold(0.0, f64::max);
        let total = if (most - 100.0).abs() < ROUNDED_PERCENT_ERROR { 100.0 } else { 1.0 };
        let is_two_way = self.choices.undirected == Some(true)
            || self.links.iter().any(|link| link.senders().len() > 1);
        let are_weights = graph.arcs.iter().any(|arc| arc.probability > Some(total))
            || is_two_way && most > total * (1.0 + ROUNDED_SUM_ERROR);
        let is_short = |&(_, sum, error): &(u32, f64, f64)| {
            !are_weights && total - sum > if total == 1.0 { error } else { ROUNDED_PERCENT_ERROR }
        };
        for (node, sum, _) in &sums {
            if total == 1.0 && !are_weights && *sum > 1.0 + ROUNDED_SUM_ERROR {
                let note = "The probabilities out of these nodes sum to more than 1, and are taken as weights";
                self.notes.name(note, &graph.names[*node as usize]);
            }
        }
        let short: Vec<_> = sums.into_iter().filter(is_short).collect();
        let [mut is_entered, mut is_left] = [(); 2].map(|()| vec![false; graph.names.len()]);
        for arc in &graph.arcs {
            (is_left[arc.from as usize], is_entered[arc.to as usize]) = (true, true);
        }
        let entry =
            (0..is_left.len()).find(|&node| is_left[node] && !is_entered[node]).unwrap_or(0);
        let rest = |to: &dyn Fn(u32) -> u32| -> Vec<Arc> {
            let arc = |&(from, sum, _): &(u32, f64, f64)| Arc {
                probability: Some(total - sum),
                ..Arc::plain(from, to(from))
            };
            short.iter().map(arc).collect()
        };
        let added = match (self.choices.remainder, short.first()) {
            (Some(Remainder::Scale), _) | (None, None) => return Ok(()),
            (Some(Remainder::Stay), _) => rest(&|from| from),
            (Some(Remainder::Restart), _) => {
                let exits = (0..is_left.len()).filter(|&node| is_entered[node] && !is_left[node]);
                let restart = |from| Arc::plain(from as u32, entry as u32);
                rest(&|_| entry as u32).into_iter().chain(exits.map(restart)).collect()
            }
            (None, Some(&(node, sum, _))) => {
                let (node, sum) = (quoted(&graph.names[node as usize]), (sum * 1e9).round() / 1e9);
                let doubt = format!(
                    "{}: the probabilities out of {node} sum to {sum}, not {total}; where do the other jobs go?",
                    self.name
                );
                let restart =
                    format!("They leave, and as many enter at {}", quoted(&graph.names[entry]));
                let answers = [
                    ("Nowhere: scale the figures up".to_owned(), "scale"),
                    (restart, "restart"),
                    ("They queue there again".to_owned(), "stay"),
                ];
                return Err(Error::question("remainder", doubt, answers));
            }
        };
        let arcs = [std::mem::take(&mut graph.arcs), added].concat();
        graph.arcs = Graph::for_purpose(Vec::new(), arcs, self.purpose).arcs;
        Ok(())
    }
}

/// What rounding to the decimals that they have may take from the sum of these probabilities.
fn rounding_error(arcs: &[Arc]) -> f64 {
    let is_round = |steps: &f64| {
        let scaled = arcs.iter().filter_map(|arc| Some(arc.probability? * steps));
        scaled.clone().all(|value| (value - value.round()).abs() < 1e-6)
    };
    let steps = [1e2, 1e3].into_iter().find(is_round).unwrap_or(1e4);
    (0.499 * arcs.len() as f64 / steps).min(ROUNDED_SUM_ERROR)
}
