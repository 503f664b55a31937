//! Load balancing: how many processors a run uses, and which LPs each gets.

mod balancer;
mod imbalance;
mod mapper;
pub(crate) mod partition;
mod processor_count;
mod window;

pub(crate) use self::balancer::LoadBalancer;
