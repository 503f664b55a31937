//! The soak test: random models under random protocols and platforms, against the sequential run.
//! It serves the project's own checks, and is not part of the API.
//!
//! The soak prints the seed of any mismatch or hang, and `--seed` starts from there. It disturbs a
//! run only through the engine's `FaultInjector`. `--eager-gvt` makes GVT overlook a message in
//! transit, to show that the test can fail. Its own tests also let the lazy options trust hashes,
//! which it must catch for each kind of value that hashes alike.

mod cases;
mod faults;
mod look_alikes;
mod rules;
mod subjects;
mod tangle;
mod travellers;

use engine::internal::{Fault, Settings, resume, start};
use engine::{Options, Platform, Run};
use experiments::difference;
use model::limits::MAX_THREADS;
use model::{Counters, Ended, NoteKind, Random, Report, Result, Seconds, WarmUp};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub use self::faults::Faults;
use self::subjects::Subject;

/// A case takes milliseconds, or longer if it thrashes. One that commits nothing for so long has hung.
const PATIENCE: Seconds = Seconds(30.0);

/// One random scenario.
pub struct SoakCase {
    subject: Subject,
    settings: Settings,
    options: Options,
    faults: Faults,
    /// The memory budget, as a multiple of what the sequential run takes.
    room: Option<u64>,
    /// A virtual platform on which it begins, and its steps there before a checkpoint.
    checkpoint: Option<(Platform, f64)>,
}

fn parse<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).expect("the soak test writes valid settings")
}

impl SoakCase {
    /// The virtual platform gets network faults, and real threads get stalls.
    pub fn new(seed: u64, threads: bool) -> Self {
        Self::on(None, seed, threads)
    }

    /// One for so many MPI ranks, which must all check it together. Their frames get held back.
    pub fn on_ranks(ranks: usize, seed: u64) -> Self {
        let mut case = Self::on(Some(ranks as u32), seed, true);
        (case.settings.platform, case.options.trace) = (Platform::mpi(), None);
        Self { checkpoint: None, ..case }
    }

    /// With a fault that the test must catch, if one is given.
    pub fn with(mut self, fault: Option<Fault>) -> Self {
        self.faults.list.extend(fault);
        self
    }

    fn on(ranks: Option<u32>, seed: u64, threads: bool) -> Self {
        let random = &mut Random::new(seed, 1 << 33);
        let most = if random.chance(0.05) { MAX_THREADS as u32 } else { 8 };
        let processors = ranks.unwrap_or_else(|| 1 + random.below(most));
        let subject = Subject::random(random, processors, ranks.is_some());
        let model = &subject.built.model;
        let protocol = cases::protocol(random, processors, model.saves_incrementally(), !threads);
        let mut settings = Settings {
            seed,
            end_time: Some(subject.end_time),
            is_end_time_chosen: random.chance(0.5),
            warm_up: [None, Some(WarmUp::Auto), Some(WarmUp::Until(subject.end_time / 3.0))]
                [(seed % 3) as usize],
            protocol: scenario::read_protocol(protocol).expect("it is a valid protocol"),
            platform: parse(cases::platform(random, processors, !threads)),
            partition: parse(cases::partition(random, model.lps(), processors)),
            memory_budget: None,
        };
        // Only with all options as they come do events go unsaved, which chance would seldom give.
        if threads && random.chance(0.25) {
            let kind = ["time-warp", "elastic", "window"][random.below(3) as usize];
            settings.protocol = parse(json!({ "kind": kind }));
        }
        let options = Options {
            skip_work: true,
            trace: random.chance(0.1).then_some(500),
            check_rollback: random.chance(0.05),
            ..Options::default()
        };
        let list = [
            (options.trace.is_none() && random.chance(0.6)).then_some(Fault::Remapping),
            (threads && random.chance(0.75)).then_some(Fault::ForcedSafeEvents),
            (threads && random.chance(0.3)).then_some(Fault::UnevenSnapshots),
        ];
        let saves_incrementally = model.saves_incrementally();
        let faults = Faults {
            stalls: threads,
            ranks,
            saves_incrementally,
            ..Faults::new(seed, list.into_iter().flatten())
        };
        // One processor cannot take over from ranks, or in a trace, so those need more.
        let is_fixed = ranks.is_some() || options.trace.is_some();
        let room = random.chance(0.3).then(|| [1, 2, 8, 40][random.below(4) as usize]);
        let room = room.map(|room| if is_fixed { 40 * u64::from(processors) } else { room });
        let checkpoint = (model.codec().is_some()
            && options.trace.is_none()
            && random.chance(0.25))
        .then(|| (parse(cases::platform(random, processors, true)), random.exponential(300.0)));
        Self { subject, settings, options, faults, room, checkpoint }
    }

