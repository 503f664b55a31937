//! Where protocols, processors and platforms meet. Nothing here names one of them.

pub(crate) mod deployment;
pub(crate) mod link;
pub(crate) mod notices;
pub(crate) mod optimism;
pub(crate) mod options;
pub(crate) mod policy;
pub(crate) mod ranks;
pub(crate) mod scale;
pub(crate) mod tuning;
