//! The findings of §5 of Ferscha's diagnosis paper, from its factorial study of the event rate.

use model::{Error, Result};

use super::evidence::Evidence;
use super::runs::Runner;
use crate::anova::Anova;
use crate::definition::Experiment;
use crate::plan::Plan;
use crate::summary::Findings;
use crate::text::percent;

const SIZES: [u64; 5] = [2, 4, 8, 16, 32];
const FACTORS: [(&str, &[&str]); 2] =
    [("time-warp", &["LC", "IS", "OC", "NU", "HP"]), ("chandy-misra", &["SI", "GVT", "NU", "HP"])];

/// A factor's coefficient as a share of the mean event rate, or 0 if it is not significant.
fn influence(anova: &Anova, factor: &str) -> f64 {
    let effect = anova.effect(factor).filter(|effect| effect.significant);
    effect.map_or(0.0, |effect| effect.effect / anova.intercept)
}

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let plan = Plan::new(Experiment::preset("diagnosis")?)?;
    let measurements = plan.run(Vec::new(), &mut |finished| {
        (runner.progress)(finished.len(), plan.runs.len());
        true
    });
    let groups = match plan.summarise(&measurements)?.findings {
        Findings::Study(study) => study.groups,
        _ => Vec::new(),
    };
    let of_design = |design: &str| -> Result<Vec<&Anova>> {
        let at = |size: &u64| {
            groups.iter().find(|group| group.design == design && group.values[0] == *size)
        };
        let analyses: Option<_> =
            SIZES.iter().map(|size| at(size)?.anova.get("event_rate")).collect();
        analyses.ok_or_else(|| Error::run(format!("some {design} runs of the study failed")))
    };
    let mut evidence =
        Evidence::with_header(&["Protocol", "Factor", "2 processors", "4", "8", "16", "32"]);
    for (design, factors) in FACTORS {
        let analyses = of_design(design)?;
        let mut row = |name: &str, cell: &dyn Fn(&Anova) -> String| {
            let cells = analyses.iter().map(|anova| cell(anova));
            evidence
                .table
                .push([design.to_owned(), name.to_owned()].into_iter().chain(cells).collect());
        };
        row("Mean events per second", &|anova| format!("{:.0}", anova.intercept));
        for factor in factors {
            row(factor, &|anova| match influence(anova, factor) {
                0.0 => "not significant".to_owned(),
                share => percent(share),
            });
        }
    }
    let (optimistic, conservative) = (of_design("time-warp")?, of_design("chandy-misra")?);
    let leads = |anova: &Anova, factor| {
        let own = influence(anova, factor);
        own > 0.0 && FACTORS[0].1.iter().all(|other| influence(anova, other).abs() <= own)
    };
    let mut judge = |claim,
                     paper,
                     analyses: &[&Anova],
                     sizes: std::ops::Range<usize>,
                     rule: &dyn Fn(&Anova) -> bool| {
        let cases =
            sizes.map(|index| (format!("{} processors", SIZES[index]), rule(analyses[index])));
        evidence.find_in_all(claim, paper, cases);
    };
    judge(
        "From 8 processors on, lazy cancellation is the strongest factor, and helps",
        "29 to 42 %",
        &optimistic,
        2..5,
        &|it| leads(it, "LC"),
    );
    judge(
        "On 2 and 4 processors, incremental state saving is the strongest, and helps",
        "29 and 19 %",
        &optimistic,
        0..2,
        &|it| leads(it, "IS"),
    );
    judge("Optimism control is not significant", "at all 5 sizes", &optimistic, 0..5, &|it| {
        influence(it, "OC") == 0.0
    });
    judge(
        "From 4 processors on, null messages on the sender's initiative help Chandy–Misra",
        "7 to 17 %",
        &conservative,
        1..5,
        &|it| influence(it, "SI") > 0.0,
    );
    judge(
        "The global reduction hurts Chandy–Misra",
        "at all 5 sizes",
        &conservative,
        0..5,
        &|it| influence(it, "GVT") < 0.0,
    );
    Ok(evidence)
}
