//! The processes that share a run, and what they do together between its legs.

use std::cell::RefCell;
use std::time::Duration;

use model::{Error, Portable, Result};

/// Tries after which a waiting rank sleeps between them. Before that it yields.
const EAGER_TRIES: u32 = 2000;
const NAP: Duration = Duration::from_micros(200);
/// How many pieces a rank may have on their way to the first.
const PIECES_AHEAD: usize = 2;

/// Messages on one channel from one rank to another arrive in the order sent.
#[derive(Clone, Copy)]
pub enum Channel {
    /// What processors say during a leg.
    Frames,
    /// What all ranks do together.
    Collective,
    /// What the first rank has the others do, and their answers.
    Orders,
    /// What the others want of the first, and its answers.
    Requests,
}

/// Carries bytes between ranks.
pub trait Transport {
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
    transport: Box<dyn Transport>,
    attend: fn(),
}

thread_local! {
    /// MPI may only be called from the thread that started it.
    static WORLD: RefCell<Option<World>> = const { RefCell::new(None) };
}

fn with_world<T>(action: impl FnOnce(&mut World) -> T) -> T {
    WORLD.with_borrow_mut(|world| action(world.as_mut().expect("ranks are used on their thread")))
}

/// This process among the others.
#[derive(Clone, Copy)]
pub struct Ranks {
    pub own: usize,
    pub count: usize,
}

impl Ranks {
    /// Makes this thread a rank. It calls `attend` while it waits for others between legs.
    pub fn join(transport: Box<dyn Transport>, attend: fn()) {
        WORLD.set(Some(World { transport, attend }));
    }

    /// Drops the transport.
    pub fn leave() {
        WORLD.take();
    }

    /// Absent if this thread is no rank.
    pub fn here() -> Option<Self> {
        WORLD.with_borrow(|world| Some(world.as_ref()?.transport.ranks()))
    }

    pub fn is_first(self) -> bool {
        self.own == 0
    }

    pub fn others(self) -> impl Iterator<Item = usize> {
        (0..self.count).filter(move |&rank| rank != self.own)
    }

    pub fn send(self, to: usize, channel: Channel, bytes: Vec<u8>) {
        with_world(|world| world.transport.send(to, channel, bytes));
    }

    pub fn poll(self, from: Option<usize>, channel: Channel) -> Option<(usize, Vec<u8>)> {
        with_world(|world| world.transport.receive(from, channel))
    }

    pub fn abort(self, message: &str) -> ! {
        with_world(|world| world.transport.abort(&format!("rank {}: {message}", self.own)))
    }

    /// Tries until `attempt` gives something.
    pub fn wait<T>(self, mut attempt: impl FnMut() -> Option<T>) -> T {
        let mut tries = 0;
        loop {
            if let Some(found) = attempt() {
                return found;
            }
            with_world(|world| world.attend)();
            match tries < EAGER_TRIES {
                true => std::thread::yield_now(),
                false => std::thread::sleep(NAP),
            }
            tries = EAGER_TRIES.min(tries + 1);
        }
    }

    pub fn tell(self, to: usize, channel: Channel, value: &impl Portable) {
        let mut bytes = Vec::new();
        value.write(&mut bytes).expect("our own messages can be written");
        self.send(to, channel, bytes);
    }

    fn next_from(self, from: usize) -> Vec<u8> {
        self.wait(|| self.poll(Some(from), Channel::Collective)).1
    }

    fn hear<T: Portable>(self, from: usize) -> T {
        T::read(&self.next_from(from)).expect("all ranks are of one build")
    }

    // Every rank must call the rest of these, in the same order.

    /// Gives the first rank the value of each, and the others nothing.
    pub fn gather<T: Portable>(self, own: T) -> Vec<T> {
        if !self.is_first() {
            self.tell(0, Channel::Collective, &own);
            return Vec::new();
        }
        [own].into_iter().chain(self.others().map(|from| self.hear(from))).collect()
    }

    /// Gives all ranks the value of the first.
    pub fn broadcast<T: Portable>(self, own: T) -> T {
        if !self.is_first() {
            return self.hear(0);
        }
        self.others().for_each(|to| self.tell(to, Channel::Collective, &own));
        own
    }

    /// The first rank sees the value of each, and gives each its answer.
    pub fn consult<T: Portable, A: Portable>(
        self,
        own: T,
        answer: impl FnOnce(Vec<T>) -> Vec<A>,
    ) -> A {
        let all = self.gather(own);
        if !self.is_first() {
            return self.hear(0);
        }
        let mut answers = answer(all);
        self.others().for_each(|to| self.tell(to, Channel::Collective, &answers[to]));
        answers.swap_remove(0)
    }

    /// Gives all ranks the first error, if any has one.
    pub fn agree<T>(self, own: Result<T>) -> Result<T> {
        let errors = self.gather(own.as_ref().err().cloned());
        self.broadcast(errors.into_iter().flatten().next()).map_or(own, Err)
    }

    /// What a rank does in place of starting a run that it cannot even build.
    pub fn decline<T>(self, error: Error) -> Result<T> {
        self.agree(Err(Error::input(format!("on rank {}: {error}", self.own))))
    }

    /// Sends a piece, of a series that an empty one ends.
    pub fn send_piece(self, to: usize, piece: Vec<u8>) {
        self.send(to, Channel::Collective, piece);
    }

    /// Waits until few pieces are left to go. Their receivers must not be waiting likewise.
    pub fn let_pieces_go(self) {
        self.wait(|| (with_world(|world| world.transport.unsent()) <= PIECES_AHEAD).then_some(()));
    }

    pub fn pieces_from(self, from: usize) -> impl Iterator<Item = Vec<u8>> {
        std::iter::from_fn(move || Some(self.next_from(from)).filter(|piece| !piece.is_empty()))
    }
}
