//! A program that uses every public item. Most of it is checked by compiling.

/// Each of the types has all the traits.
macro_rules! implement {
    ([$($bound:tt)+] $($type:ty),+) => {
        const _: () = {
            const fn check<T: $($bound)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// The type has these public fields.
macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),+ }) => {
        const _: fn(&$type) = |value| {
            $(let _: &$field_type = &value.$field;)+
        };
    };
}

/// Each function can be called with this signature.
macro_rules! signatures {
    ($($function:expr => $signature:ty;)+) => {
        $(const _: $signature = $function;)+
    };
}

mod experiments;
mod models;
mod protocols;
mod scenarios;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// What most public types are, with all the auto traits.
trait Plain: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Plain for T {}

/// A type that may hold a user's trait object, and so has no claim to unwind safety.
trait Open: Clone + Debug + Send + Sync + Unpin {}
impl<T: Clone + Debug + Send + Sync + Unpin> Open for T {}

trait Written: serde::Serialize + schemars::JsonSchema {}
impl<T: serde::Serialize + schemars::JsonSchema> Written for T {}

trait Stored: Written + serde::de::DeserializeOwned {}
impl<T: Written + serde::de::DeserializeOwned> Stored for T {}
