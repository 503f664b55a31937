//! Messages from one MPI rank to another. The binding to MPI itself is the command's.

use std::cell::RefCell;

use model::Portable;

use super::backoff::Backoff;

/// Messages on one channel from one rank to another arrive in the order sent.
#[derive(Clone, Copy)]
pub enum Channel {
    /// What processors say during an epoch.
    Frames,
    /// What all ranks do together.
    Collective,
    /// The runs that the root has the others join.
    Runs,
    /// What else the root has the others do, and their answers.
    Orders,
    /// What the others want of the root, and its answers.
    Requests,
    /// The parts of snapshots.
    Chunks,
}

/// Carries bytes between ranks.
pub trait Communicator {
    fn ranks(&self) -> Ranks;
    /// It never blocks.
    fn send(&mut self, to: usize, channel: Channel, bytes: Vec<u8>);
    /// A message that has arrived, from the given rank or any, with its sender.
    fn receive(&mut self, from: Option<usize>, channel: Channel) -> Option<(usize, Vec<u8>)>;
    /// How many sends still hold their bytes.
    fn unsent(&mut self) -> usize;
    /// Ends all ranks, with this message and a failing status.
    fn abort(&mut self, message: &str) -> !;
}

struct World {
    communicator: Box<dyn Communicator>,
    attend: fn(),
}

thread_local! {
    /// MPI may only be called from the thread that started it.
    static WORLD: RefCell<Option<World>> = const { RefCell::new(None) };
}

fn with_world<T>(action: impl FnOnce(&mut World) -> T) -> T {
    WORLD.with_borrow_mut(|world| action(world.as_mut().expect("ranks are used on their thread")))
}

/// This process among the others. Rank 0 is the root.
#[derive(Clone, Copy)]
pub struct Ranks {
    pub own: usize,
    pub count: usize,
}

impl Ranks {
    /// Makes this thread a rank. It calls `attend` while it waits for others between epochs.
    pub fn join(communicator: Box<dyn Communicator>, attend: fn()) {
        WORLD.set(Some(World { communicator, attend }));
    }

    /// Drops the communicator.
    pub fn leave() {
        WORLD.take();
    }

    /// Absent if this thread is no rank.
    pub fn here() -> Option<Self> {
        if cfg!(target_family = "wasm") {
            return None;
        }
        WORLD.with_borrow(|world| Some(world.as_ref()?.communicator.ranks()))
    }

    pub fn is_root(self) -> bool {
        self.own == 0
    }

    pub fn others(self) -> impl Iterator<Item = usize> {
        (0..self.count).filter(move |&rank| rank != self.own)
    }

    pub fn send(self, to: usize, channel: Channel, bytes: Vec<u8>) {
        with_world(|world| world.communicator.send(to, channel, bytes));
    }

    pub fn poll(self, from: Option<usize>, channel: Channel) -> Option<(usize, Vec<u8>)> {
        with_world(|world| world.communicator.receive(from, channel))
    }

    pub fn abort(self, message: &str) -> ! {
        with_world(|world| world.communicator.abort(&format!("rank {}: {message}", self.own)))
    }

    /// Does what must not wait while this rank is busy, such as answering the others' requests.
    pub fn attend(self) {
        with_world(|world| world.attend)();
    }

    /// Tries until `attempt` gives something.
    pub fn wait<T>(self, mut attempt: impl FnMut() -> Option<T>) -> T {
        let mut backoff = Backoff::new(0);
        loop {
            if let Some(found) = attempt() {
                return found;
            }
            self.attend();
            backoff.wait();
        }
    }

    pub fn tell(self, to: usize, channel: Channel, value: &impl Portable) {
        let mut bytes = Vec::new();
        value.write(&mut bytes).expect("our own messages can be written");
        self.send(to, channel, bytes);
    }

    /// How many sends still hold their bytes.
    pub(super) fn unsent(self) -> usize {
        with_world(|world| world.communicator.unsent())
    }
}
