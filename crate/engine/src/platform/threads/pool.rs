//! Where threads come from: the operating system, or in a browser the pool of Web Workers.

#[cfg(not(target_family = "wasm"))]
mod native {
    use std::io;
    use std::sync::{Arc, LazyLock};
    use std::thread::{Builder, available_parallelism};

    pub(crate) fn cores() -> usize {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| available_parallelism().map_or(1, usize::from));
        *CORES
    }

    pub(crate) fn most_threads() -> usize {
        usize::MAX
    }

    /// Runs `task` once for each index below `count`, all at the same time.
    pub(crate) fn spawn(count: usize, task: Arc<dyn Fn(usize) + Send + Sync>) -> io::Result<()> {
        (0..count).try_for_each(|index| {
            let task = task.clone();
            Builder::new().name(format!("elastic-{index}")).spawn(move || task(index)).map(drop)
        })
    }
}

#[cfg(target_family = "wasm")]
mod web {
    use std::io;
    use std::sync::{Arc, Mutex, PoisonError};

    /// To be called on every worker at once, with that worker's index.
    pub type Task = Arc<dyn Fn(usize) + Send + Sync>;

    static WORKERS: Mutex<(usize, fn(Task))> = Mutex::new((0, drop));

    /// Says how many workers there are, and how to give them a task. Until then there are none.
    pub fn set_workers(count: usize, broadcast: fn(Task)) {
        *WORKERS.lock().unwrap_or_else(PoisonError::into_inner) = (count, broadcast);
    }

    pub(crate) fn cores() -> usize {
        WORKERS.lock().unwrap_or_else(PoisonError::into_inner).0
    }

    pub(crate) use cores as most_threads;

    /// Runs `task` once for each index below `count`, all at the same time.
    pub(crate) fn spawn(count: usize, task: Task) -> io::Result<()> {
        let broadcast = WORKERS.lock().unwrap_or_else(PoisonError::into_inner).1;
        broadcast(Arc::new(move |worker| {
            if worker < count {
                task(worker);
            }
        }));
        Ok(())
    }
}

#[cfg(not(target_family = "wasm"))]
pub(crate) use native::*;
#[cfg(target_family = "wasm")]
pub use web::*;
