//! The papers' claims, each judged on runs of the presets.
//!
//! All runs are on the virtual platform, so every figure is the same on every machine.

mod adversity;
mod clusters;
mod curve;
mod diagnosis;
mod evidence;
mod medium;
mod padoc;
mod runs;
mod self_tuning;
mod theorems;
mod throttling;
mod workstations;

use formats::quoted;
use model::{Error, Result};
use scenario::names::{same_name, suggest};
use serde::Serialize;
use serde_json::{Value, json};

pub use self::curve::{Curve, Measures};
pub use self::evidence::{Control, Evidence, Finding};
use self::runs::Runner;

/// A group of claims that are judged together.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Topic {
    /// The name by which it is run.
    pub name: &'static str,
    /// The paper that makes the claims.
    pub paper: &'static str,
    /// Their subject, and where the paper has them.
    pub title: &'static str,
    #[serde(skip)]
    judge: Judge,
}

type Judge = fn(&Runner) -> Result<Evidence>;

const ELASTIC_TIME: &str = "Srinivasan and Reynolds (1998): Elastic Time";
const DIAGNOSIS: &str = "Ferscha: performance diagnosis";
const PADOC: &str = "Ferscha (1995): probabilistic optimism control";
const WORKSTATIONS: &str = "Pasquini and Rego: a network of workstations";
const CLUSTERS: &str = "Rajaei, Ayani and Thorelli (1993): Local Time Warp";
const OURS: &str = "Not from a paper: our own goal";

const fn topic(
    name: &'static str,
    paper: &'static str,
    title: &'static str,
    judge: Judge,
) -> Topic {
    Topic { name, paper, title, judge }
}

impl Topic {
    /// All topics.
    pub const ALL: &[Self] = &[
        topic("theorems", ELASTIC_TIME, "Each side can win by any margin (§5)", theorems::judge),
        topic("curves", ELASTIC_TIME, "Curves over s (§7.5 to §7.8)", throttling::curves),
        topic("scaling", ELASTIC_TIME, "Larger systems (§7.6)", throttling::scaling),
        topic(
            "chasing",
            ELASTIC_TIME,
            "Echoing, phases and chasing (§7.5, §7.6)",
            adversity::judge,
        ),
        topic("self-tuning", ELASTIC_TIME, "Self-tuning (Table IV)", self_tuning::familiar),
        topic("diagnosis", DIAGNOSIS, "Which factors decide performance (§5)", diagnosis::judge),
        topic("padoc-steps", PADOC, "One rollback avoided (Table 1)", padoc::steps),
        topic("padoc", PADOC, "Forecasts (Table 2, Figure 8)", padoc::forecasts),
        topic("workstations", WORKSTATIONS, "Flow control and the warp token", workstations::judge),
        topic("clusters", CLUSTERS, "Clusters and cascades", clusters::judge),
        topic("unseen-tuning", OURS, "Self-tuning on other workloads", self_tuning::unseen),
    ];

    /// The topic of this name.
    pub fn named(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|topic| same_name(topic.name, name)).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|topic| topic.name).collect();
            Error::input(format!("there is no topic {}; {}", quoted(name), suggest(name, &known)))
        })
    }

    /// The topic with what its runs showed, as one object.
    pub fn to_json(&self, evidence: &Evidence) -> Value {
        #[derive(Serialize)]
        struct Both<'a> {
            #[serde(flatten)]
            topic: &'a Topic,
            #[serde(flatten)]
            evidence: &'a Evidence,
        }
        json!(Both { topic: self, evidence })
    }

    /// Makes the runs, on all cores. `progress` is told how many are done, and how many are known of.
    pub fn reproduce(&self, progress: &dyn Fn(usize, usize)) -> Result<Evidence> {
        let mut runner = Runner::new(progress);
        let mut evidence = (self.judge)(&runner)?;
        evidence.seeds = runner.most_seeds();
        for seed in 0..evidence.seeds {
            runner.again_without(seed);
            for (finding, other) in
                evidence.findings.iter_mut().zip((self.judge)(&runner)?.findings)
            {
                finding.turns_on_one_seed |=
                    (finding.holds, finding.undecided) != (other.holds, other.undecided);
            }
        }
        Ok(evidence)
    }
}

#[cfg(test)]
mod tests {
    use super::evidence::{Claim, Verdict};
    use super::*;

    #[test]
    fn a_verdict_that_one_seed_decides_is_marked() {
        let judge: Judge = |runner| {
            let seeds = runner.each(1, 3, |_, seed| Ok(seed as f64))?;
            let mut evidence = Evidence::default();
            for limit in [1.8, 1.2] {
                let verdict = Verdict::new("", seeds[0].mean(|&seed| seed) > limit);
                evidence.add(Claim::new("", "", verdict), &[runs::variant("echo", ().into())?]);
            }
            Ok(evidence)
        };
        let findings = topic("", "", "", judge).reproduce(&|_, _| ()).unwrap().findings;
        let marks = findings.iter().map(|finding| (finding.holds, finding.turns_on_one_seed));
        assert_eq!(Vec::from_iter(marks), [(true, true), (true, false)]);
    }

    #[test]
    fn a_claim_is_undecided_only_if_two_readings_disagree() {
        let mut evidence = Evidence::default();
        for (ours, other) in [(true, true), (true, false), (false, true), (false, false)] {
            let claim = Claim::new("", "", Verdict::new("", ours));
            evidence.add(claim.other_reading("", Verdict::new("", other)), &[]);
        }
        let verdicts = Vec::from_iter(evidence.findings.iter().map(Finding::verdict));
        assert_eq!(verdicts, ["yes", "cannot be decided", "cannot be decided", "no"]);
        assert_eq!(evidence.findings.iter().filter(|finding| finding.holds).count(), 1);
    }
}
