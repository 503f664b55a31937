//! Before a snapshot, the processors that lag catch up with the leader.
//!
//! Events that take coasting forward are dear to undo, and safe events cannot be undone at all.

use model::{Key, Seconds};

use super::transport::ThreadTransport;
use crate::platform::driver::LONGEST_WAIT_FOR_EVEN_SNAPSHOT;
use crate::platform::worker::Worker;

/// It is useful work, unless the leader is hopelessly far ahead.
const LONGEST_CATCH_UP: Seconds = Seconds(12e-3);
/// An uneven snapshot leaves the run no defence against a false lookahead. To avoid one it takes so
/// many steps even on a busy machine, if they fit in so long.
const LONGEST_CATCH_UP_IF_UNEVEN: (u32, Seconds) = (256, LONGEST_WAIT_FOR_EVEN_SNAPSHOT);

fn gvt(all: &Worker<ThreadTransport>) -> Key {
    all.processors.iter().map(|it| it.0.gvt()).fold(Key::ZERO, Key::max)
}

/// The furthest that safe events have taken any processor beyond GVT. A snapshot would be uneven.
pub(super) fn furthest_commit(all: &Worker<ThreadTransport>) -> Option<Key> {
    let gvt = gvt(all);
    all.processors.iter().filter_map(|it| it.0.committed_beyond(gvt)).max()
}

pub(super) fn catch_up(all: &mut Worker<ThreadTransport>) {
    let dear = all.processors.iter().filter_map(|it| it.0.kernel.latest_dear_to_undo()).max();
    let Some(horizon) = dear.max(furthest_commit(all)) else { return };
    all.processors.iter_mut().for_each(|it| it.0.go_no_further_than(horizon));
    let start = Seconds::now();
    for step in 0.. {
        let is_uneven = step < LONGEST_CATCH_UP_IF_UNEVEN.0 && furthest_commit(all).is_some();
        let longest = if is_uneven { LONGEST_CATCH_UP_IF_UNEVEN.1 } else { LONGEST_CATCH_UP };
        if start.elapsed() > longest || gvt(all) > horizon || !all.step() {
            return;
        }
    }
}
