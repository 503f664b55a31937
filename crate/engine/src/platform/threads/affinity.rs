//! Starting the threads of a run on cores of their own.
//!
//! In a virtual machine, Linux often wakes a thread on its waker's core while another is idle, and
//! leaves it there for 4 to 30 ms. A run would conclude that a second processor does not pay.

use std::sync::Mutex;

/// The cores on which the threads have started.
#[derive(Default)]
pub(super) struct TakenCores(
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))] Mutex<Vec<usize>>,
);

impl TakenCores {
    /// Moves the calling thread to a free core if its own is taken. It is not bound there.
    pub fn take_one(&self) {
        #[cfg(target_os = "linux")]
        {
            use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

            let Ok(allowed) = sched_getaffinity(None) else { return };
            let (mut taken, own) = (crate::sync::lock(&self.0), sched_getcpu());
            let others = (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core));
            let Some(core) = [own].into_iter().chain(others).find(|it| !taken.contains(it)) else {
                return;
            };
            taken.push(core);
            drop(taken);
            if core != own {
                let mut only = CpuSet::new();
                only.set(core);
                _ = sched_setaffinity(None, &only).and_then(|()| sched_setaffinity(None, &allowed));
            }
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::sched_getaffinity;

    use super::*;

    #[test]
    fn each_gets_another_core_while_there_is_one_and_stays_free_to_leave_it() {
        let (cores, allowed) = (TakenCores::default(), sched_getaffinity(None).unwrap());
        (0..=allowed.count()).for_each(|_| cores.take_one());
        let mut taken = cores.0.into_inner().unwrap();
        taken.sort_unstable();
        assert!(taken.is_sorted_by(|a, b| a < b) && taken.len() == allowed.count() as usize);
        assert_eq!(sched_getaffinity(None).unwrap(), allowed);
    }
}
