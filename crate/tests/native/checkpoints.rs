//! A run goes on from its checkpoint under any protocol and platform, and ends as it would have.

use elastic_time::{Built, Context, Model, Options, Protocol, Random, Report, Result, Scenario};
use engine::internal::{Settings, resume, start};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

fn outcome(report: &Report) -> Value {
    let committed: Vec<_> =
        report.lps.iter().map(|lp| lp.executed_events - lp.rolled_back_events).collect();
    let Report { digest, ended, model, statistics, log, totals, .. } = report;
    json!([digest, ended, model, statistics, log, totals.committed_events, committed])
}

/// Gives the result, and how many of the checkpoints were in the middle of the run.
fn through_checkpoints(mut scenario: Scenario, seed: u64) -> Result<(Report, usize)> {
    let (random, mut options) = (&mut Random::new(seed, 0), Options::default());
    // A simulated run stops after so many steps, so the checkpoints do not depend on the machine.
    (options.skip_work, options.work_limit) = (true, Some((600.0, 0.0)));
    let (mut chunks, mut committed) = (Vec::new(), Vec::new());
    loop {
        let is_last = committed.len() == 6;
        let processors = 2 + random.below(3);
        let platform = match random.below(3) {
            _ if !is_last => {
                json!({ "kind": "virtual", "processors": processors, "costs": { "batch": 0 } })
            }
            0 => json!("sequential"),
            1 => json!("threads"),
            _ => json!({ "kind": "threads", "processors": processors }),
        };
        scenario.set("platform", platform)?;
        scenario.set("partition", ["auto", "round-robin"][random.below(2) as usize].into())?;
        scenario = scenario.with_protocol(
            Protocol::all().swap_remove(random.below(Protocol::all().len() as u32) as usize),
        );
        let mut run = match chunks.is_empty() {
            true => scenario.start(&options)?,
            false => scenario.resume(&options, std::mem::take(&mut chunks).into())?,
        };
        if !is_last {
            while !run.advance() {}
            run.checkpoint(&mut |chunk| chunks.push(chunk))?;
        }
        if chunks.is_empty() {
            committed.dedup();
            return Ok((run.finish()?, committed.into_iter().filter(|&count| count > 0).count()));
        }
        committed.push(run.progress().sample.committed_events);
    }
}

#[test]
fn every_kind_of_model_ends_as_if_it_had_not_been_interrupted() {
    let presets = [
        ("phold", Some(1.0)),
        ("queueing", Some(20.0)),
        ("accumulator", None),
        ("philosophers", Some(200.0)),
        ("msg-bias", Some(30.0)),
        ("diagnosis", Some(500.0)),
        ("colonies", None),
        ("echo-system", None),
        ("script-airports", None),
        ("script-timeouts", Some(100.0)),
        ("script-cellular", Some(50.0)),
        ("script-clinics", Some(300.0)),
        ("script-torus", None),
    ];
    let scenarios = presets.into_iter().map(|(name, end_time)| {
        let mut scenario = Scenario::preset(name).unwrap();
        end_time.into_iter().for_each(|time| scenario.set("end_time", time.into()).unwrap());
        (name, scenario)
    });
    let trace = Scenario::from_value(json!({ "model": { "kind": "trace" } })).unwrap();
    for (seed, (name, mut scenario)) in (0..).zip(scenarios.chain([("trace", trace)])) {
        scenario.set("partition", "auto".into()).unwrap();
        scenario.set("platform", "sequential".into()).unwrap();
        let options = Options { skip_work: true, ..Options::default() };
        let expected = outcome(&scenario.run_with(&options).unwrap());
        let mut midway = 0;
        for round in 0..3 {
            let (report, count) = through_checkpoints(scenario.clone(), 3 * seed + round).unwrap();
            assert!(outcome(&report) == expected, "{name}, round {round}");
            midway += count;
        }
        assert!(midway > 0, "{name} was never interrupted");
    }
}

/// Two LPs that pass a value to and fro, and keep the last.
struct Rally<T>(fn(u32) -> T);

impl<T: Clone + Serialize + Send + Sync + 'static> Model for Rally<T> {
    type State = T;
    type Event = T;

    fn lps(&self) -> usize {
        2
    }

    fn start(&self, context: &mut Context<T>) -> T {
        context.schedule(1.0, self.0(0));
        self.0(1)
    }

    fn handle(&self, state: &mut T, event: &T, context: &mut Context<T>) {
        *state = event.clone();
        let next = self.0(context.random().below(100));
        context.send(1 - context.lp(), 1.0, next);
    }
}

