//! Ctrl-C and SIGTERM ask the work to stop and report. A second Ctrl-C ends the process.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock, Once};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static RECEIVED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Tools such as `timeout` deliver one request as two signals.
const SAME_REQUEST: Duration = Duration::from_millis(250);
const LOOK_EVERY: Duration = Duration::from_millis(100);

/// Has the effect of SIGTERM.
pub fn request() {
    RECEIVED.store(true, Relaxed);
}

/// Until this is first called, a signal ends the process.
pub fn signalled() -> bool {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(|| {
        let (first, ends_process) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
        // Without a handler a signal still ends the process, only with no report.
        _ = flag::register_conditional_shutdown(SIGINT, 130, ends_process.clone());
        for (signal, flag) in [(SIGINT, &first), (SIGINT, &RECEIVED), (SIGTERM, &RECEIVED)] {
            _ = flag::register(signal, flag.clone());
        }
        // The work cannot be asked to do this: a second Ctrl-C is for when it is stuck.
        _ = thread::Builder::new().spawn(move || {
            while !first.load(Relaxed) {
                thread::sleep(LOOK_EVERY);
            }
            thread::sleep(SAME_REQUEST);
            ends_process.store(true, Relaxed);
        });
    });
    RECEIVED.load(Relaxed)
}
