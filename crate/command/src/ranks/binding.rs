//! The communicator on MPI itself.

use std::io::Write;

use engine::internal::{Channel, Communicator, Ranks};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, Destination, Equivalence, Source};

/// One of these is set by `mpirun`, `mpiexec` and `srun`.
const LAUNCHER_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];

/// A process that no launcher has started is the only rank, and need not wait for MPI to start.
pub fn communicator() -> Box<dyn Communicator> {
    let is_launched = LAUNCHER_VARIABLES.iter().any(|name| std::env::var_os(name).is_some());
    match is_launched.then(|| mpi::initialize_with_threading(Threading::Funneled)).flatten() {
        Some((universe, _)) => Box::new(Mpi {
            world: universe.world(),
            sends: Vec::new(),
            sweep_at: 0,
            _universe: universe,
        }),
        None => Box::new(Alone),
    }
}

struct Mpi {
    world: SimpleCommunicator,
    /// Each borrows a box that has been leaked for it.
    sends: Vec<Request<'static, [u8]>>,
    /// The number of sends at which to look for finished ones.
    sweep_at: usize,
    /// Dropping it finalises MPI, so it comes last.
    _universe: Universe,
}

impl Communicator for Mpi {
    fn ranks(&self) -> Ranks {
        Ranks { own: self.world.rank() as usize, count: self.world.size() as usize }
    }

    fn send(&mut self, to: usize, channel: Channel, bytes: Vec<u8>) {
        if i32::try_from(bytes.len()).is_err() {
            self.abort("one message takes over 2 GB, which MPI cannot send");
        }
        let (to, bytes): (_, &[u8]) =
            (self.world.process_at_rank(to as i32), Box::leak(bytes.into()));
        self.sends.push(to.immediate_send_with_tag(StaticScope, bytes, channel as i32));
        if self.sends.len() >= self.sweep_at {
            self.sweep_at = 2 * self.unsent();
        }
    }

    fn receive(&mut self, from: Option<usize>, channel: Channel) -> Option<(usize, Vec<u8>)> {
        let tag = channel as i32;
        let message = match from {
            Some(from) => {
                self.world.process_at_rank(from as i32).immediate_matched_probe_with_tag(tag)
            }
            None => self.world.any_process().immediate_matched_probe_with_tag(tag),
        };
        let (message, status) = message?;
        // The crate's own way to a `Vec` goes byte by byte, which is slow in a crate that is compiled for size.
        let mut bytes = vec![0u8; status.count(u8::equivalent_datatype()) as usize];
        message.matched_receive_into(&mut bytes[..]);
        Some((status.source_rank() as usize, bytes))
    }

    #[expect(unsafe_code, reason = "the crate's safe scopes would block until a send is finished")]
    fn unsent(&mut self) -> usize {
        let unfinished = |send: Request<'static, [u8]>| match send.test_with_data() {
            Ok((_, bytes)) => {
                // SAFETY: `send` leaked this box and gave the only reference to the request, which
                // is finished and gone.
                drop(unsafe { Box::from_raw(std::ptr::from_ref(bytes).cast_mut()) });
                None
            }
            Err(send) => Some(send),
        };
        self.sends = std::mem::take(&mut self.sends).into_iter().filter_map(unfinished).collect();
        self.sends.len()
    }

    fn abort(&mut self, message: &str) -> ! {
        _ = writeln!(std::io::stderr(), "error: {message}");
        self.world.abort(1)
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        self.sends.drain(..).for_each(Request::wait_without_status);
    }
}

struct Alone;

impl Communicator for Alone {
    fn ranks(&self) -> Ranks {
        Ranks { own: 0, count: 1 }
    }

    fn send(&mut self, _: usize, _: Channel, _: Vec<u8>) {
        unreachable!("no rank sends to itself");
    }

    fn receive(&mut self, _: Option<usize>, _: Channel) -> Option<(usize, Vec<u8>)> {
        None
    }

    fn unsent(&mut self) -> usize {
        0
    }

    fn abort(&mut self, message: &str) -> ! {
        _ = writeln!(std::io::stderr(), "error: {message}");
        std::process::exit(1)
    }
}
