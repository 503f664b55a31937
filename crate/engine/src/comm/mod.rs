//! How processors and processes talk: during an epoch by a transport, and between two by a collective.

mod backoff;
mod codec;
mod collective;
mod ranks;
mod transport;

pub(crate) use self::backoff::Backoff;
pub(crate) use self::codec::{Encodable, MessageCodec};
pub use self::collective::Collective;
pub use self::ranks::{Channel, Communicator, Ranks};
pub use self::transport::{ControlMessage, Packet};
pub(crate) use self::transport::{SharedMessage, Transport};
