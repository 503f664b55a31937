//! The slots and flags of the scheduler, of waits and of facilities. Checkpoints hold them, so they
//! are a format.

// The slots of the scheduler.
/// What `start` returned.
pub const STATE: usize = 0;
/// The queue of the timeouts that something waits for.
pub const TIMERS: usize = 1;
/// The tickets of the kernel events that are to wake the LP, three words each, the earliest last.
pub const WAKES: usize = 2;
/// A map from the name of a resource, store or container to the totals of its statistics.
pub const TOTALS: usize = 3;
/// A map from a place to the mistakes there: their count, their kind and their facility's name.
pub const MISTAKES: usize = 4;
/// A map from a name to its random stream, once there is one.
pub const STREAMS: usize = 5;
/// The ends of a list: the scheduler's of live processes, and a resource's of its holders.
pub const FIRST: usize = 7;
pub const LAST: usize = 8;

// The slots of a wait.
pub const VALUE: usize = 0;
/// The processes and conditions that wait for it.
pub const WAITERS: usize = 1;
/// Where it failed, or else where it was made or, of a process, where it waits.
pub const PLACE: usize = 2;
/// Of a timeout, in place of that.
pub const DUE: usize = 2;
/// Of a request, a put or a get, until it is over.
pub const FACILITY: usize = 3;
/// Of a process.
pub const GENERATOR: usize = 3;
pub const TARGET: usize = 4;
/// Of a request: the process that made it.
pub const PROCESS: usize = 4;
/// The neighbours of a process or a granted request in its list.
pub const PREVIOUS: usize = 5;
pub const NEXT: usize = 6;
/// Of a process: those that it has not released.
pub const REQUESTS: usize = 7;
/// Of a condition.
pub const PARTS: usize = 3;

// The flags of a wait.
pub const TRIGGERED: u32 = 1;
pub const DELIVERED: u32 = 1 << 1;
pub const FAILED: u32 = 1 << 2;
/// The script has yielded it or looked at it.
pub const SEEN: u32 = 1 << 3;
/// It is in a queue. It stays `STORED` there for a while after it has left.
pub const QUEUED: u32 = 1 << 4;
pub const STORED: u32 = 1 << 5;
/// Of a request.
pub const HELD: u32 = 1 << 6;
pub const DELAYED: u32 = 1 << 7;
/// Of a get: nothing waits for it any more.
pub const ABANDONED: u32 = 1 << 8;

// The slots of a facility, which is a resource, a store or a container.
pub const NAME: usize = 0;
pub const CAPACITY: usize = 1;
/// Its entry in the scheduler's totals, and from the next slot on, its three shares of those.
pub const SHARED_TOTALS: usize = 2;
/// The queue of a resource's requests, or of the gets of the others.
pub const WAITING: usize = 6;
/// Of a store or a container.
pub const PUTS: usize = 7;
/// The number of holders, the array of items, or the level.
pub const CONTENT: usize = 9;

// The flags of a facility.
/// It is on the agenda, for its statistics.
pub const CHANGED: u32 = 1;
pub const PREEMPTIVE: u32 = 1 << 1;
pub const FILTERED: u32 = 1 << 2;

#[derive(Clone, Copy)]
pub enum Mistake {
    /// A process ended with a request that was granted,
    Held,
    /// or with one that was still in the queue.
    Queued,
    /// A get was served, and nothing took its result.
    Abandoned,
    /// A generator that yields waits was made, and not started.
    Idle,
}
