//! Setting a run up.

use std::sync::Arc;

use kernel::{AnyCut, AnyModel};
use model::limits::MAX_LPS;
use model::{Clock, Digest, Error, FORMAT_VERSION, Links, Report, Result, Seconds};
use serde_json::{Value, json};

use super::books::Books;
use super::checkpoint::{Bookmark, Checkpoint};
use super::course::{Course, Stage};
use super::in_order::refuse_sharing;
use super::progress::Run;
use super::settings::Settings;
use super::spread::with_share;
use crate::governor::{Governor, Measured, Order, RandomCuts, Remit};
use crate::partition::{Effort, Partition};
use crate::platform::Platform;
use crate::platform::driver::{Scaling, Timeline};
use crate::processor::grain;
use crate::seam::options::Options;
use crate::seam::ranks::Ranks;
use crate::seam::tuning::Timing;

/// The processor of each LP at the start, on as many processors as the run may use.
pub fn assignment(model: &dyn AnyModel, settings: &Settings) -> Result<Vec<u16>> {
    let (mut settings, links) = (settings.clone(), model.links());
    let processors = settings.fit_to_machine(&mut Vec::new())?.processors;
    assign(check(model.lps(), &links)?, &links, &settings, processors, true)
}

pub fn start(model: Arc<dyn AnyModel>, settings: &Settings, options: &Options) -> Result<Run> {
    let mut prepared = agree(prepare(&*model, settings, options), settings, options)?;
    let first_cut = move |course: &Course, assignment: &[u16]| {
        let Settings { seed, end_time, .. } = course.settings;
        let (end_time, budget) =
            (end_time.unwrap_or(f64::INFINITY), course.settings.memory_budget());
        let cut = with_share(course.machinery.ranks(), assignment, |share| {
            course.agree(model.start(seed, end_time, budget, share))
        });
        Ok((cut?, Bookmark::default()))
    };
    let (cut, bookmark) = first_cut(&prepared.course, &prepared.stage.order.assignment)?;
    prepared.course.origin = Some(Box::new(first_cut));
    prepared.launch(cut, bookmark)
}

/// Goes on from the pieces that [`Run::checkpoint`] gave for the same model, seed and end time.
pub fn resume(
    model: Arc<dyn AnyModel>,
    settings: &Settings,
    options: &Options,
    checkpoint: Checkpoint,
) -> Result<Run> {
    let mut prepared = agree(prepare(&*model, settings, options), settings, options)?;
    let Prepared { course, stage, notes, .. } = &mut prepared;
    let (cut, bookmark) = course.read_checkpoint(&checkpoint, &stage.order.assignment)?;
    course.origin = Some(checkpoint.into_origin());
    *stage = course.stage(stage.order.clone(), &course.links, bookmark.time)?;
    let bookmark = bookmark.on(course.settings.platform.clock(), notes);
    prepared.launch(cut, bookmark)
}

/// The ranks that must all start a run with these settings, if it is one on ranks.
pub fn ranks_of(platform: &Platform, options: &Options) -> Option<Ranks> {
    let is_spread = !cfg!(target_family = "wasm") && matches!(platform, Platform::Mpi(_));
    (is_spread && !options.critical_path).then(Ranks::here)?
}

/// Ranks go on only if all can, and have made the same of the model.
fn agree(own: Result<Prepared>, settings: &Settings, options: &Options) -> Result<Prepared> {
    let Some(ranks) = ranks_of(&settings.platform, options) else { return own };
    let prepared = ranks.agree(own)?;
    let made = (&prepared.stage.order.assignment, &prepared.course.links.arcs);
    let hash = Digest::default().value(&made).hash;
    let reason = format!("rank {} builds it with other LPs or links than rank 0", ranks.own);
    let is_same = ranks.broadcast(hash) == hash;
    ranks.agree(if is_same { Ok(prepared) } else { Err(Error::at("model", reason)) })
}

/// A run with all but its cut.
struct Prepared {
    course: Course,
    stage: Stage,
    scaling: Scaling,
    books: Books,
    /// Present if a governor is to watch the run.
    remit: Option<Remit>,
    notes: Vec<String>,
}