/// The digest of `reader`, resumed from the first checkpoint of `writer`.
fn handed_over(writer: Built, reader: Built) -> Result<String> {
    let settings = Settings { end_time: Some(50.0), ..Settings::default() };
    let (mut chunks, options) = (Vec::new(), Options::default());
    start(writer.model, &settings, &options)?.checkpoint(&mut |chunk| chunks.push(chunk))?;
    Ok(resume(reader.model, &settings, &options, Some(chunks.into()))?.finish()?.digest)
}

#[test]
fn a_users_types_may_have_serdes_usual_attributes() {
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Ball {
        Serve {
            #[serde(default, skip_serializing_if = "Option::is_none")]
            spin: Option<f64>,
            speed: f64,
        },
        Fault {
            height: f64,
        },
        Lob(std::collections::BTreeMap<String, Value>),
    }
    let rally = || {
        Rally(|number| match number % 3 {
            1 => Ball::Fault { height: f64::NAN },
            0 => Ball::Serve { spin: None, speed: f64::INFINITY },
            _ => Ball::Lob([("height".into(), json!([number, 0.1]))].into()),
        })
    };
    let expected =
        elastic_time::Simulation::new(rally()).end_time(50.0).run().unwrap().report.digest;
    assert_eq!(handed_over(Built::portable(rally()), Built::portable(rally())).unwrap(), expected);
}

#[test]
fn what_cannot_be_read_back_is_refused_by_name() {
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    struct Forgetful {
        #[serde(skip)]
        count: u32,
    }
    let forgetful = || Built::portable(Rally(|count| Forgetful { count }));
    let (numbers, nested) = (|| Rally(|number| number), || Rally(|_| Some(None::<u8>)));
    for (writer, reader, words) in [
        (Built::new(numbers()), Built::new(numbers()), "Built::portable"),
        (forgetful(), forgetful(), "as a field with #[serde(skip)]"),
        (
            Built::portable(nested()),
            Built::portable(nested()),
            "the state of LP 0 cannot be written",
        ),
        (
            Built::portable(numbers()),
            Built::portable(Rally(|it| (it, it))),
            "does not fit this model",
        ),
    ] {
        let error = handed_over(writer, reader).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

/// LP 1 terminates at once. LP 0 counts to 1,000, and on its way sends it a message for time 5,000.
struct Unanswered;

impl Model for Unanswered {
    type State = ();
    type Event = u32;

    fn lps(&self) -> usize {
        2
    }

    fn start(&self, context: &mut Context<u32>) {
        context.schedule(1.0, 1);
    }

    fn handle(&self, (): &mut (), &count: &u32, context: &mut Context<u32>) {
        if context.lp() == 1 {
            return context.terminate();
        }
        context.level("count", count.into());
        if count == 30 {
            context.send_at(1, 5000.0, 0);
        }
        if count < 1000 {
            context.schedule(1.0, count + 1);
        }
    }
}

#[test]
fn a_message_that_a_gateway_discarded_before_a_checkpoint_changes_no_mean() {
    let model = || Built::portable(Unanswered).model;
    let platform = json!({ "kind": "virtual", "processors": 2, "machine": "cm5" });
    let settings = Settings {
        protocol: serde_json::from_value(json!({ "kind": "local-time-warp" })).unwrap(),
        platform: serde_json::from_value(platform).unwrap(),
        ..Settings::default()
    };
    let (mut chunks, mut brief) = (Vec::new(), Options::default());
    brief.work_limit = Some((600.0, 0.0));
    let mut run = start(model(), &settings, &brief).unwrap();
    while !run.advance() {}
    run.checkpoint(&mut |chunk| chunks.push(chunk)).unwrap();
    assert_eq!(run.finish().unwrap().totals.protocol["discarded_messages"], 1.0);

    let mut run = resume(model(), &settings, &Options::default(), Some(chunks.into())).unwrap();
    while !run.advance() {}
    let whole = elastic_time::Simulation::new(Unanswered).run().unwrap().report;
    assert_eq!(json!(run.finish().unwrap().statistics), json!(whole.statistics));
}

#[test]
fn verify_goes_through_checkpoints() {
    let [_, check] = experiments::verify_checkpoints(&Scenario::preset("torus").unwrap()).unwrap();
    assert_eq!(check.verdict, experiments::Verdict::Agrees);
}
