//! Where threads come from: a pool that lasts as long as the run, or in a browser the Web Workers.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock, Mutex};
use std::thread::available_parallelism;

use model::IS_COMPACT;
use rayon_core::{BroadcastContext, Scope, ThreadPoolBuilder};

use crate::sync::lock;

pub(crate) const IS_BROWSER: bool = cfg!(target_family = "wasm");

/// It is set before any run, on the thread that runs them.
static WEB_WORKERS: AtomicUsize = AtomicUsize::new(0);

/// Says how many Web Workers rayon's global pool has. Until then there are none.
#[cfg(target_family = "wasm")]
pub fn set_workers(count: usize) {
    WEB_WORKERS.store(count, Relaxed);
}

pub(crate) fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| available_parallelism().map_or(1, usize::from));
    if IS_BROWSER { WEB_WORKERS.load(Relaxed) } else { *CORES }
}

pub(crate) fn most_threads() -> usize {
    if IS_BROWSER { cores() } else { usize::MAX }
}

/// It starts its threads when they are first needed.
#[derive(Default)]
pub(crate) struct ThreadPool(Mutex<Option<Arc<rayon_core::ThreadPool>>>);

impl ThreadPool {
    fn with_at_least(&self, threads: usize) -> Result<Arc<rayon_core::ThreadPool>, String> {
        let mut pool = lock(&self.0);
        if let Some(large) = pool.as_ref().filter(|it| it.current_num_threads() >= threads) {
            return Ok(large.clone());
        }
        let builder = ThreadPoolBuilder::new().thread_name(|index| format!("elastic-{index}"));
        let built = builder.num_threads(threads).build().map_err(|error| error.to_string())?;
        Ok(pool.insert(Arc::new(built)).clone())
    }

    /// Starts `task` once for each index below `threads`, all at the same time. It must not panic.
    pub fn spawn(
        &self,
        threads: usize,
        task: impl Fn(usize) + Send + Sync + 'static,
    ) -> Result<(), String> {
        let each = move |it: BroadcastContext| _ = (it.index() < threads).then(|| task(it.index()));
        match IS_BROWSER {
            true => rayon_core::spawn_broadcast(each),
            false => self.with_at_least(threads)?.spawn_broadcast(each),
        }
        Ok(())
    }

    /// Does each job, on so many threads of which the caller's is one, and waits for them all.
    pub fn share_out<T: Send>(
        &self,
        threads: usize,
        jobs: &mut [T],
        work: &(dyn Fn(usize, &mut T) + Sync),
    ) {
        let (threads, jobs) = (threads.min(jobs.len()), Mutex::new(jobs.iter_mut().enumerate()));
        let next = || lock(&jobs).next();
        let work_off = || std::iter::from_fn(next).for_each(|(index, job)| work(index, job));
        match threads {
            _ if threads < 2 || IS_COMPACT => work_off(),
            _ if IS_BROWSER => rayon_core::in_place_scope(|it| together(it, threads, &work_off)),
            _ => match self.with_at_least(threads - 1) {
                Ok(pool) => pool.in_place_scope(|it| together(it, threads, &work_off)),
                Err(_) => work_off(),
            },
        }
    }
}

fn together<'a>(scope: &Scope<'a>, threads: usize, work: &'a (dyn Fn() + Sync)) {
    (1..threads).for_each(|_| scope.spawn(|_| work()));
    work();
}