fn prepare(model: &dyn AnyModel, settings: &Settings, options: &Options) -> Result<Prepared> {
    let (mut settings, mut notes) = (settings.clone(), Vec::new());
    let links = if model.lps() <= MAX_LPS { model.links() } else { Links::default() };
    let lps = check(model.lps(), &links)?;
    if options.critical_path {
        settings.platform = settings.platform.one_virtual_processor();
    }
    let mut machinery = settings.fit_to_machine(&mut notes)?;
    if options.trace.is_some() && settings.platform.clock() == Clock::Virtual {
        (machinery.batch, machinery.step_cost) = (Seconds::ZERO, Seconds::ZERO);
    }
    let most = machinery.processors;
    // A trace numbers events by their processors, and a list is for one number of them.
    let may_cut = options.trace.is_none() && !options.critical_path;
    let finds_count = may_cut
        && settings.platform.finds_its_processors()
        && !matches!(settings.partition, Partition::Explicit(_));
    let profiles = may_cut && settings.partition == Partition::Auto && most > 1 && lps > 2;
    let (processors, clock) = (if finds_count { 1 } else { most }, settings.platform.clock());
    let order = Order {
        processors,
        assignment: assign(lps, &links, &settings, processors, may_cut)?,
        in_order: finds_count || options.critical_path || !machinery.runs_protocols,
        saving: None,
        reason: "",
    };
    if !finds_count {
        settings.platform.backend_mut().found_processors(processors);
    }
    let course = Course {
        settings,
        options: options.clone(),
        machinery,
        links,
        wire: model.wire(),
        saves_incrementally: model.saves_incrementally(),
        profiles,
        origin: None,
    };
    if machinery.ranks().is_some() {
        course.wire_to("run on ranks")?;
        if options.trace.is_some() {
            let reason = "ranks have no clock in common, which a trace of the processors needs; \
                          take one on threads or on the virtual platform";
            return Err(Error::at("platform.kind", reason));
        }
    }
    let stage = course.stage(order, &course.links, 0.0)?;

    // The protocol's parameters are checked now, though the run may never come to use them.
    let without_lps = |processors| {
        let order =
            Order { processors, assignment: Vec::new(), in_order: false, saving: None, reason: "" };
        course.stage(order, &Links::arcs([]), 0.0)
    };
    let widest = finds_count.then(|| without_lps(most)).transpose()?;
    let ladder = finds_count.then(|| {
        let counts = (1..).map(|step| 1 << step).take_while(|&count| count < most.min(lps));
        let counts = counts.chain([most.min(lps)]);
        [1].into_iter()
            .chain(counts.filter(|&count| count > 1 && without_lps(count).is_ok()))
            .collect()
    });
    let deployment = &widest.as_ref().unwrap_or(&stage).deployment;
    let Course { settings, .. } = &course;
    let timing = Timing::of_batches(machinery.batch, grain(machinery.batch, most.max(2)));
    let scaling = Scaling::new(deployment.tuning, most, timing);
    let books =
        Books::new(widest.as_ref().map_or(Vec::new(), |_| deployment.policies[0].figures()));
    let remit = (finds_count || profiles && lps > most).then(|| Remit {
        ladder,
        partition: settings.partition.clone(),
        clock,
        lps,
        processors: most,
        batch: machinery.batch,
        start_time: 0.0,
        end_time: settings.end_time,
        message_cost: machinery.message_cost,
    });
    Ok(Prepared { course, stage, scaling, books, remit, notes })
}

impl Prepared {
    fn launch(self, mut cut: Box<dyn AnyCut>, bookmark: Bookmark) -> Result<Run> {
        let Self { course, stage, scaling, mut books, remit, mut notes } = self;
        course.agree(refuse_sharing(&stage, &*cut))?;
        let fixed = course.machinery.ranks().map(|ranks| ranks.count as u32);
        let governor: Option<Box<dyn Governor>> = match (course.options.random_cuts, remit) {
            _ if course.follows() => None,
            (Some(seed), _) => {
                Some(Box::new(RandomCuts::new(seed, course.saves_incrementally, fixed)))
            }
            (_, Some(remit)) => {
                Some(Box::new(Measured::new(Remit { start_time: bookmark.time, ..remit })))
            }
            (None, None) => None,
        };
        let leg = course.launch(stage, &mut *cut, scaling, false, &mut notes);
        let mut report = Report::default();
        (report.version, report.scenario) = (FORMAT_VERSION, scenario(&course.settings));
        (report.clock, report.notes) = (course.settings.platform.clock(), notes);
        let timeline = Timeline { base: bookmark.sample(), ..Timeline::default() };
        books.brought_forward = (bookmark.totals, bookmark.seconds);
        let (leg, end) = (Some(leg), Default::default());
        Ok(Run {
            course,
            cut,
            leg,
            governor,
            timeline,
            books,
            report,
            end,
            over: false,
            is_cancelled: false,
            began: Seconds::now(),
        })
    }
}

fn scenario(settings: &Settings) -> Value {
    let mut scenario = json!({ "version": FORMAT_VERSION, "model": null });
    if let (Some(scenario), Value::Object(fields)) = (scenario.as_object_mut(), json!(settings)) {
        scenario.extend(fields);
    }
    scenario
}

/// Gives the number of LPs, if that and the links are in order.
pub(super) fn check(lps: usize, links: &Links) -> Result<usize> {
    if lps > MAX_LPS {
        return Err(Error::at(
            "model",
            format!("it has {lps} LPs, and the limit is 1,048,576 LPs"),
        ));
    }
    let lookaheads = links.arcs.iter().map(|arc| arc.2).chain(links.all).chain(links.announced);
    if let Some(wrong) = lookaheads.chain([links.notice]).find(|time| time.is_nan() || *time < 0.0)
    {
        return Err(Error::at(
            "model",
            format!("a link has the lookahead or notice {wrong}; it must be 0 or more"),
        ));
    }
    if let Some((from, to, _)) = links.arcs.iter().find(|arc| arc.0.max(arc.1) as usize >= lps) {
        return Err(Error::at(
            "model",
            format!("it links LP {from} to LP {to}, but has only {lps} LPs"),
        ));
    }
    Ok(lps)
}

fn assign(
    lps: usize,
    links: &Links,
    settings: &Settings,
    processors: usize,
    may_cut: bool,
) -> Result<Vec<u16>> {
    let is_awaited = may_cut && settings.platform.clock() == Clock::Real;
    let effort = if is_awaited { Effort::Quick } else { Effort::Thorough };
    match processors {
        1 => Ok(vec![0; lps]),
        _ => settings.partition.assign(lps, &links.arcs, processors, effort),
    }
}
