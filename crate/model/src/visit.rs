//! A walk over any `Serialize` value, by which it is hashed, weighed or inspected.

use std::any::type_name;

use serde::Serialize;
use serde::ser::{self, Serializer};

pub(crate) type Outcome<T = ()> = Result<T, std::fmt::Error>;

/// Where the parts of a collection lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Collection {
    List,
    Map,
}

pub(crate) trait Visitor: Sized {
    /// How many items of a collection it wants to see.
    const MOST_ITEMS: usize = usize::MAX;

    /// A number that takes so many `bytes`.
    fn word(&mut self, _word: u64, _bytes: usize) {}

    /// The name of a struct or a variant.
    fn name(&mut self, _name: &'static str) {}

    /// A struct begins. Unlike a variant, it takes no more room than its fields do.
    fn structure(&mut self) {}

    /// A field has been left out for its value.
    fn skipped(&mut self) {}

    /// A collection comes whose order differs from run to run.
    fn unordered(&mut self) {}

    /// `name` is empty for the part of a tuple or a list.
    #[inline]
    fn part<T: Serialize + ?Sized>(&mut self, _name: &'static str, value: &T) -> Outcome {
        visit(self, value)
    }

    #[inline]
    fn collection(
        &mut self,
        _kind: Collection,
        _length: usize,
        items: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        items(self)
    }
}

#[inline]
pub(crate) fn visit<V: Visitor>(visitor: &mut V, value: &(impl Serialize + ?Sized)) -> Outcome {
    value.serialize(Walk(visitor))
}

struct Walk<'a, V>(&'a mut V);

impl<V: Visitor> Walk<'_, V> {
    #[inline]
    fn named(self, name: &'static str) -> Self {
        self.0.name(name);
        self
    }

    #[inline]
    fn structure(self, name: &'static str) -> Self {
        self.0.structure();
        self.named(name)
    }

    #[inline]
    fn variant(self, index: u32, name: &'static str) -> Self {
        self.0.word(index.into(), 1);
        self.named(name)
    }

    #[inline]
    fn collect<C: IntoIterator>(
        self,
        kind: Collection,
        collection: C,
        mut each: impl FnMut(&mut V, C::Item) -> Outcome,
    ) -> Outcome {
        // A type's name leaves out the default hasher, which is the one that is seeded anew.
        let name = type_name::<C>();
        // A browser has only our own models, and would only download the names.
        if !cfg!(target_family = "wasm")
            && (name.starts_with("&std::collections::hash::") || name.starts_with("&hashbrown::"))
            && !name.contains("BuildHasher")
        {
            self.0.unordered();
        }
        let items = collection.into_iter();
        let (least, most) = items.size_hint();
        let length = if most == Some(least) { least } else { 0 };
        self.0.word(length as u64, 0);
        self.0.collection(kind, length, |visitor| match V::MOST_ITEMS {
            usize::MAX => { items }.try_for_each(|item| each(visitor, item)),
            most => items.take(most).try_for_each(|item| each(visitor, item)),
        })
    }
}

macro_rules! numbers {
    ($($method:ident($value:ident: $type:ty) => $word:expr;)*) => {$(
        #[inline]
        fn $method(self, $value: $type) -> Outcome {
            self.0.word($word, size_of::<$type>());
            Ok(())
        }
    )*};
}

impl<V: Visitor> Serializer for Walk<'_, V> {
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
        self.0.word(1, 1);
        self.0.part("", value)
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
        self.structure(name).0.part("", value)
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Outcome {
        self.variant(index, name).0.part("", value)
    }

    #[inline]
    fn collect_seq<C: IntoIterator<Item: Serialize>>(self, items: C) -> Outcome {
        self.collect(Collection::List, items, |visitor, item| visit(visitor, &item))
    }

    #[inline]
    fn collect_map<K: Serialize, T: Serialize, C: IntoIterator<Item = (K, T)>>(
        self,
        pairs: C,
    ) -> Outcome {
        self.collect(Collection::Map, pairs, |visitor, (key, value)| {
            visit(visitor, &key).and_then(|()| visit(visitor, &value))
        })
    }

    #[inline]
    fn serialize_seq(self, length: Option<usize>) -> Outcome<Self> {
        self.0.word(length.unwrap_or(0) as u64, 0);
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
        Ok(self.structure(name))
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Self> {
        Ok(self.structure(name))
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
    ($($trait:ident: $($method:ident),+;)*) => {$(
        impl<V: Visitor> ser::$trait for Walk<'_, V> {
            type Ok = ();
            type Error = std::fmt::Error;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
                    self.0.part("", value)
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
    SerializeSeq: serialize_element;
    SerializeTuple: serialize_element;
    SerializeTupleStruct: serialize_field;
    SerializeTupleVariant: serialize_field;
    SerializeMap: serialize_key, serialize_value;
}

macro_rules! structs {
    ($($trait:ident),*) => {$(
        impl<V: Visitor> ser::$trait for Walk<'_, V> {
            type Ok = ();
            type Error = std::fmt::Error;

            #[inline]
            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                name: &'static str,
                value: &T,
            ) -> Outcome {
                self.0.part(name, value)
            }

            fn skip_field(&mut self, _: &'static str) -> Outcome {
                self.0.skipped();
                Ok(())
            }

            #[inline]
            fn end(self) -> Outcome {
                Ok(())
            }
        }
    )*};
}

structs!(SerializeStruct, SerializeStructVariant);
