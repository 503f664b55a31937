//! Ctrl-C and SIGTERM ask the work to stop and report. A second Ctrl-C ends the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once, OnceLock};
use std::time::{Duration, Instant};

static FIRST: OnceLock<Instant> = OnceLock::new();
static TERMINATED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Tools such as `timeout` deliver one request as two signals.
const SAME_REQUEST: Duration = Duration::from_millis(250);

/// Whether the user has asked to stop, at this rank or another.
pub fn requested() -> bool {
    crate::ranks::attend();
    signalled()
}

/// Has the effect of SIGTERM.
pub fn request() {
    TERMINATED.store(true, Ordering::Relaxed);
}

/// Until this is first called, Ctrl-C ends the process.
pub fn signalled() -> bool {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // `ctrlc` could take SIGTERM too, but only with SIGHUP, which would defeat `nohup`.
        let _ = signal_hook::flag::register(signal_hook::consts::SIGTERM, TERMINATED.clone());
        // Without a handler Ctrl-C still ends the process, only with no report.
        let _ = ctrlc::set_handler(|| {
            if FIRST.get_or_init(Instant::now).elapsed() > SAME_REQUEST {
                std::process::exit(130);
            }
        });
    });
    FIRST.get().is_some() || TERMINATED.load(Ordering::Relaxed)
}
