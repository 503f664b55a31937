//! How processors and processes talk: during an epoch by a transport, and between two by a collective.

mod backoff;
mod codec;
mod collective;
mod ranks;
mod thread_pool;
mod transport;

pub(crate) use self::backoff::Backoff;
pub(crate) use self::codec::{Encodable, MessageCodec};
pub use self::collective::Collective;
pub(crate) use self::collective::ROUND_TRIPS_OF_A_REMAPPING;
pub use self::ranks::{Channel, Communicator, Ranks};
#[cfg(target_family = "wasm")]
pub use self::thread_pool::set_workers;
pub(crate) use self::thread_pool::{IS_BROWSER, ThreadPool, cores, most_threads};
pub use self::transport::{ControlMessage, Packet};
pub(crate) use self::transport::{SharedMessage, Transport};
