//! Classes. An instance is an object whose first key, which is hidden, leads to its class. A class
//! has one table with all its instances' methods and accessors, the inherited ones too.

use super::{Arguments, Machine, Native};
use crate::fault::{ERROR_CLASSES, ErrorClass, Outcome, fail, throw};
use crate::heap::Heap;
use crate::value::{Value, tag};

// The slots of a class.
const NAME: usize = 0;
const PARENT: usize = 1;
const CONSTRUCTOR: usize = 2;
/// The function that gives an instance its fields.
const FIELDS: usize = 3;
const MEMBERS: usize = 4;
const STATICS: usize = 5;

// The slots of an accessor.
const GETTER: usize = 0;
const SETTER: usize = 1;

pub const NATIVES: &[Native] = &[
    ("%class", define_class),
    ("%method", |machine, arguments| define_member(machine, arguments, None)),
    ("%getter", |machine, arguments| define_member(machine, arguments, Some(GETTER))),
    ("%setter", |machine, arguments| define_member(machine, arguments, Some(SETTER))),
    ("%field", |machine, arguments| {
        let (mut owner, key) = (arguments.get(0), machine.key(arguments.get(1))?);
        if owner.tag() == tag::CLASS {
            owner = machine.heap.shared_slot(owner, STATICS);
        }
        machine.heap.set(owner, key, arguments.get(2)).map(|()| owner)
    }),
    ("%parent", |machine, arguments| Ok(machine.heap.shared_slot(arguments.get(0), PARENT))),
    ("%fields", |machine, arguments| Ok(machine.heap.shared_slot(arguments.get(0), FIELDS))),
    ("%super", |machine, arguments| {
        let (parent, this) = (machine.heap.shared_slot(arguments.get(0), PARENT), arguments.get(1));
        let key = machine.key(arguments.get(2))?;
        let found = match this.tag() {
            tag::CLASS => machine.static_member(parent, key, this)?,
            _ => machine.member(parent, key, this)?,
        };
        match found {
            Some(member) => Ok(member),
            None => fail!("the parent class has no `{}`", machine.heap.to_text(key)?),
        }
    }),
    ("%instanceof", |machine, arguments| {
        let (value, sought) = (arguments.get(0), arguments.get(1));
        if !sought.is_class() {
            fail!("`instanceof` needs a class, and has {}", sought.noun());
        }
        let class = machine.heap.class_of(value).unwrap_or(Value::UNDEFINED);
        machine.heap.check_here(value)?;
        Ok(machine.heap.lineage(class).any(|class| class == sought).into())
    }),
    ("%instanceof.Array", |_, arguments| Ok((arguments.get(0).tag() == tag::ARRAY).into())),
    ("%instanceof.Map", |_, arguments| Ok((arguments.get(0).tag() == tag::MAP).into())),
    ("%instanceof.Set", |_, arguments| Ok((arguments.get(0).tag() == tag::SET).into())),
    ("%instanceof.Object", |_, arguments| Ok((!arguments.get(0).is_primitive()).into())),
];

/// Takes the first four slots, with a hole for no parent.
fn define_class(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let (heap, parent) = (&mut machine.heap, arguments.get(PARENT));
    if !parent.is_class() && parent != Value::HOLE {
        fail!("a class can extend only a class or an error, and not {}", parent.noun());
    }
    let [members, statics] = [heap.table(tag::OBJECT)?, heap.table(tag::OBJECT)?];
    let inherited = heap.members_of(parent).map_or(Vec::new(), |it| heap.entries(it).to_vec());
    heap.burn(4 * inherited.len())?;
    for pair in inherited.chunks_exact(2) {
        heap.set(members, Value(pair[0]), Value(pair[1]))?;
    }
    let [name, constructor, fields] = [NAME, CONSTRUCTOR, FIELDS].map(|slot| arguments.get(slot));
    let slots = [name, parent.or_undefined(), constructor, fields, members, statics];
    heap.with_slots(tag::CLASS, 0, &slots, slots.len())
}

/// Takes the class, whether the member is static, its key and its function.
fn define_member(machine: &mut Machine, arguments: Arguments, half: Option<usize>) -> Outcome {
    let (class, key) = (arguments.get(0), machine.key(arguments.get(2))?);
    let (heap, mut member) = (&mut machine.heap, arguments.get(3));
    let table =
        heap.shared_slot(class, if arguments.get(1).is_truthy() { STATICS } else { MEMBERS });
    if let Some(half) = half {
        // One half of an accessor hides both of the parent's.
        let inherited =
            heap.members_of(heap.shared_slot(class, PARENT)).and_then(|it| heap.get(it, key));
        let own =
            heap.get(table, key).filter(|&it| it.tag() == tag::ACCESSOR && Some(it) != inherited);
        let accessor = own.map_or_else(|| heap.with_slots(tag::ACCESSOR, 0, &[], 2), Ok)?;
        heap.set_slot(accessor, half, member);
        member = accessor;
    }
    heap.set(table, key, member).map(|()| class)
}

