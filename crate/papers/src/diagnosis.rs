//! The findings of §5 of Ferscha's diagnosis paper, from its factorial study of the event rate.
//!
//! A block of nodes rolls back as one. Its copy has a fixed cost and one for each node, fitted on 2
//! and 8 processors. Time Warp's factors are judged with `model.delay` set to `service`, as the
//! paper describes its model. Our Chandy–Misra finds no lookahead there, so it runs `travel`, and
//! so does Time Warp where the two are compared. Its promises end at the next event, which gives
//! about the paper's event rates.
//!
//! - State saving is a near tie with lazy cancellation on 4 processors, here and in the paper. It
//!   fades as claimed if a copy has no fixed cost. Neither cost matches the paper at every size.
//! - Optimism control has a limit that the paper does not give. At 64 events it holds nothing back;
//!   at 4 it costs up to 9 %.
//! - Time Warp's lead shrinks to 1.13 and 1.18 times, on 4 and 8 processors, if promises reach a
//!   whole service ahead.
//! - Communication has the paper's order only with those longer promises, under which the sender's
//!   initiative no longer helps.
//! - Uneven increments change no rate here. We have not found why they do in the paper.

use experiments::{Anova, Levels};
use model::{Error, Result};
use scenario::Scenario;
use serde_json::{Value, json};

use super::evidence::{Claim, Evidence, Verdict, listed, percentages, times};
use super::runs::{Replicas, Runner, changed, seeded, variant};

const PAPERS_SEEDS: usize = 30;
/// For the studies that look only for large effects.
const FEW_SEEDS: usize = 5;
const NODES: usize = 32;
/// The seconds of a block's copy, and those for each node in it: fitted on 2 and 8 processors.
const COPY: [f64; 2] = [69e-6, 12.7e-6];
const SIZES: [usize; 5] = [2, 4, 8, 16, 32];

/// A name, a path, and the low and the high level.
type Factor = (&'static str, &'static str, [Value; 2]);

struct Design {
    base: Scenario,
    factors: Vec<Factor>,
    copy: [f64; 2],
}

fn switch(name: &'static str, path: &'static str) -> Factor {
    (name, path, [false.into(), true.into()])
}

impl Design {
    fn new(changes: Value, mut factors: Vec<Factor>) -> Result<Self> {
        factors.extend([switch("NU", "model.non_uniform"), switch("HP", "model.high_parallelism")]);
        Ok(Self { base: variant("diagnosis-blocks", changes)?, factors, copy: COPY })
    }

    /// In Figure 7 optimism control changes no rate, so its limit is one that seldom binds.
    fn time_warp(changes: Value) -> Result<Self> {
        let factors = vec![
            ("LC", "protocol.cancellation", ["aggressive".into(), "lazy".into()]),
            ("IS", "protocol.state_saving", ["copy".into(), "incremental".into()]),
            switch("OC", "protocol.optimism_control"),
        ];
        let mut design = Self::new(json!({ "protocol.least_event_limit": 64 }), factors)?;
        design.base = changed(&design.base, changes)?;
        Ok(design)
    }

    /// The paper's null messages allow for one service, and so must our links.
    fn chandy_misra(up_to_next_event: bool) -> Result<Self> {
        let changes = json!({ "protocol": "chandy-misra", "model.delay": "travel" });
        let protocols = [false, true].map(|ring| {
            json!({ "kind": "chandy-misra", "reduction": ring, "ring": ring, "up_to_next_event": up_to_next_event })
        });
        let initiative = ("SI", "protocol.null_messages", ["poll".into(), "sender".into()]);
        Self::new(changes, vec![("GVT", "protocol", protocols), initiative])
    }

    /// The first factor changes fastest among the cells.
    fn cell(&self, processors: usize, cell: usize) -> Result<Scenario> {
        // Figure 10's overhead is the same from 4 processors on, so each block has two successors.
        let (rows, columns) = match processors {
            2 => (1, 2),
            32 => (4, 8),
            _ => (2, processors / 2),
        };
        let blocks = (0..NODES).map(|node| node / 4 * columns / 8 * rows + node % 4 * rows / 4);
        // The kernel charges `save` for each node of a block.
        let [fixed, each] = self.copy;
        let mut changes = json!({
            "platform.processors": processors,
            "platform.costs.save": each + fixed / (NODES / processors) as f64,
            "partition": Value::from_iter(blocks),
        });
        for (index, (_, path, levels)) in self.factors.iter().enumerate() {
            changes[path] = levels[cell >> index & 1].clone();
        }
        changed(&self.base, changes)
    }

