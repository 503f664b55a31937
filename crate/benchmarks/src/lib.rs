//! Models as users write them: on the public API, with collections in their states, and with
//! nothing but `Clone` for saving those.

mod busy_patch;
mod cellular;
mod epidemic;
mod job_shop;
mod neighbours;

pub use cellular::Cellular;
pub use job_shop::JobShop;

/// Makes the kinds `job-shop`, `cellular`, `busy-patch` and `contagion` known.
pub fn register() {
    elastic_time::register::<JobShop>();
    elastic_time::register::<Cellular>();
    elastic_time::register::<busy_patch::BusyPatch>();
    elastic_time::register::<epidemic::Epidemic>();
}
