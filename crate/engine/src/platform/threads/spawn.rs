//! Where threads come from: the operating system, or in a browser the pool of Web Workers.

use std::io;
use std::sync::{Arc, LazyLock, Mutex};
use std::thread::{Builder, available_parallelism};

use crate::sync::lock;

/// To be called on several threads at once, with each one's index.
pub type Task = Arc<dyn Fn(usize) + Send + Sync>;

static WEB_WORKERS: Mutex<(usize, fn(Task))> = Mutex::new((0, drop));

/// Says how many Web Workers there are, and how to give all a task. Until then there are none.
#[cfg(target_family = "wasm")]
pub fn set_workers(count: usize, broadcast: fn(Task)) {
    *lock(&WEB_WORKERS) = (count, broadcast);
}

pub(crate) fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| available_parallelism().map_or(1, usize::from));
    if cfg!(target_family = "wasm") { lock(&WEB_WORKERS).0 } else { *CORES }
}

pub(crate) fn most_threads() -> usize {
    if cfg!(target_family = "wasm") { cores() } else { usize::MAX }
}

/// Runs `task` once for each index below `count`, all at the same time.
pub(crate) fn spawn(count: usize, task: Task) -> io::Result<()> {
    if cfg!(target_family = "wasm") {
        let (_, broadcast) = *lock(&WEB_WORKERS);
        broadcast(Arc::new(move |index| _ = (index < count).then(|| task(index))));
        return Ok(());
    }
    (0..count).try_for_each(|index| {
        let task = task.clone();
        Builder::new().name(format!("elastic-{index}")).spawn(move || task(index)).map(drop)
    })
}