    /// With each level of one factor, in the model with NU and without HP.
    fn contrast(&self, processors: usize, factor: &str) -> Result<[Scenario; 2]> {
        let bit = |name| self.factors.iter().position(|it| it.0 == name).map_or(0, |at| 1 << at);
        Ok([self.cell(processors, bit("NU"))?, self.cell(processors, bit("NU") | bit(factor))?])
    }

    fn study(&self, runner: &Runner, processors: usize, seeds: usize) -> Result<Study> {
        // The analysis takes the cells to be independent, so they share no seed.
        let cells = runner.each(1 << self.factors.len(), seeds, |cell, seed| {
            let run = seeded(&self.cell(processors, cell)?, seed + (cell * seeds) as u64).run()?;
            let all_seconds = run.completion_seconds * processors as f64;
            Ok(Responses {
                rate: run.totals.committed_events as f64 / run.completion_seconds,
                communicating: run.totals.communication_seconds / all_seconds,
                waiting: run.totals.wait_seconds / all_seconds,
            })
        })?;
        let levels = |factor: &Factor| {
            let [low, high] = ["−", "+"].map(String::from);
            let levels = vec![low.clone(), high.clone()];
            Levels::new(factor.0.to_owned(), levels)
        };
        let rates = Vec::from_iter(cells.iter().map(|cell| cell.values(|run| run.rate)));
        let anova =
            Anova::fit("event_rate", self.factors.iter().map(levels).collect(), &rates, 0.99);
        Ok(Study { processors, anova: anova.map_err(Error::run)?, cells })
    }

    fn studies(&self, runner: &Runner, sizes: &[usize], seeds: usize) -> Result<Vec<Study>> {
        sizes.iter().map(|&size| self.study(runner, size, seeds)).collect()
    }
}

struct Responses {
    rate: f64,
    communicating: f64,
    waiting: f64,
}

/// One design on one number of processors.
struct Study {
    processors: usize,
    anova: Anova,
    cells: Vec<Replicas<Responses>>,
}

impl Study {
    /// A factor's coefficient as a share of the mean event rate, or 0 if it is not significant.
    fn influence(&self, factor: &str) -> f64 {
        let effect = self.anova.effect(factor).filter(|effect| effect.significant);
        effect.map_or(0.0, |effect| effect.effect / self.anova.intercept)
    }

    fn is_led_by(&self, factor: &str) -> bool {
        let own = self.influence(factor);
        own > 0.0 && self.anova.factors.iter().all(|other| self.influence(&other.name).abs() <= own)
    }

    /// The mean over the cells whose first factors are at the levels in the bits of `levels`.
    fn mean(&self, factors: u32, levels: usize, response: fn(&Responses) -> f64) -> f64 {
        let cells = self.cells.iter().skip(levels).step_by(1 << factors);
        cells.clone().map(|cell| cell.mean(response)).sum::<f64>() / cells.count() as f64
    }
}

/// A rule about one factor, which must hold in each of the studies.
fn about(factor: &str, studies: &[Study], rule: fn(&Study, &str) -> bool) -> Verdict {
    let shares = percentages(studies.iter().map(|study| study.influence(factor)));
    Verdict::new(shares, studies.iter().all(|study| rule(study, factor)))
}

