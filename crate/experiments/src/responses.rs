//! The responses that only a run reveals: those of its model, its protocol and its statistics.

use std::borrow::Cow;
use std::collections::BTreeSet;

use model::Result;
use scenario::Scenario;
use scenario::names::unknown;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::case::Case;
use super::measurement::Measurement;

const OF_SAMPLES: [&str; 5] = ["count", "mean", "deviation", "min", "max"];
const OF_LEVELS: [&str; 3] = ["mean", "min", "max"];

/// What is known of an experiment's responses before it runs.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub(super) struct Expected {
    /// The figures of all statistics that a run may have, if the model's source tells.
    statistics: BTreeSet<String>,
    /// Responses that were asked for, and are misspelt if one run lacks them.
    doubtful: Vec<String>,
}

impl Expected {
    pub(super) fn of(base: &Scenario, cases: &[Case], asked: &[String]) -> Self {
        let varies = |is_it: fn(&str) -> bool| cases.iter().flat_map(Case::paths).any(is_it);
        let is_one_protocol = !varies(|path| {
            path.starts_with("protocol") || ["platform", "platform.kind"].contains(&path)
        });
        let is_one_model =
            !varies(|path| ["model", "model.kind", "model.file", "model.text"].contains(&path));
        let source = source_of(base).filter(|_| is_one_model);
        let statistics = source.as_deref().and_then(statistics_in);
        let is_doubtful = |name: &&String| match name.split_once('.') {
            Some(("protocol", _)) => is_one_protocol,
            Some(("model", result)) => source.as_ref().is_some_and(|it| !may_return(it, result)),
            Some(("statistics", _)) => statistics.as_ref().is_some_and(|all| !all.contains(*name)),
            _ => false,
        };
        Self {
            doubtful: asked.iter().filter(is_doubtful).cloned().collect(),
            statistics: statistics.unwrap_or_default(),
        }
    }

    /// Refuses a response that these runs show to be misspelt.
    pub(super) fn check(&self, runs: &[Measurement]) -> Result<()> {
        let good = || runs.iter().filter(|run| run.error.is_none());
        for name in &self.doubtful {
            // A run on one processor may have no protocol.
            let tells = |run: &&Measurement| {
                !name.starts_with("protocol.")
                    || run.responses.keys().any(|other| other.starts_with("protocol."))
            };
            if let Some(run) = good().find(tells)
                && !good().any(|run| run.responses.contains_key(name))
            {
                let all: BTreeSet<_> = run.responses.keys().chain(&self.statistics).collect();
                let (own, usual): (Vec<_>, Vec<_>) =
                    all.into_iter().map(String::as_str).partition(|name| name.contains('.'));
                return Err(
                    unknown(name, if own.is_empty() { &usual } else { &own }).within("responses")
                );
            }
        }
        Ok(())
    }

    /// A run that never touched a statistic has a count of 0, or a level of 0 throughout. It has no
    /// mean of samples.
    pub(super) fn with_zeros<'m>(&self, runs: &'m [Measurement]) -> Cow<'m, [Measurement]> {
        let seen = runs.iter().flat_map(|run| run.responses.keys());
        let all: BTreeSet<&String> =
            seen.filter(|name| name.starts_with("statistics.")).chain(&self.statistics).collect();
        let is_zero = |name: &&&String| {
            name.rsplit_once('.').is_some_and(|(statistic, figure)| {
                figure == "count" || !all.contains(&format!("{statistic}.count"))
            })
        };
        let mut runs = Cow::Borrowed(runs);
        for &name in all.iter().filter(is_zero) {
            for run in runs.to_mut().iter_mut().filter(|run| run.error.is_none()) {
                run.responses.entry(name.clone()).or_insert(0.0);
            }
        }
        runs
    }
}

/// A script's text. A built-in model has no statistics and always the same results, like an empty
/// script. Of any other model nothing is known.
fn source_of(scenario: &Scenario) -> Option<String> {
    let kind = scenario.fields.model.kind();
    if kind != "script" {
        return models::kinds().iter().any(|known| known.name == kind).then(String::new);
    }
    let model = json!(scenario.fields.model);
    match model["text"].as_str() {
        Some(text) => Some(text.to_owned()),
        None => formats::read_file(model["file"].as_str()?).ok(),
    }
}

fn is_in_a_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The figures of a script's statistics, unless it works out the name of any.
fn statistics_in(script: &str) -> Option<BTreeSet<String>> {
    let mut responses = BTreeSet::new();
    for (call, figures) in [("observe", &OF_SAMPLES[..]), ("level", &OF_LEVELS[..])] {
        for (at, _) in script.match_indices(call) {
            let (before, after) = (&script[..at], script[at + call.len()..].trim_start());
            let Some(arguments) = after.strip_prefix('(').map(str::trim_start) else { continue };
            if before.ends_with(is_in_a_word) {
                continue;
            }
            let quote = arguments.chars().next().filter(|quote| "\"'`".contains(*quote))?;
            let (name, rest) = arguments[1..].split_once(quote)?;
            if name.contains(['\\', '$']) || !rest.trim_start().starts_with(',') {
                return None;
            }
            responses.extend(figures.iter().map(|figure| format!("statistics.{name}.{figure}")));
        }
    }
    Some(responses)
}

/// Whether a script could have a result of this name in some runs only: it has the name outside
/// quotes, or may have numbered it.
fn may_return(script: &str, result: &str) -> bool {
    let is_identifier = |(at, _): (usize, &str)| {
        !script[..at].ends_with(|c| is_in_a_word(c) || "\"'`".contains(c))
            && !script[at + result.len()..].starts_with(is_in_a_word)
    };
    !script.is_empty() && result.contains(|c: char| c.is_ascii_digit())
        || script.match_indices(result).any(is_identifier)
}
