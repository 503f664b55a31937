//! Ctrl-C: the first asks the work to stop and report, and the second ends the process.

use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

static FIRST: OnceLock<Instant> = OnceLock::new();

/// Tools such as `timeout` deliver one request as two signals.
const SAME_REQUEST: Duration = Duration::from_millis(250);

/// Whether the user has asked to stop. Until this is first called, Ctrl-C ends the process.
pub fn requested() -> bool {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler Ctrl-C still ends the process, only with no report.
        let _ = ctrlc::set_handler(|| {
            if FIRST.get_or_init(Instant::now).elapsed() > SAME_REQUEST {
                std::process::exit(130);
            }
        });
    });
    FIRST.get().is_some()
}
