//! The cost and network model of the virtual platform.

use kernel::CostModel;
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::processor::BATCH;

/// A ready-made set of costs. Those of the papers' machines are reconstructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Machine {
    /// The cores of one modern machine, with shared memory. It behaves as the threads platform does.
    #[default]
    Multicore,
    /// Modern nodes on a fast interconnect. It behaves as MPI ranks do.
    Cluster,
    /// The testbed of Srinivasan and Reynolds: workstations that take turns on one Ethernet.
    #[schemars(title = "SPARC-2 on Ethernet")]
    SparcEthernet,
    /// The CM-5 of Ferscha's papers.
    #[schemars(title = "CM-5")]
    Cm5,
    /// The network of workstations of Pasquini and Rego, where a send does not block.
    Workstations,
    /// Everything is free, but for the work that the model declares.
    Ideal,
}

/// Declares a table of numbers twice: as a scenario gives it, with gaps, and complete.
macro_rules! overridable {
    ($(#[$doc:meta])* $partial:ident => $complete:ident {
        $($(#[$meta:meta])* $field:ident: $type:ty,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
        #[serde(default, deny_unknown_fields)]
        pub struct $partial {
            $($(#[$meta])* #[serde(skip_serializing_if = "Option::is_none")] pub $field: Option<$type>,)*
        }

        #[derive(Clone, Copy, Debug, Default)]
        pub(crate) struct $complete {
            $(pub $field: $type,)*
        }

        impl $partial {
            /// Fills the gaps from `base`.
            pub(super) fn complete(&mut self, base: $complete) -> Result<$complete> {
                $(
                    let $field = *self.$field.get_or_insert(base.$field);
                    if !(0.0..=1e15).contains(&f64::from($field)) {
                        let reason = format!("must be from 0 to 1e15, not {}", $field);
                        return Err(Error::at(stringify!($field), reason));
                    }
                )*
                Ok($complete { $($field,)* })
            }
        }
    };
}

overridable! {
    /// What each action costs a processor. What is left out comes from the machine.
    Costs => CostTable {
        /// Executing an event whose model declares no work of its own.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        event: f64,
        /// Added to each event where it might have to be undone.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        history: f64,
        /// Copying a state whose model declares no cost of its own.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        save: f64,
        /// Added to that for each byte of the state.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        save_byte: f64,
        /// Added to that for a state that owns memory on the heap.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        allocation: f64,
        /// Logging or undoing one change, under incremental saving.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        log: f64,
        /// Restoring a state.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        restore: f64,
        /// The share of an event's cost that lazy rollback pays to check that the event still stands.
        #[schemars(range(min = 0))]
        recheck: f64,
        /// Sending a message.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        send: f64,
        /// Sending an antimessage. The default is the cost of a message.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        antimessage: f64,
        /// Receiving either.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        receive: f64,
        /// Taking part in the reduction, once for each event or batch.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        reduction: f64,
        /// For how long a processor executes between two looks at its messages. With 0 it looks
        /// after every event.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        batch: f64,
        /// That look, after each batch.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        step: f64,
        /// The share by which events and copies slow down when several processors run at once.
        #[schemars(range(min = 0))]
        contention: f64,
    }
}

overridable! {
    /// How messages travel. What is left out comes from the machine.
    Network => NetworkTable {
        /// The least time that a message takes.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        latency: f64,
        /// The most that is added to it at random.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        jitter: f64,
        /// How old the reduction is when a processor reads it: GVT, and the minimum future time.
        #[schemars(range(min = 0), extend("x-unit" = "s"))]
        reduction_latency: f64,
        /// The capacity of a link, or 0 for no limit.
        #[schemars(range(min = 0), extend("x-unit" = "B/s"))]
        bandwidth: f64,
        /// Whether all messages take turns on one medium, each holding it until it arrives.
        shared: bool,
        /// Whether each sender has that medium to itself, as on a switch. It needs `shared`.
        switched: bool,
        /// Whether a sender is busy until its message has arrived.
        blocking: bool,
        /// The chance that a packet is dropped. A send is repeated after a timeout; a broadcast
        /// is lost to that receiver.
        #[schemars(range(min = 0, max = 0.9))]
        loss: f64,
    }
}

impl CostTable {
    pub(super) fn of_kernel(&self, processors: usize) -> CostModel {
        let Self { event, history, save, save_byte, allocation, log, restore, recheck, .. } = *self;
        let slowdown = if processors > 1 { 1.0 + self.contention } else { 1.0 };
        let [event, history, save, save_byte, allocation, log] =
            [event, history, save, save_byte, allocation, log].map(|seconds| seconds * slowdown);
        CostModel { event, history, save, save_byte, allocation, log, restore, recheck }
    }
}

impl Machine {
    /// Whether it stands for a real platform, with today's cores and events in batches.
    #[doc(hidden)]
    pub fn is_modern(self) -> bool {
        matches!(self, Self::Multicore | Self::Cluster)
    }

    pub(super) fn costs(self, processors: usize) -> CostTable {
        let [event, save, save_byte, log, restore, send, receive, reduction] = match self {
            Self::Multicore => [25e-9, 5e-9, 3e-11, 2e-9, 40e-9, 10e-9, 10e-9, 1e-9],
            Self::Cluster => [25e-9, 5e-9, 3e-11, 2e-9, 40e-9, 100e-9, 100e-9, 10e-9],
            Self::SparcEthernet => [100e-6, 25e-6, 0.0, 2e-6, 25e-6, 0.0, 25e-6, 2e-6],
            Self::Cm5 => [150e-6, 50e-6, 0.0, 5e-6, 20e-6, 40e-6, 40e-6, 20e-6],
            Self::Workstations => [100e-6, 20e-6, 0.0, 2e-6, 20e-6, 150e-6, 150e-6, 5e-6],
            Self::Ideal => [0.0; 8],
        };
        let antimessage = send;
        let plain = CostTable {
            event,
            save,
            save_byte,
            log,
            restore,
            recheck: 1.0,
            send,
            antimessage,
            receive,
            reduction,
            ..CostTable::default()
        };
        if !self.is_modern() {
            return plain;
        }
        // Beyond eight processors, a step has more mailboxes to serve and a deeper tree of reports.
        let step = 1e-6 * (1.0 + libm::log2(processors as f64 / 8.0).max(0.0));
        CostTable { history: 3e-9, allocation: 100e-9, batch: BATCH.0, step, ..plain }
    }

    pub(super) fn network(self) -> NetworkTable {
        let (latency, jitter, bandwidth) = match self {
            Self::Multicore => (300e-9, 200e-9, 0.0),
            Self::Cluster => (2e-6, 1e-6, 1e10),
            Self::SparcEthernet => (1e-3, 1e-3, 0.0),
            Self::Cm5 => (50e-6, 10e-6, 1e7),
            Self::Workstations => (450e-6, 100e-6, 1.25e7),
            Self::Ideal => (0.0, 0.0, 0.0),
        };
        let blocking = self == Self::SparcEthernet;
        let shared = blocking || self == Self::Workstations;
        NetworkTable { latency, jitter, bandwidth, shared, blocking, ..NetworkTable::default() }
    }
}
