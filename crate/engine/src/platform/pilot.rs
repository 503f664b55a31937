//! A look at a model's first events, to tell whether threads could only take turns on it.
//!
//! Handing over between cores takes as long as ten fine events, so a single chain of them runs
//! several times slower on two threads than on one, under any protocol.

use std::sync::Arc;

use kernel::{AnyModel, Deed, Engine, Pace, Permit, Placement, Prices, Saving, Setup};
use model::Seconds;

const EVENTS: u32 = 2048;
/// After this many, a model that is plainly no chain is let go.
const FIRST_EVENTS: u32 = 256;
/// Events that take longer than this in all are coarse enough to bear a hand-over.
pub(super) const PATIENCE: Seconds = Seconds(5e-3);
/// A model that needs more to start is not worth starting twice.
const MOST_BYTES: u64 = 1 << 18;

/// Whether the model starts as one long chain of fine events.
pub(super) fn finds_one_chain(
    model: &Arc<dyn AnyModel>,
    seed: u64,
    end_time: f64,
    patience: Seconds,
) -> bool {
    if model.lps() as u64 > MOST_BYTES {
        return false;
    }
    let setup = Setup {
        seed,
        end_time,
        saving: Saving::Never,
        lazy_cancellation: false,
        lazy_rollback: false,
        // Declared work is added up, not done.
        pace: Pace::Simulated(Prices::default()),
        keeps_deeds: true,
        counts_per_lp: false,
        rehearses: false,
    };
    let together = Arc::new(Placement::new(&vec![0; model.lps()], 1));
    let kernels = model.start(&together, setup, MOST_BYTES, &|_| Vec::new());
    kernels.is_ok_and(|mut kernels| follow(&mut *kernels[0], patience))
}

/// In a chain, each event that sends anything was sent by the last that did. A few dead ends, such
/// as the end of a service, may hang from each link.
fn follow(engine: &mut dyn Engine, patience: Seconds) -> bool {
    let start = Seconds::now();
    let (mut last_sent, mut senders, mut links) = (Vec::new(), 0, 0);
    for events in 1..=EVENTS {
        engine.execute(Permit { budget: 1, ..Permit::UNLIMITED });
        if let Some(Deed::Executed { envelope, sent, .. }) = engine.take_deeds().pop()
            && !sent.is_empty()
        {
            senders += 1;
            links += u32::from(last_sent.contains(&envelope));
            last_sent = sent;
        }
        let is_chain = 10 * links >= 9 * senders && 4 * senders >= events;
        let is_fine = start.elapsed() + engine.tally().forward < patience;
        if !is_fine || engine.fault().is_some() || events >= FIRST_EVENTS && !is_chain {
            return false;
        }
    }
    engine.status().next.time().is_finite()
}

#[cfg(test)]
mod tests {
    use model::{Context, Links, Model};

    use super::*;

    /// Passes tokens between two LPs. Each hop also sends some events that lead nowhere.
    struct Relay {
        tokens: u32,
        dead_ends: u32,
        work: f64,
    }

    impl Model for Relay {
        type State = ();
        type Event = bool;

        fn lps(&self) -> usize {
            2
        }

        fn links(&self) -> Links {
            Links::all(0.0)
        }

        fn start(&self, context: &mut Context<bool>) {
            (context.lp()..self.tokens).step_by(2).for_each(|_| _ = context.schedule(1.0, true));
        }

        fn handle(&self, (): &mut (), &is_token: &bool, context: &mut Context<bool>) {
            if is_token {
                let (other, delay) = (1 - context.lp(), context.random().exponential(1.0));
                context.work(self.work);
                context.send(other, delay, true);
                (0..self.dead_ends).for_each(|_| context.send(other, delay, false));
            }
        }
    }

    #[test]
    fn only_a_long_chain_of_fine_events_counts() {
        // So patient that only declared work can use it up.
        let is_chain = |tokens, dead_ends, work, end_time| {
            finds_one_chain(
                &kernel::erase(Relay { tokens, dead_ends, work }),
                0,
                end_time,
                Seconds(1e6),
            )
        };
        assert!(is_chain(1, 0, 0.0, 1e9));
        assert!(is_chain(1, 2, 0.0, 1e9));
        assert!(!is_chain(2, 0, 0.0, 1e9), "two tokens can run side by side");
        assert!(!is_chain(1, 8, 0.0, 1e9), "so can many dead ends");
        assert!(!is_chain(1, 0, 1e4, 1e9), "coarse events bear a hand-over");
        assert!(!is_chain(1, 0, 0.0, 1500.0), "a short run has nothing to gain");
    }
}
