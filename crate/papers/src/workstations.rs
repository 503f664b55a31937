//! Pasquini and Rego.
//!
//! The paper does not say how a hop divides between processors and network. With our costs neither
//! model floods. With processors 1.9 times as fast, a figure found by trial, baseball floods in 15
//! of 20 runs and the torus in 8. At four times, both remedies cure baseball's flood.

use model::Result;
use scenario::Scenario;
use serde_json::{Map, Value, json};

use super::evidence::{Claim, Evidence, Verdict, figure, times};
use super::runs::{Replicas, Runner, changed, variant};

const SEEDS: usize = 5;
const PROTOCOLS: [&str; 3] = ["time-warp", "flow-controlled", "warp-token"];
/// The paper's senders ran out of memory. So many undelivered sends stand for that.
const FLOOD: f64 = 64.0;
/// Processors so much faster than ours put the network on the verge of a flood. Chance then
/// decides, so that takes more seeds.
const VERGE: f64 = 1.9;
const VERGE_SEEDS: usize = 20;
const FREE: &str = "With no latency and free sends, so that turns come at once";

/// One workload under each of the protocols.
struct Trial {
    scenarios: Vec<Scenario>,
    runs: Vec<Replicas>,
}

impl Trial {
    fn new(
        runner: &Runner,
        table: &mut Vec<Vec<String>>,
        label: &str,
        base: Scenario,
    ) -> Result<Self> {
        let scenarios = PROTOCOLS.map(|protocol| changed(&base, json!({ "protocol": protocol })));
        let scenarios = scenarios.into_iter().collect::<Result<Vec<_>>>()?;
        let runs = runner.replicate(&scenarios, SEEDS)?;
        for (protocol, run) in PROTOCOLS.into_iter().zip(&runs) {
            let [events, sends] = [executed(run), backlog(run)].map(|count| format!("{count:.0}"));
            let [seconds, depth] = [run.seconds(), depth(run)].map(figure);
            table.push(vec![label.to_owned(), protocol.to_owned(), seconds, events, depth, sends]);
        }
        Ok(Self { scenarios, runs })
    }

    /// Whether the token's figure is a tenth above that of flow control.
    fn token_exceeds(&self, measure: fn(&Replicas) -> f64) -> Verdict {
        let ratio = measure(&self.runs[2]) / measure(&self.runs[1]);
        Verdict::new(times(ratio), ratio > 1.1)
    }
}

/// In how many runs of Time Warp the network floods, and whether most of them do as `expected`.
fn floods(workload: &str, runs: &Replicas, expected: bool) -> Verdict {
    let backlogs = runs.values(|report| report.totals.max_undelivered as f64);
    let (count, all) = (backlogs.iter().filter(|&&most| most >= FLOOD).count(), backlogs.len());
    Verdict::new(format!("{workload} in {count} of {all}"), (2 * count > all) == expected)
}

/// Under the token, messages wait for their turn, and each token takes all that do if they are few.
fn backlog(runs: &Replicas) -> f64 {
    runs.mean(|report| {
        let waiting = report.totals.protocol.get("largest_token").copied();
        waiting.unwrap_or(report.totals.max_undelivered as f64)
    })
}

fn executed(runs: &Replicas) -> f64 {
    runs.mean(|report| report.totals.executed_events as f64)
}

fn depth(runs: &Replicas) -> f64 {
    runs.mean(|report| report.totals.mean_rollback_depth)
}

/// Processors so many times as fast, with the latency that keeps ping-pong's time.
fn faster_processors(factor: f64) -> Result<Value> {
    /// The part of a hop of ping-pong that shrinks with the processors' costs, found by fitting.
    const HOP_ON_PROCESSORS: f64 = 373.3e-6;
    // A result has the machine's figures filled in.
    let ran = variant("ping-pong", json!({ "model.visits": 1 }))?.run()?.scenario;
    let own = |part: &str, name: &str| ran["platform"][part][name].as_f64().unwrap_or_default();
    let costs: Map<_, _> = ["event", "save", "restore", "send", "receive"]
        .map(|name| (name.to_owned(), json!(own("costs", name) / factor)))
        .into_iter()
        .collect();
    let latency = own("network", "latency") + HOP_ON_PROCESSORS * (1.0 - 1.0 / factor);
    Ok(json!({ "platform.costs": costs, "platform.network.latency": latency }))
}

fn free_messages() -> Value {
    json!({
        "platform.network": { "latency": 0, "jitter": 0 },
        "platform.costs": { "send": 0, "receive": 0 },
    })
}

