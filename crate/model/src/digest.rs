//! A hash of any `Serialize` value that is the same on every target.

use serde::Serialize;
use serde::ser::{self, Serializer};

/// A running hash. It is a checksum against accidents, not against an adversary.
#[derive(Clone, Copy, Debug, Default)]
pub struct Digest {
    pub hash: u64,
    /// How many bytes of data went in, which sizes states that own heap memory.
    pub bytes: usize,
    /// The first variant or struct name met.
    name: Option<&'static str>,
}

impl Digest {
    #[inline]
    pub fn resume(hash: u64) -> Self {
        Self { hash, ..Self::default() }
    }

    #[inline]
    pub fn word(mut self, word: u64) -> Self {
        self.mix(word, 8);
        self
    }

    #[inline]
    pub fn value(mut self, value: &impl Serialize) -> Self {
        // A value that refuses to serialise does so alike everywhere, so what it gave still serves.
        let _ = value.serialize(&mut self);
        self
    }

    /// Each step is a bijection, so one changed word always changes the hash.
    #[inline]
    fn mix(&mut self, word: u64, bytes: usize) {
        let product = (self.hash ^ word)
            .wrapping_add(0x2545_f491_4f6c_dd1d)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.hash = product ^ (product >> 32);
        self.bytes += bytes;
    }

    #[inline]
    fn variant(&mut self, index: u32, name: &'static str) -> &mut Self {
        self.name.get_or_insert(name);
        self.mix(index.into(), 1);
        self
    }

    #[inline]
    fn named(&mut self, name: &'static str) -> &mut Self {
        self.name.get_or_insert(name);
        self
    }
}

/// What to call an event in traces and errors.
pub fn kind_name(event: &impl Serialize) -> &'static str {
    Digest::default().value(event).name.unwrap_or("event")
}

type Outcome<T = ()> = Result<T, std::fmt::Error>;

macro_rules! numbers {
    ($($method:ident($value:ident: $type:ty) => $word:expr;)*) => {$(
        #[inline]
        fn $method(self, $value: $type) -> Outcome {
            self.mix($word, size_of::<$type>());
            Ok(())
        }
    )*};
}

impl Serializer for &mut Digest {
    type Ok = ();
    type Error = std::fmt::Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    numbers! {
        serialize_bool(value: bool) => value.into();
        serialize_char(value: char) => value.into();
        serialize_u8(value: u8) => value.into();
        serialize_u16(value: u16) => value.into();
        serialize_u32(value: u32) => value.into();
        serialize_u64(value: u64) => value;
        serialize_i8(value: i8) => value as u64;
        serialize_i16(value: i16) => value as u64;
        serialize_i32(value: i32) => value as u64;
        serialize_i64(value: i64) => value as u64;
        // The bits of a NaN differ between targets.
        serialize_f32(value: f32) => if value.is_nan() { u64::MAX } else { value.to_bits().into() };
        serialize_f64(value: f64) => if value.is_nan() { u64::MAX } else { value.to_bits() };
    }

    fn serialize_u128(self, value: u128) -> Outcome {
        [value as u64, (value >> 64) as u64].serialize(self)
    }

    fn serialize_i128(self, value: i128) -> Outcome {
        self.serialize_u128(value as u128)
    }

    fn serialize_str(self, value: &str) -> Outcome {
        self.serialize_bytes(value.as_bytes())
    }

    fn serialize_bytes(self, value: &[u8]) -> Outcome {
        self.collect_seq(value)
    }

    #[inline]
    fn serialize_none(self) -> Outcome {
        self.serialize_bool(false)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        (true, value).serialize(self)
    }

    #[inline]
    fn serialize_unit(self) -> Outcome {
        Ok(())
    }

    #[inline]
    fn serialize_unit_struct(self, name: &'static str) -> Outcome {
        self.named(name).serialize_unit()
    }

    #[inline]
    fn serialize_unit_variant(self, _: &str, index: u32, name: &'static str) -> Outcome {
        self.variant(index, name).serialize_unit()
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Outcome {
        value.serialize(self.named(name))
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Outcome {
        value.serialize(self.variant(index, name))
    }

    #[inline]
    fn serialize_seq(self, length: Option<usize>) -> Outcome<Self> {
        self.mix(length.unwrap_or(0) as u64, 0);
        Ok(self)
    }

    #[inline]
    fn serialize_map(self, length: Option<usize>) -> Outcome<Self> {
        self.serialize_seq(length)
    }

    #[inline]
    fn serialize_tuple(self, _: usize) -> Outcome<Self> {
        Ok(self)
    }

    #[inline]
    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Outcome<Self> {
        Ok(self.named(name))
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Self> {
        Ok(self.named(name))
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Outcome<Self> {
        Ok(self.variant(index, name))
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Outcome<Self> {
        Ok(self.variant(index, name))
    }
}

macro_rules! compounds {
    ($($trait:ident: $($method:ident($($name:ty)?)),+;)*) => {$(
        impl ser::$trait for &mut Digest {
            type Ok = ();
            type Error = std::fmt::Error;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> Outcome {
                    value.serialize(&mut **self)
                }
            )+

            #[inline]
            fn end(self) -> Outcome {
                Ok(())
            }
        }
    )*};
}

compounds! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key(), serialize_value();
    SerializeStruct: serialize_field(&'static str);
    SerializeStructVariant: serialize_field(&'static str);
}
