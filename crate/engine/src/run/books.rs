//! The counters of a run, summed over its legs.

use std::collections::BTreeMap;

use model::{Counters, Report, Seconds};

use crate::processor::Statement;
use crate::seam::policy::Figure;

type Figures = Vec<(String, Figure)>;

#[derive(Default)]
struct Page {
    counters: Counters,
    figures: Figures,
    /// Saved states summed over executions.
    saved_states: f64,
    /// For how long the processor took part.
    seconds: Seconds,
}

pub(super) struct Books {
    pages: Vec<Page>,
    /// The most saved states and bytes that the reduction showed at once.
    peaks: (u64, u64),
    /// The totals and the seconds before the checkpoint from which the run was resumed.
    pub brought_forward: (Counters, f64),
}

impl Books {
    /// `figures` are the protocol's before it has done anything, in case it never gets to.
    pub fn new(figures: Vec<(&str, Figure)>) -> Self {
        let figures = figures.into_iter().map(|(name, figure)| (name.into(), figure)).collect();
        let pages = vec![Page { figures, ..Page::default() }];
        Self { pages, peaks: (0, 0), brought_forward: Default::default() }
    }

    /// Forgets all but what was brought forward.
    pub fn start_again(&mut self) {
        self.pages.clear();
    }

    /// The totals so far, but for those that only the end gives.
    pub fn carried_forward(&self) -> Counters {
        let mut totals = self.brought_forward.0.clone();
        self.pages.iter().for_each(|page| add(&mut totals, &page.counters));
        totals
    }

    /// Enters one processor's leg, which took `seconds`.
    pub fn enter(&mut self, at: usize, statement: Statement, seconds: Seconds) {
        let Statement { counters, figures, saved_states, run_peaks } = statement;
        self.peaks = (self.peaks.0.max(run_peaks.0), self.peaks.1.max(run_peaks.1));
        self.pages.resize_with(self.pages.len().max(at + 1), Page::default);
        if at == 0 && !figures.is_empty() {
            // A least is the state at the end of a leg, which the next one outdates.
            let is_lasting = |figure: &(_, Figure)| !matches!(figure.1, Figure::Least(_));
            self.pages.iter_mut().for_each(|page| page.figures.retain(is_lasting));
        }
        let page = &mut self.pages[at];
        add(&mut page.counters, &counters);
        page.figures = combine(page.figures.iter().chain(&figures)).into_iter().collect();
        page.saved_states += saved_states;
        page.seconds += seconds;
    }

    pub fn close(self, report: &mut Report) {
        let named = |figures: BTreeMap<String, Figure>| {
            figures.into_iter().map(|(name, figure)| (name, figure.value())).collect()
        };
        let totals = &mut report.totals;
        totals.protocol = named(combine(self.pages.iter().flat_map(|page| &page.figures)));
        (totals.max_saved_states, totals.peak_bytes) = self.peaks;
        add(totals, &self.brought_forward.0);
        let sitting = report.completion_seconds - self.brought_forward.1;
        for Page { mut counters, figures, saved_states, seconds } in self.pages {
            counters.protocol = named(combine(&figures));
            counters.mean_saved_states = saved_states / counters.executed_events.max(1) as f64;
            counters.idle_seconds += (sitting - seconds.0).max(0.0);
            add(totals, &counters);
            report.processors.push(counters);
        }
    }
}

fn add(total: &mut Counters, more: &Counters) {
    macro_rules! fold {
        (sum: $($summed:ident),*; most: $($largest:ident),*) => {
            $(total.$summed += more.$summed;)*
            $(total.$largest = total.$largest.max(more.$largest);)*
        };
    }
    fold! {
        sum: committed_events, executed_events, rolled_back_events, coasted_events, rollbacks,
            messages, antimessages, null_messages, event_seconds, rollback_seconds,
            communication_seconds, wait_seconds, idle_seconds, mean_saved_states;
        most: max_rollback_depth, max_undelivered, max_saved_states, peak_bytes
    }
    total.mean_rollback_depth = total.rolled_back_events as f64 / total.rollbacks.max(1) as f64;
}

fn combine<'a>(
    figures: impl IntoIterator<Item = &'a (String, Figure)>,
) -> BTreeMap<String, Figure> {
    let mut combined = BTreeMap::new();
    for &(ref name, figure) in figures {
        combined
            .entry(name.clone())
            .and_modify(|so_far: &mut Figure| *so_far = so_far.and(figure))
            .or_insert(figure);
    }
    combined
}
