//! Your own models and protocols in the lab, in widgets and in `run()`.
//!
//! Call [`engine!`] in a `cdylib`, and build that with `wasm-pack build --target web`. The crate
//! `own-engine` beside this one is there to be copied, with the flags that threads need.

#[cfg(target_arch = "wasm32")]
mod allocator;
#[cfg(target_arch = "wasm32")]
mod binding;
pub mod testing;

/// For [`engine!`].
#[doc(hidden)]
pub mod internal {
    pub use scenario::{register, register_protocol};
    #[cfg(target_arch = "wasm32")]
    pub use {crate::allocator::Cached, wasm_bindgen};
}

/// Makes this crate an engine that has these kinds of model and protocol, beside the built-in ones.
///
/// It defines `pub fn register()`, which the page calls. A test or a `main` calls it itself.
///
/// ```ignore
/// elastic_time_wasm::engine! { models: [Airports], protocols: [Lax] }
/// ```
#[macro_export]
macro_rules! engine {
    ($(models: [$($model:ty),* $(,)?] $(,)?)? $(protocols: [$($protocol:ty),* $(,)?] $(,)?)?) => {
        #[cfg(target_arch = "wasm32")]
        #[global_allocator]
        static ALLOCATOR: $crate::internal::Cached = $crate::internal::Cached;

        /// Lets scenarios name this crate's models and protocols.
        #[cfg_attr(
            target_arch = "wasm32",
            $crate::internal::wasm_bindgen::prelude::wasm_bindgen(
                wasm_bindgen = $crate::internal::wasm_bindgen
            )
        )]
        pub fn register() {
            $($($crate::internal::register::<$model>();)*)?
            $($($crate::internal::register_protocol::<$protocol>();)*)?
        }
    };
}