impl Heap<'_> {
    pub fn instance(&mut self, class: Value) -> Outcome {
        self.record(tag::OBJECT, 1, |_| [Value::CLASS_KEY, class])
    }

    #[inline(always)]
    pub fn class_of(&self, value: Value) -> Option<Value> {
        match *(value.tag() == tag::OBJECT).then(|| self.entries(value))? {
            [key, class, ..] if key == Value::CLASS_KEY.0 => Some(Value(class)),
            _ => None,
        }
    }

    /// Whether an object has fields, and so has not gone, but has no class.
    #[inline(always)]
    pub fn is_plain(&self, object: Value) -> bool {
        self.entries(object).first().is_some_and(|&key| key != Value::CLASS_KEY.0)
    }

    #[inline]
    pub fn members_of(&self, class: Value) -> Option<Value> {
        (class.tag() == tag::CLASS).then(|| self.shared_slot(class, MEMBERS))
    }

    pub(super) fn constructor_of(&self, class: Value) -> Value {
        self.shared_slot(class, CONSTRUCTOR)
    }

    pub fn class_name(&self, class: Value) -> Option<String> {
        match class.tag() {
            tag::CLASS => Some(self.shared_slot(class, NAME))
                .filter(|it| it.is_string())
                .map(|it| self.text(it)),
            _ => Some(ERROR_CLASSES[class.offset()].to_owned()),
        }
    }

    /// The class and those that it extends.
    pub(super) fn lineage(&self, class: Value) -> impl Iterator<Item = Value> {
        let parent = |&class: &Value| {
            self.spend(2);
            match class.tag() {
                tag::CLASS => Some(self.shared_slot(class, PARENT)),
                _ => Some(ErrorClass::Error.into()).filter(|&base| base != class),
            }
        };
        std::iter::successors(Some(class), parent).take_while(|class| class.is_class())
    }

    /// The method or accessor that an object has from its class.
    #[inline]
    pub(super) fn member_of(&self, object: Value, key: Value) -> Option<Value> {
        self.get(self.members_of(self.class_of(object)?)?, key)
    }

    pub(super) fn find_static(&self, class: Value, key: Value) -> Option<Value> {
        let mut own = self.lineage(class).filter(|class| class.tag() == tag::CLASS);
        own.find_map(|class| self.get(self.shared_slot(class, STATICS), key))
    }
}

impl Machine<'_, '_> {
    /// The value of a member, which for an accessor is what its getter gives.
    fn value_of(&mut self, member: Value, this: Value) -> Outcome {
        if member.tag() != tag::ACCESSOR {
            return Ok(member);
        }
        match self.heap.shared_slot(member, GETTER) {
            Value::UNDEFINED => Ok(Value::UNDEFINED),
            getter => self.call(getter, this, []),
        }
    }

    fn member(&mut self, class: Value, key: Value, this: Value) -> Outcome<Option<Value>> {
        let member = self.heap.members_of(class).and_then(|members| self.heap.get(members, key));
        member.map(|member| self.value_of(member, this)).transpose()
    }

    pub(super) fn static_member(
        &mut self,
        class: Value,
        key: Value,
        this: Value,
    ) -> Outcome<Option<Value>> {
        self.heap.find_static(class, key).map(|member| self.value_of(member, this)).transpose()
    }

    /// What an object has under a key that is not its own.
    #[inline(never)]
    pub(super) fn inherited(&mut self, object: Value, key: Value) -> Outcome<Option<Value>> {
        let Some(class) = self.heap.class_of(object) else {
            return self.heap.check_here(object).map(|()| None);
        };
        match self.member(class, key, object)? {
            None if self.heap.is_text(key, "constructor") => Ok(Some(class)),
            None if self.heap.is_error(object) => self.error_field(object, key),
            found => Ok(found),
        }
    }

    /// Sets a key that an object does not have as its own, or any key of a class.
    #[inline(never)]
    pub(super) fn set_inherited(&mut self, owner: Value, key: Value, value: Value) -> Outcome<()> {
        let (table, found) = match owner.tag() {
            tag::CLASS => {
                (self.heap.shared_slot(owner, STATICS), self.heap.find_static(owner, key))
            }
            _ => (owner, self.heap.member_of(owner, key)),
        };
        if let Some(accessor) = found.filter(|found| found.tag() == tag::ACCESSOR) {
            return match self.heap.shared_slot(accessor, SETTER) {
                Value::UNDEFINED => throw!(TypeError, "the property has a getter, and no setter"),
                setter => self.call(setter, owner, [value]).map(drop),
            };
        }
        if key.is_hidden() && !self.heap.replace(table, key, value)? {
            throw!(TypeError, "{} has no such private field", owner.noun());
        }
        if table == owner && self.heap.get(owner, Value::MESSAGE_KEY).is_none() {
            return self.heap.add(owner, key, value);
        }
        let hidden = self.heap.error_key(key).filter(|&it| self.heap.get(table, it).is_some());
        self.heap.set(table, hidden.unwrap_or(key), value)
    }
}