fn testbed(evidence: &mut Evidence, optimistic: &[Study], conservative: &[Study]) {
    let rate = |study: &Study, factors, levels| {
        format!("{:.0}", study.mean(factors, levels, |run| run.rate))
    };
    let shares = |levels| {
        percentages(conservative.iter().map(|study| study.mean(2, levels, |run| run.communicating)))
    };
    let rates = |levels| {
        let each = conservative.iter().map(|study| rate(study, 2, levels));
        each.collect::<Vec<_>>().join(", ")
    };
    let saving_gain =
        |study: &Study| times(study.mean(2, 3, |run| run.rate) / study.mean(2, 1, |run| run.rate));
    let on_two = "Events per second on 2 processors";
    let rows = [
        (
            format!("{on_two}: Time Warp, −LC +IS"),
            "4572",
            rate(&optimistic[0], 2, 2),
            Some("event"),
        ),
        (format!("{on_two}: Time Warp, −LC −IS"), "2560", rate(&optimistic[0], 2, 0), Some("save")),
        (
            "Gain of +IS under +LC on 8".to_owned(),
            "1.30 times",
            saving_gain(&optimistic[2]),
            Some("save"),
        ),
        ("The same on 4".to_owned(), "1.56 times", saving_gain(&optimistic[1]), None),
        ("The same on 32".to_owned(), "1.05 times", saving_gain(&optimistic[4]), None),
        (
            "Events per second on 2 to 32: Chandy–Misra, +SI −GVT".to_owned(),
            "1988, 1813, 3202, 6009, 12407",
            rates(2),
            None,
        ),
        ("The same: +SI +GVT".to_owned(), "1334, 1560, 2986, 5764, 11169", rates(3), None),
        ("The same: −SI −GVT".to_owned(), "2147, 1656, 2809, 4725, 8653", rates(0), None),
        (
            "Share of communication on 2 to 32: +SI −GVT".to_owned(),
            "37, 48, 48, 47, 47 %",
            shares(2),
            Some("send, receive"),
        ),
        ("The same: −SI −GVT".to_owned(), "26, 30, 31, 32, 33 %", shares(0), None),
    ];
    for (figure, paper, ours, fitted) in rows {
        evidence.compare(&figure, paper, &ours, fitted);
    }
}