pub(super) fn judge(runner: &Runner) -> Result<Evidence> {
    let mut evidence = Evidence::with_header(&[
        "Workload",
        "Protocol",
        "Completion (s)",
        "Executed events",
        "Rollback depth",
        "Most messages waiting",
    ]);
    let mut trial = |preset: &str, note: &str, changes: Value| {
        Trial::new(
            runner,
            &mut evidence.table,
            &format!("{preset}{note}"),
            variant(preset, changes)?,
        )
    };
    let (baseball, torus) = (trial("baseball", "", json!({}))?, trial("torus", "", json!({}))?);
    let ping_pong = trial("ping-pong", "", json!({}))?;
    let six = trial("baseball", " on 6", json!({ "platform.processors": 6 }))?;
    let unswitched = json!({ "platform.network.switched": false });
    let shared = trial("baseball", ", one medium", unswitched)?;
    let fast = trial("baseball", ", fast processors", faster_processors(4.0)?)?;
    let six_shared = json!({ "platform.processors": 6, "platform.network.switched": false });
    let six_shared = trial("baseball", " on 6, one medium", six_shared)?;
    let free = trial("ping-pong", ", free messages", free_messages())?;

    let seconds = |protocol: usize| figure(ping_pong.runs[protocol].seconds());
    evidence.compare(
        "Seconds of ping-pong under flow control",
        "1.80",
        &seconds(1),
        Some("latency"),
    );
    evidence.compare("The same under the token", "7.92", &seconds(2), None);

    let on_the_verge =
        [&baseball, &torus].map(|it| changed(&it.scenarios[0], faster_processors(VERGE)?));
    let on_the_verge = on_the_verge.into_iter().collect::<Result<Vec<_>>>()?;
    let on_the_verge = runner.replicate(&on_the_verge, VERGE_SEEDS)?;
    // The paper does not say how a hop divides between processors and network.
    let contrast =
        |ball, torus| floods("baseball", ball, true).and(floods("the torus", torus, false));
    let claim = "Unregulated sends flood the network on baseball and not on the torus: 64 wait at once, in most runs";
    let claim = Claim::new(claim, "memory runs out", contrast(&baseball.runs[0], &torus.runs[0]))
        .other_reading(
            &format!("With processors {VERGE} times as fast"),
            contrast(&on_the_verge[0], &on_the_verge[1]),
        );
    evidence.add(claim, &baseball.scenarios);

    let cured = |trial: &Trial| {
        let [plain, bounded, token] = [0, 1, 2].map(|protocol| backlog(&trial.runs[protocol]));
        let ours = format!("{plain:.0} wait; with the remedies {bounded:.0} and {token:.0}");
        Verdict::new(ours, plain >= FLOOD && bounded.max(token) < FLOOD)
    };
    let claim = "Baseball floods it, but not under flow control or the warp token";
    let claim = Claim::new(claim, "both finish", cured(&baseball))
        .other_reading("With processors four times as fast", cured(&fast));
    evidence.add(claim, &fast.scenarios);

    let claim = "On ping-pong, the warp token takes a tenth longer than flow control, or more";
    let claim = Claim::new(claim, "4.4 times", ping_pong.token_exceeds(Replicas::seconds))
        .control(FREE, free.token_exceeds(Replicas::seconds));
    evidence.add(claim, &ping_pong.scenarios[1..]);
    let claim = Claim::new(
        "On baseball, it takes a tenth longer, or more",
        "1.75 times",
        baseball.token_exceeds(Replicas::seconds),
    )
    .control("On one medium", shared.token_exceeds(Replicas::seconds));
    evidence.add(claim, &baseball.scenarios[1..]);
    let claim = "So it does on baseball with six processors";
    let claim = Claim::new(claim, "Figure 4b", six.token_exceeds(Replicas::seconds))
        .control("On one medium", six_shared.token_exceeds(Replicas::seconds));
    evidence.add(claim, &six.scenarios[1..]);
    let claim = "On baseball, it executes a tenth more events, or more";
    let claim = Claim::new(claim, "1.5 times", baseball.token_exceeds(executed))
        .control("On ping-pong", ping_pong.token_exceeds(executed));
    evidence.add(claim, &baseball.scenarios[1..]);
    deeper_rollbacks(runner, &mut evidence)?;
    Ok(evidence)
}

/// The token rolls a processor back as one, so the comparison must too.
fn deeper_rollbacks(runner: &Runner, evidence: &mut Evidence) -> Result<()> {
    let pair = |changes: Value| -> Result<[Scenario; 2]> {
        let baseball = variant("baseball", changes)?;
        Ok([
            changed(&baseball, json!({ "protocol.roll_back_as_one": true }))?,
            changed(&baseball, json!({ "protocol": "warp-token" }))?,
        ])
    };
    let deeper = |scenarios: &[Scenario]| -> Result<Verdict> {
        let runs = runner.replicate(scenarios, SEEDS)?;
        let ratio = depth(&runs[1]) / depth(&runs[0]);
        Ok(Verdict::new(times(ratio), ratio > 1.1))
    };
    let shown = pair(json!({}))?;
    let free = pair(free_messages())?;
    let claim =
        "Its rollbacks are a tenth deeper, or more, if processors roll back as one under both";
    let claim = Claim::new(claim, "larger", deeper(&shown)?).control(FREE, deeper(&free)?);
    evidence.add(claim, &shown);
    Ok(())
}
