//! Echoing, phases and chasing: §7.5.3, §7.5.4 and §7.6.1 of Srinivasan and Reynolds (1998).
//!
//! ECHO is stable if its sends block. On our medium CHASE's events and antimessages take turns, so
//! a longer ring only has more shallow rollbacks.

use experiments::statistics::{mean, squares_around};
use model::{Counters, Result};
use scenario::Scenario;
use serde_json::{Value, json};

use super::evidence::{Claim, Evidence, Verdict, figure, listed, times};
use super::medium::{IN_HOSTS, partly_in_hosts};
use super::runs::{Replicas, Runner, changed, seeded, variant};

const SEEDS: usize = 5;
const RINGS: [usize; 3] = [4, 8, 16];

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let mut evidence =
        Evidence::with_header(&["CHASE", "LPs", "Rollbacks per event", "Mean depth"]);
    echoing(runner, &mut evidence)?;
    phases(runner, &mut evidence)?;
    chasing(runner, &mut evidence)?;
    Ok(evidence)
}

fn with_elastic_time(plain: &Scenario) -> Result<[Scenario; 2]> {
    Ok([plain.clone(), changed(plain, json!({ "protocol": "elastic" }))?])
}

fn echoing(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    // §8 has ECHO's sends overflow their buffers, so they were queued.
    let echo = |protocol: &str, blocking: bool, end_time: u32| {
        let changes = json!({ "protocol": protocol, "platform.network.blocking": blocking, "end_time": end_time });
        variant("echo", changes)
    };
    let growth = |protocol, blocking, short| -> Result<f64> {
        let lengths = [echo(protocol, blocking, short)?, echo(protocol, blocking, 10 * short)?];
        let runs = runner.replicate(&lengths, SEEDS)?;
        Ok(runs[1].seconds() / runs[0].seconds())
    };
    let (plain, blocked) = (growth("time-warp", false, 20)?, growth("time-warp", true, 20)?);
    // Shorter runs would measure the search for s, and not what follows it.
    let elastic = growth("elastic", false, 1000)?;
    let shown = with_elastic_time(&echo("time-warp", false, 200)?)?;
    let unstable = |growth| Verdict::new(times(growth), growth > 20.0);
    let claim = "With its sends queued, ECHO is unstable under Time Warp: 10 times the logical time \
                 takes over 20 times as long";
    let claim = Claim::new(claim, "without bound", unstable(plain));
    evidence.add(claim.control("With sends that block", unstable(blocked)), &shown);
    let stable = |growth| Verdict::new(times(growth), growth < 12.0);
    let claim = "Self-tuned ETA makes it stable: from 1,000 to 10,000 units of logical time, under 12 times as long";
    let claim = Claim::new(claim, "it finishes", stable(elastic));
    evidence.add(claim.control("Under Time Warp, already from 20 to 200", stable(plain)), &shown);
    Ok(())
}

/// Figure 14.
fn phases(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    let plain = variant("phases-msg", json!({ "protocol": "time-warp" }))?;
    let [plain, tuned] = with_elastic_time(&plain)?;
    // The paper's s is fixed, and this is the best one of our curve.
    let scenarios = [plain, changed(&tuned, json!({ "protocol.scale": 0.3 }))?, tuned];
    let swings = runner.each(scenarios.len(), SEEDS, |case, seed| {
        let series = seeded(&scenarios[case], seed).run()?.series;
        let depths = series.iter().map(|sample| sample.rollback_depth).filter(|&it| it > 0.0);
        let depths = Vec::from_iter(depths);
        Ok((squares_around(mean(&depths).unwrap_or(0.0), &depths) / depths.len() as f64).sqrt())
    })?;
    let [plain, elastic, tuned] = [0, 1, 2].map(|case| swings[case].mean(|&swing| swing));
    let smoother = |swing| {
        Verdict::new(format!("{}, against {}", figure(swing), figure(plain)), swing < plain / 2.0)
    };
    let claim = "At its best s, ETA smooths out PHASES-MSG: over the run, the depth of rollbacks \
                 has under half of Time Warp's standard deviation";
    let claim = Claim::new(claim, "Figure 14", smoother(elastic));
    evidence.add(claim.control("With self-tuning", smoother(tuned)), &scenarios);
    Ok(())
}

/// Table II. Its rate is per committed event: times the depth it exceeds 1.
fn chasing(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    let rings = |mut changes: Value| -> Result<Vec<Scenario>> {
        changes["protocol"] = "time-warp".into();
        changes["end_time"] = 100.into();
        let ring = |lps| variant(&format!("chase-lagging-{lps}"), changes.clone());
        RINGS.iter().map(ring).collect()
    };
    let scenarios = rings(json!({}))?;
    let shared = runner.replicate(&scenarios, SEEDS)?;
    let in_hosts = runner.replicate(&rings(partly_in_hosts())?, SEEDS)?;

    type Measure = fn(&Counters) -> f64;
    let rate: Measure = |totals| totals.rollbacks as f64 / totals.committed_events as f64;
    let depth: Measure = |totals| totals.mean_rollback_depth;
    let mean_of = |runs: &Replicas, measure: Measure| runs.mean(|it| measure(&it.totals));
    let on_four = |measure| figure(mean_of(&shared[0], measure));
    let fitted = Some("the source's increment");
    evidence.compare("CHASE on 4 LPs: rollbacks per event", "0.79", &on_four(rate), fitted);
    evidence.compare("Their mean depth", "1.8", &on_four(depth), None);
    for (testbed, rings) in [("as reconstructed", &shared), ("the control", &in_hosts)] {
        for (lps, runs) in RINGS.iter().zip(rings) {
            let [rate, depth] = [rate, depth].map(|measure| figure(mean_of(runs, measure)));
            evidence.table.push(vec![testbed.to_owned(), lps.to_string(), rate, depth]);
        }
    }

    let claims = [
        (
            "On CHASE, rollbacks per event fall by a tenth or more from 4 to 8 to 16 LPs",
            "0.79, 0.5, 0.18",
            rate,
            false,
        ),
        ("Their mean depth rises so", "1.8, 3.2, 11", depth, true),
    ];
    for (claim, paper, measure, rises) in claims {
        let trend = |rings: &[Replicas]| {
            let means = Vec::from_iter(rings.iter().map(|it| mean_of(it, measure)));
            let holds = means.is_sorted_by(|a, b| if rises { *b > 1.1 * a } else { *b < 0.9 * a });
            Verdict::new(listed(means), holds)
        };
        let claim = Claim::new(claim, paper, trend(&shared)).control(IN_HOSTS, trend(&in_hosts));
        evidence.add(claim, &with_elastic_time(&scenarios[2])?);
    }
    Ok(())
}
