//! What to do about the verdict, in plain sentences.

use formats::quoted;
use model::{Lp, Result};
use scenario::Scenario;
use table::text::{number, percent};

use super::break_even::BreakEven;
use super::findings::{Candidate, CriticalEntity, Cut, CutLink, Remark};
use super::pilot::Pilot;
use super::survey::Survey;
use super::verdict::is_inefficient;

/// An entity with less of the critical path is not worth naming.
const NOTABLE_SHARE: f64 = 0.05;

/// What a model calls its parts.
pub(super) struct Names {
    lps: Vec<String>,
    entities: Option<Vec<(String, Lp)>>,
}

impl Names {
    pub fn of(scenario: &Scenario) -> Result<Self> {
        let built = scenario.build()?.0;
        Ok(Self { lps: built.distinct_names(), entities: built.entities })
    }

    /// The processor of each entity, or else of each LP.
    pub fn partition(&self, places: &[u16]) -> Vec<(String, u16)> {
        match &self.entities {
            Some(all) => {
                all.iter().map(|(name, lp)| (name.clone(), places[*lp as usize])).collect()
            }
            None => self.lps.iter().cloned().zip(places.iter().copied()).collect(),
        }
    }

    /// An LP in a sentence: by its name in quotes, unless that is only its number.
    fn mention(&self, name: &str) -> String {
        match name.strip_prefix("LP ").unwrap_or(name).parse::<usize>() {
            Ok(lp) if self.lps.get(lp).is_some_and(|own| own == name) => format!("LP {lp}"),
            _ => quoted(name),
        }
    }
}

pub(super) fn remarks(
    survey: &Survey,
    names: &Names,
    choice: &Candidate,
    break_even: &BreakEven,
) -> Vec<Remark> {
    let (pilot, cut) = (&survey.pilot, &survey.division(choice.processors).cut);
    let knows_costs = !pilot.lacks_costs || survey.costs.are_known;
    let remarks = [
        ("replications", replications(choice)),
        ("partition", Some(partition(cut))),
        ("cut-lookahead", lookahead(cut, pilot, names)),
        ("critical-path", critical_path(&pilot.critical_entities, names)),
        ("event-cost", Some(break_even.sentence(knows_costs.then(|| pilot.mean_seconds())))),
    ];
    remarks.into_iter().filter_map(|(topic, text)| Some(Remark { topic, text: text? })).collect()
}

fn partition(cut: &Cut) -> String {
    let load = match number(cut.imbalance).as_str() {
        "1" => "the work is even".to_owned(),
        ratio => format!("the busiest has {ratio} times the mean work"),
    };
    format!(
        "In the partition for {} processors, {load}, and {} of the events cross between processors.",
        cut.processors,
        percent(cut.crossing)
    )
}

fn lookahead(cut: &Cut, pilot: &Pilot, names: &Names) -> Option<String> {
    let describe = |CutLink { from, to, lookahead, .. }: &CutLink| {
        format!("{} to {} ({})", names.mention(from), names.mention(to), pilot.delay(*lookahead))
    };
    let links: Vec<_> = cut.limiting_links.iter().take(3).map(describe).collect();
    let among = if cut.links > links.len() {
        format!(", among {} links,", cut.links)
    } else {
        String::new()
    };
    Some(format!(
        "The least delay in logical time seen across that partition, its lookahead, is {}. What \
         limits it{among} is the traffic from {}.",
        pilot.delay(cut.lookahead?),
        links.join(", from ")
    ))
}

fn critical_path(entities: &[CriticalEntity], names: &Names) -> Option<String> {
    let first = entities.first()?;
    let notable = entities.iter().filter(|entity| entity.share >= NOTABLE_SHARE);
    let named: Vec<_> =
        notable.map(|it| format!("{} ({})", names.mention(&it.name), percent(it.share))).collect();
    Some(match named.is_empty() {
        true => format!(
            "The critical path is spread widely: no entity has more than {} of it.",
            percent(first.share)
        ),
        false => format!("The critical path runs through {}.", named.join(", ")),
    })
}

fn replications(choice: &Candidate) -> Option<String> {
    let count = choice.processors;
    is_inefficient(choice).then(|| {
        format!(
            "Runs with other seeds or parameters need nothing from each other: {count} side by side \
             get nearly {count} times as much done, where one parallel run gets {}.",
            number(choice.speedup)
        )
    })
}
