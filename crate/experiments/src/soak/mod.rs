//! The soak test: random models under random protocols and platforms, against the sequential run.

mod cases;

use engine::internal::{RESTART_NOTE, Settings, start};
use engine::{Options, Platform};
use model::{Counters, Ended, Model, Random, Report, Seconds};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use models::Tangle;

/// A case takes milliseconds, or longer if it thrashes. One that commits nothing for so long has hung.
const PATIENCE: Seconds = Seconds(30.0);

/// One random scenario of the soak test. It serves the project's own checks, and may change.
#[doc(hidden)]
pub struct SoakCase {
    model: Tangle,
    settings: Settings,
    options: Options,
}

fn parse<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).expect("the soak test writes valid settings")
}

impl SoakCase {
    /// The virtual platform gets network faults, and real threads get stalls. With `eager_gvt`,
    /// GVT overlooks a message in transit, which the test must then catch.
    pub fn new(seed: u64, threads: bool, eager_gvt: bool) -> Self {
        Self::on(None, seed, threads, eager_gvt)
    }

    /// One for so many MPI ranks, which must all check it together. Their frames get held back.
    pub fn on_ranks(ranks: usize, seed: u64, eager_gvt: bool) -> Self {
        let mut case = Self::on(Some(ranks as u32), seed, true, eager_gvt);
        (case.settings.platform, case.options.trace) = (Platform::mpi(), None);
        case
    }

    fn on(processors: Option<u32>, seed: u64, threads: bool, eager_gvt: bool) -> Self {
        let random = &mut Random::new(seed, 1 << 33);
        let model = Tangle::random(random);
        let processors = processors.unwrap_or_else(|| 1 + random.below(8));
        let mut settings = Settings {
            seed,
            end_time: Some([10.0, 30.0, 60.0][random.below(3) as usize]),
            protocol: parse(cases::protocol(random, processors, model.incremental, !threads)),
            platform: parse(cases::platform(random, processors, !threads)),
            partition: parse(cases::partition(random, model.lps(), processors)),
            // Small enough that histories fill their share, and large enough for the model.
            memory_budget: random.chance(0.3).then_some(600_000),
        };
        // Only with all options as they come do events go unsaved, which chance would seldom give.
        if threads && random.chance(0.25) {
            let kind = if random.chance(0.5) { "time-warp" } else { "elastic" };
            settings.protocol = parse(json!({ "kind": kind }));
        }
        let mut options = Options::default();
        options.trace = random.chance(0.1).then_some(500);
        options.check_rollback = random.chance(0.05);
        options.random_cuts = (options.trace.is_none() && random.chance(0.6)).then_some(seed);
        (options.stalls, options.eager_gvt) = (threads.then_some(seed), eager_gvt);
        options.forces_safety = threads && random.chance(0.75);
        options.cuts_unevenly = threads && random.chance(0.3);
        Self { model, settings, options }
    }

    /// Its settings as JSON.
    pub fn describe(&self) -> Value {
        json!(self.settings)
    }

    /// Gives the result if it agrees with the sequential run, and otherwise what went wrong.
    pub fn check(mut self) -> Result<Report, String> {
        let sequential = Settings { platform: Platform::sequential(), ..self.settings.clone() };
        let expected = self.run(&sequential, &Options::default())?;
        let mut found = self.run(&self.settings, &self.options);
        // Null messages alone are rightly refused for a cycle without lookahead.
        if let (Err(reason), engine::Protocol::ChandyMisra(protocol)) =
            (&found, &mut self.settings.protocol)
            && reason.contains("zero lookahead")
        {
            protocol.reduction = true;
            found = self.run(&self.settings, &self.options);
        }
        let found = found?;
        let facts =
            |report: &Report| json!([report.digest, report.totals.committed_events, report.ended]);
        if facts(&found) != facts(&expected) {
            return Err(format!("it gave {} in place of {}", facts(&found), facts(&expected)));
        } else if found.model != expected.model {
            return Err("its records differ from those of the sequential run".into());
        } else if found.notes.iter().any(|note| note == RESTART_NOTE) {
            return Err("an event came that lookahead had ruled out".into());
        } else if found
            .totals
            .protocol
            .get("antimessages_between_clusters")
            .is_some_and(|&count| count > 0.0)
        {
            return Err("an antimessage left its cluster".into());
        }
        Ok(found)
    }

    fn run(&self, settings: &Settings, options: &Options) -> Result<Report, String> {
        let mut run = start(self.model.built().model, settings, options)
            .map_err(|error| error.to_string())?;
        let (mut committed, mut since) = (0, Seconds::now());
        while !run.advance() {
            let now = run.progress().sample.committed_events;
            if now > committed {
                (committed, since) = (now, Seconds::now());
            } else if since.elapsed() > PATIENCE {
                run.cancel();
            }
        }
        match run.finish() {
            Ok(report) if report.ended == Ended::Cancelled => {
                let Counters { committed_events, executed_events, max_undelivered, .. } =
                    report.totals;
                Err(format!(
                    "it hung, with {committed_events} of {executed_events} events committed and up to {max_undelivered} sends undelivered"
                ))
            }
            outcome => outcome.map_err(|error| error.to_string()),
        }
    }
}
