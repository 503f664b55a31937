//! What a script's model looks like at any logical time.
//!
//! It comes from executing the events once more, in order. So it is the committed history under
//! every protocol, and a run that nobody watches does nothing for it.

mod floor;
mod playback;

use model::{Lp, Result};
use serde::{Deserialize, Serialize};

use self::floor::{Floor, Followed, Place};
use self::playback::Playback;
use crate::ScriptKind;
use crate::value::tag;

const MOST_TRAVELLERS: usize = 5000;
/// No map is drawn of more.
const MOST_LPS: usize = 40_000;
const MOST_VARIABLES: usize = 100;
/// The events from which the usual time between two is taken.
const SAMPLE_EVENTS: u64 = 2000;

/// A model that can be looked at, at any time and in any order.
pub struct Picture {
    playback: Playback,
    /// The usual logical time between two events of one LP.
    pub pace: f64,
}

/// What is to be shown.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Focus {
    /// All events up to and at this time have happened.
    pub time: f64,
    /// The LP whose inside is shown, unless the followed process is at another.
    pub lp: Lp,
    /// The number of a process.
    pub followed: Option<u32>,
    /// What to give the value of at each LP. By default a queue.
    pub variable: Option<String>,
}

/// The model at one time.
#[derive(Debug, Serialize)]
pub struct Frame {
    /// Short of the one that was asked for, if that takes more events than were allowed.
    time: f64,
    /// Whether no event is left, before the end time or at all.
    is_over: bool,
    /// Of the event at which the history ends.
    error: Option<String>,
    events: u64,
    lp: Lp,
    /// What `start` returned there.
    state: String,
    places: Vec<Place>,
    /// The generator of each process of a token, by the last number of the token.
    generators: Vec<String>,
    followed: Option<Followed>,
    /// From, to, the share of the way that is done, and the number of its process or 0.
    travellers: Vec<(Lp, Lp, f32, u32)>,
    /// Statistics, and the numbers and lengths in the state.
    variables: Vec<String>,
    variable: Option<String>,
    values: Vec<Option<f64>>,
}

impl Picture {
    /// `end_time` may be infinite.
    pub fn new(kind: &mut ScriptKind, seed: u64, end_time: f64) -> Result<Self> {
        let mut playback = Playback::new(kind.script()?.0, seed, end_time);
        let lps = playback.now.lps.len() as f64;
        let time = playback.seek(end_time.min(f64::MAX), SAMPLE_EVENTS + 4 * lps as u64);
        let last = if playback.is_over() { playback.now.last_event } else { time };
        let pace = Some(last * lps / playback.now.events as f64).filter(|it| it.is_normal());
        Ok(Self { playback, pace: pace.unwrap_or(1.0) })
    }

    /// Executes at most so many events on the way there.
    pub fn frame(&mut self, focus: &Focus, most_events: u64) -> Frame {
        let time = self.playback.seek(focus.time, most_events);
        let Playback { script, now, .. } = &self.playback;
        let mut lp = focus.lp.min(now.lps.len() as Lp - 1);
        let on_the_way = || now.pending.iter().filter(|it| it.to != it.key.source());
        let mut followed = None;
        if let Some(id) = focus.followed {
            let has_it = |&lp: &Lp| floor::has_process(&now.lps[lp as usize].0, id);
            lp = [lp].into_iter().chain(0..now.lps.len() as Lp).find(has_it).unwrap_or(lp);
            let moving = on_the_way().find(|it| floor::traveller(&it.payload) == id);
            followed = moving.map(|it| Followed::moving(script, &it.payload, it.to));
        }
        let travellers = on_the_way().take(MOST_TRAVELLERS).map(|it| {
            let sent = f64::from_bits(it.key.sent_bits);
            let share = ((time - sent) / (it.key.time() - sent)).clamp(0.0, 1.0).max(0.0);
            (it.key.source(), it.to, share as f32, floor::traveller(&it.payload))
        });
        let floor = Floor::of(script, &now.lps[lp as usize].0);
        let fields = floor.fields().into_iter().map(|name| format!("state.{name}"));
        let mut variables: Vec<_> =
            now.collector.names().chain(fields).take(MOST_VARIABLES).collect();
        variables.dedup();
        let usual =
            || variables.iter().find(|it| it.contains("queue")).or(variables.first()).cloned();
        let variable = focus.variable.clone().or_else(usual);
        let (places, generators) = floor.places();
        Frame {
            time,
            is_over: self.playback.is_over(),
            error: now.error.clone(),
            events: now.events,
            lp,
            state: floor.state(),
            places,
            generators,
            followed: followed.or_else(|| floor.followed(focus.followed?)),
            travellers: travellers.collect(),
            values: variable.as_deref().map(|name| self.values(name)).unwrap_or_default(),
            variables,
            variable,
        }
    }

    fn values(&self, variable: &str) -> Vec<Option<f64>> {
        let Playback { script, now, .. } = &self.playback;
        let statistic = now.collector.latest(variable, now.lps.len().min(MOST_LPS));
        let field = variable.strip_prefix("state.").and_then(|name| {
            script.module.frozen.strings.get(&*Vec::from_iter(name.encode_utf16()))
        });
        let of_state = |state: &crate::State| {
            let own = Some(state.own()).filter(|it| it.tag() == tag::OBJECT && it.is_local())?;
            let pair = crate::heap::live_pairs(&state.words, own)
                .find(|pair| Some(pair[0]) == field.map(|it| it.0))?;
            floor::size(&state.words, crate::value::Value(pair[1]))
        };
        now.lps.iter().zip(statistic).map(|(lp, value)| value.or_else(|| of_state(&lp.0))).collect()
    }
}