fn tabulate(evidence: &mut Evidence, protocol: &str, studies: &[Study]) {
    let mut row = |name: &str, cell: &dyn Fn(&Study) -> String| {
        let head = [protocol.to_owned(), name.to_owned()];
        evidence.table.push(head.into_iter().chain(studies.iter().map(cell)).collect());
    };
    row("Mean events per second", &|study| format!("{:.0}", study.anova.intercept));
    for Levels { name, .. } in &studies[0].anova.factors {
        row(name, &|study| match study.influence(name) {
            0.0 => "not significant".to_owned(),
            share => percentages([share]),
        });
    }
    if studies[0].anova.effect("OC").is_some() {
        row("Time held back by OC", &|study| {
            percentages([(4..8).map(|at| study.mean(3, at, |run| run.waiting) / 4.0).sum()])
        });
    }
}

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let (optimistic, conservative) = (Design::time_warp(json!({}))?, Design::chandy_misra(true)?);
    let warp = optimistic.studies(runner, &SIZES, PAPERS_SEEDS)?;
    let null = conservative.studies(runner, &SIZES, PAPERS_SEEDS)?;
    let few = |design: &Design, sizes: &[usize]| design.studies(runner, sizes, FEW_SEEDS);
    let travel = Design::time_warp(json!({ "model.delay": "travel" }))?;
    let far_sighted = few(&travel, &SIZES)?;
    let generous = few(&Design::chandy_misra(false)?, &SIZES[1..3])?;
    let linear = Design { copy: [0.0, 17e-6], ..Design::time_warp(json!({}))? };
    let linear = few(&linear, &SIZES)?;
    let strict = few(&Design::time_warp(json!({ "protocol.least_event_limit": 4 }))?, &SIZES)?;
    const LINEAR: &str = "With a copy that costs in proportion to its block";
    const GENEROUS: &str = "With promises that reach a whole service ahead, on 4 and 8";

    let mut evidence =
        Evidence::with_header(&["Protocol", "Factor", "2 processors", "4", "8", "16", "32"]);
    testbed(&mut evidence, &warp, &null);
    tabulate(&mut evidence, "time-warp", &warp);
    tabulate(&mut evidence, "chandy-misra", &null);

    let claim = "From 8 processors on, lazy cancellation is the strongest factor, and helps";
    let claim = Claim::new(claim, "29, 42, 37 %", about("LC", &warp[2..], Study::is_led_by))
        .control("With lookahead, on 8", about("LC", &far_sighted[2..3], Study::is_led_by));
    evidence.add(claim, &optimistic.contrast(16, "LC")?);

    let claim = "On 4 processors, incremental state saving is the strongest, and helps";
    let claim = Claim::new(claim, "19 %", about("IS", &warp[1..2], Study::is_led_by))
        .other_reading(LINEAR, about("IS", &linear[1..2], Study::is_led_by));
    evidence.add(claim, &optimistic.contrast(4, "IS")?);

    let fades = |studies: &[Study]| {
        let shares = Vec::from_iter(studies.iter().map(|study| study.influence("IS")));
        let holds = shares.is_sorted_by(|more, less| *more > 0.0 && 0.75 * more > *less);
        Verdict::new(percentages(shares), holds)
    };
    let claim = "It matters at least a quarter less with each doubling of the processors";
    let claim =
        Claim::new(claim, "29, 19, 11, 5, 2 %", fades(&warp)).other_reading(LINEAR, fades(&linear));
    evidence.add(claim, &optimistic.contrast(32, "IS")?);

    let is_idle = |study: &Study, factor: &str| study.influence(factor) == 0.0;
    let claim = "Optimism control is not significant, on 2 to 32 processors";
    let claim = Claim::new(claim, "at most 0.2 %", about("OC", &warp, is_idle)).other_reading(
        "With a limit that may fall to 4 events, not 64",
        about("OC", &strict, is_idle),
    );
    evidence.add(claim, &optimistic.contrast(8, "OC")?);

    let helps = |study: &Study, factor: &str| study.influence(factor) > 0.0;
    let claim = "From 4 processors on, null messages on the sender's initiative help Chandy–Misra";
    let claim = Claim::new(claim, "7 to 17 %", about("SI", &null[1..], helps))
        .control(GENEROUS, about("SI", &generous, helps));
    evidence.add(claim, &conservative.contrast(8, "SI")?);

    let hurts = |study: &Study, factor: &str| study.influence(factor) < 0.0;
    let claim = "The ring of GVT messages hurts Chandy–Misra, on 2 to 32 processors";
    let claim = Claim::new(claim, "−18 to −2 %", about("GVT", &null, hurts))
        .control(GENEROUS, about("GVT", &generous, hurts));
    evidence.add(claim, &conservative.contrast(4, "GVT")?);

    // Chandy–Misra cannot run the model without lookahead, so Time Warp runs the one with it.
    let outruns = |studies: &[Study]| {
        let ratio = |study: &Study| {
            let alike = far_sighted.iter().filter(|other| other.processors == study.processors);
            alike.map(|other| other.anova.intercept / study.anova.intercept).sum::<f64>()
        };
        let ratios = Vec::from_iter(studies.iter().map(ratio));
        let holds = ratios.iter().all(|&ratio| ratio > 1.0);
        Verdict::new(format!("{} times", listed(ratios)), holds)
    };
    let claim = "On one model, Time Warp's mean event rate is above Chandy–Misra's";
    let claim = Claim::new(claim, "2.0, 4.1, 4.3, 3.6, 2.3 times", outruns(&null))
        .control(GENEROUS, outruns(&generous));
    let [_, sender] = conservative.contrast(8, "SI")?;
    let [_, incremental] = travel.contrast(8, "IS")?;
    evidence.add(claim, &[incremental, sender]);

    let talks_more = |studies: &[Study]| {
        let share = |study: &Study, levels| study.mean(2, levels, |run| run.communicating);
        let ratios = Vec::from_iter(studies.iter().map(|it| share(it, 2) / share(it, 0)));
        let holds = ratios.iter().all(|&ratio| ratio > 1.0);
        Verdict::new(format!("{} times", listed(ratios)), holds)
    };
    let claim = "The sender's initiative raises the share of time for communication";
    let claim = Claim::new(claim, "1.4 to 1.6 times", talks_more(&null))
        .control(GENEROUS, talks_more(&generous));
    evidence.add(claim, &conservative.contrast(8, "SI")?);

    let matters = |study: &Study, factor: &str| study.influence(factor) != 0.0;
    let claim = "Uneven increments are significant at every size, under Time Warp and Chandy–Misra";
    let ours = about("NU", &warp, matters).and(about("NU", &null, matters));
    evidence.add(Claim::new(claim, "in all", ours), &optimistic.contrast(8, "LC")?);
    Ok(evidence)
}
