//! The responses that only a run reveals: those of its model, its protocol and its statistics.

use std::borrow::Cow;
use std::collections::BTreeSet;

use model::{Error, Report, Result, Statistic};
use scenario::Scenario;
use scenario::names::unknown;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::case::{Case, Role};
use super::measurement::{Measurement, is_of_the_model};

/// What is known of an experiment's responses before it runs.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub(super) struct Expected {
    /// The figures of all statistics that a run may have, if the model's source tells.
    statistics: BTreeSet<String>,
    /// Responses that were asked for, and are misspelt if one run lacks them.
    doubtful: Vec<String>,
    /// Whether the runs are forks, of which only a run shows that a change cannot take effect.
    #[serde(default)]
    forks: bool,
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
            forks: base.fields.fork.is_some(),
        }
    }

    /// Refuses a response that these runs show to be misspelt, and a fork that they refuse.
    pub(super) fn check(&self, runs: &[Measurement]) -> Result<()> {
        let refused = runs.iter().find(|run| self.forks && run.refused);
        if let Some(reason) = refused.and_then(|run| run.error.as_ref()) {
            return Err(Error::input(reason));
        }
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

/// The start of a run.
fn pilot(scenario: &Scenario, steps: f64) -> Result<Report> {
    let pilot = Case::new([("warm_up", json!(null)), ("fork", json!(null))]);
    let (scenario, options) =
        pilot.in_role(Role::CriticalPath).limited_to(steps, 0.0).scenario(scenario)?;
    scenario.run_with(&options)
}

/// Whether the start of a run shows any.
pub(super) fn has_statistics(scenario: &Scenario) -> bool {
    let kind = scenario.fields.model.kind();
    kind != "trace"
        && !is_built_in(kind)
        && pilot(scenario, 2e3).is_ok_and(|report| !report.statistics.is_empty())
}

/// The model's own responses, as far as its source and the start of a run show them.
pub fn model_responses(scenario: &Scenario) -> Result<BTreeSet<String>> {
    let mut all = source_of(scenario).as_deref().and_then(statistics_in).unwrap_or_default();
    all.extend(Measurement::of_model(pilot(scenario, 2e4)?).responses.into_keys());
    all.retain(|name| is_of_the_model(name));
    Ok(all)
}

/// The model's own figures that are shown where none are asked for.
pub(super) fn usual<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let all: BTreeSet<&String> = names.collect();
    // A resource's utilisation stands for these two.
    let is_implied = |name: &str| {
        let stem = name.strip_suffix("_busy.mean").or(name.strip_suffix("_capacity.mean"));
        stem.is_some_and(|stem| all.contains(&format!("{stem}_utilisation.mean")))
    };
    let is_mean = |name: &&&String| {
        let is_usual = name.ends_with(".mean") || name.ends_with("_wait.p95");
        name.starts_with("statistics.") && is_usual && !is_implied(name)
    };
    let results = |depth| {
        all.iter().filter(move |it| it.starts_with("model.") && it.matches('.').count() <= depth)
    };
    let mut usual: Vec<_> =
        results(1).chain(all.iter().filter(is_mean)).map(|it| (*it).clone()).collect();
    if usual.is_empty() {
        usual.extend(results(usize::MAX).map(|it| (*it).clone()));
    }
    usual
}

/// Refuses a response that none of the runs has.
pub(super) fn check_present<'a>(
    asked: impl IntoIterator<Item = &'a String>,
    runs: &[Vec<&Measurement>],
    field: &str,
) -> Result<()> {
    let all: BTreeSet<&str> =
        runs.iter().flatten().flat_map(|run| run.responses.keys()).map(String::as_str).collect();
    let Some(name) = asked.into_iter().find(|name| !all.is_empty() && !all.contains(name.as_str()))
    else {
        return Ok(());
    };
    Err(unknown(name, &Vec::from_iter(all)).within(field))
}

fn is_built_in(kind: &str) -> bool {
    models::kinds().iter().any(|known| known.name == kind)
}

/// A script's text. A built-in model has no statistics and always the same results, like an empty
/// script. Of any other model nothing is known.
fn source_of(scenario: &Scenario) -> Option<String> {
    let kind = scenario.fields.model.kind();
    if kind != "script" {
        return is_built_in(kind).then(String::new);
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
    for call in ["observe", "level"] {
        let has = |figure: &&&str| call == "observe" || !["count", "deviation"].contains(figure);
        let figures: Vec<_> = Statistic::FIGURES.iter().filter(has).collect();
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