    /// Its model's name and its settings, as JSON.
    pub fn describe(&self) -> Value {
        let mut description = json!(self.settings);
        description["model"] = self.subject.name.as_str().into();
        description["room"] = json!(self.room);
        description["checkpoint"] = json!(self.checkpoint);
        description
    }

    /// Gives the result if it agrees with the sequential run, and otherwise what went wrong.
    pub fn check(mut self) -> Result<Report, String> {
        self.settings.memory_budget = None;
        let sequential = Settings { platform: Platform::sequential(), ..self.settings.clone() };
        let plain = Options { skip_work: true, ..Options::default() };
        let expected = finish(start(self.subject.built.model.clone(), &sequential, &plain))?;
        // Ranks must come to one budget, which a figure from a real clock might not give them.
        let peak = match self.settings.platform {
            Platform::Mpi(_) => 8192 * self.subject.built.model.lps() as u64,
            _ => expected.totals.peak_bytes,
        };
        self.settings.memory_budget = self.room.map(|room| room * peak + (room - 1) * 16_384);
        let mut found = finish(self.begin());
        // Null messages alone are rightly refused for a cycle without lookahead.
        if let (Err(reason), engine::Protocol::ChandyMisra(protocol)) =
            (&found, &mut self.settings.protocol)
            && reason.contains("zero lookahead")
        {
            protocol.reduction = true;
            found = finish(self.begin());
        }
        // With no room at all, a peak that the sequential run passed between two looks may show.
        if self.room == Some(1) && found.as_ref().is_err_and(|it| it.contains("memory budget")) {
            return Self { room: Some(2), ..self }.check();
        }
        let found = found?;
        if let Some(part) = difference(&found, &expected) {
            return Err(format!("it differs from the sequential run in its {part}"));
        } else if found.has_note(NoteKind::LookaheadViolation) {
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

    fn begin(&self) -> Result<Run> {
        let model = || self.subject.built.model.clone();
        let options = || self.faults.added_to(self.options.clone());
        let mut chunks = Vec::new();
        if let Some((platform, steps)) = self.checkpoint.clone() {
            let mut options = options();
            options.work_limit = Some((steps, 0.0));
            let mut run =
                start(model(), &Settings { platform, ..self.settings.clone() }, &options)?;
            while !run.advance() {}
            run.checkpoint(&mut |chunk| chunks.push(chunk))?;
            if chunks.is_empty() {
                run.finish()?;
            }
        }
        resume(model(), &self.settings, &options(), (!chunks.is_empty()).then(|| chunks.into()))
    }
}

fn finish(run: Result<Run>) -> Result<Report, String> {
    let mut run = run.map_err(|error| error.to_string())?;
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
            let Counters { committed_events, executed_events, max_undelivered, .. } = report.totals;
            Err(format!(
                "it hung, with {committed_events} of {executed_events} events committed and up to {max_undelivered} sends undelivered"
            ))
        }
        outcome => outcome.map_err(|error| error.to_string()),
    }
}
