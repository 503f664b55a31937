//! What a caller can do with a run in progress.

use model::{NoteKind, Progress, Result, Seconds};
use serde_json::Value;

use super::state::{Purpose, Run, State};
use super::warnings;
use crate::platform::driver::LONGEST_SLICE;
use crate::protocol::Scale;
use crate::snapshot::Checkpoint;

impl Run {
    /// Works for about 20 ms, and gives whether the run is over. Call it again soon, since the other
    /// threads of a run soon have to wait for the caller's.
    pub fn advance(&mut self) -> bool {
        let is_over = |run: &Self| run.is_cancelled || !matches!(run.state, State::Running(_));
        let start = Seconds::now();
        while !is_over(self) && start.elapsed() < LONGEST_SLICE * 0.5 {
            self.drive(None, &mut drop);
        }
        is_over(self)
    }

    /// How far the run has got.
    pub fn progress(&mut self) -> Progress {
        let (mut progress, config) = (Progress::default(), &self.config);
        progress.sample = match &mut self.state {
            State::Running(driver) => {
                self.metrics.sample(driver.now(), self.scaling.current(), &driver.read())
            }
            _ => self.metrics.last.clone(),
        };
        progress.sample.peak_bytes = progress.sample.bytes;
        progress.fraction = config.end_time().map(|end| (progress.sample.gvt / end).min(1.0));
        let (samples, protocol) =
            (self.metrics.series.samples(), &self.report.scenario["protocol"]);
        // The tuner undoes much on purpose where processors would only wait for the network.
        let is_meant = config.hardware.has_late_reduction && protocol["scale"] == "auto";
        let is_elastic = protocol["kind"] == "elastic";
        progress.warning = warnings::thrashing(samples, self.began.elapsed(), is_elastic)
            .filter(|_| !is_meant)
            .or_else(|| warnings::growth(samples, config.end_time(), config.memory_budget));
        progress
    }

    /// Makes [`finish`](Self::finish) stop the run where it is, and give what is committed.
    pub fn cancel(&mut self) {
        self.is_cancelled = true;
    }

    /// Changes the scaling factor s of a protocol that has one. `None` hands it to the tuner.
    pub fn set_scale(&mut self, scale: Option<f64>) {
        let valid = scale.filter(|scale| *scale >= 0.0 && scale.is_finite());
        self.scaling.set(valid.map_or(Scale::Auto, Scale::Fixed));
        let note = "The scaling factor was changed during the run; the series has its course.";
        self.report.note(NoteKind::ScaleChanged, note.into());
    }

    /// Refuses a model that can have no checkpoints.
    #[doc(hidden)]
    pub fn can_checkpoint(&self) -> Result<()> {
        self.config.codec_to("have checkpoints").map(drop)
    }

    /// Gives `put` the chunks of a checkpoint, and goes on. It gets none if the run proves to be over.
    #[doc(hidden)]
    pub fn checkpoint(&mut self, put: &mut dyn FnMut(Vec<u8>)) -> Result<()> {
        self.can_checkpoint()?;
        self.drive(Some(Purpose::Checkpoint), put);
        match &self.state {
            State::BrokenDown(error) => Err(error.clone()),
            _ => self.checkpoint_error.take().map_or(Ok(()), Err),
        }
    }

    /// Says where the checkpoint that was taken last can be read, so that a restart keeps its progress.
    #[doc(hidden)]
    pub fn restart_from(&mut self, checkpoint: Checkpoint) {
        self.checkpoint = Some(checkpoint);
    }

    /// Gives the result the parameters of its model, and what was noted in building it.
    #[doc(hidden)]
    pub fn describe_model(&mut self, model: Value, notes: Vec<String>) {
        let later = std::mem::take(&mut self.report.notes);
        notes.into_iter().for_each(|note| self.report.note(NoteKind::Model, note));
        self.report.notes.extend(later);
        self.report.scenario["model"] = model;
    }

    /// Gives the result the scenario's `fork`.
    #[doc(hidden)]
    pub fn describe_fork(&mut self, fork: Value) {
        self.report.scenario["fork"] = fork;
    }
}
