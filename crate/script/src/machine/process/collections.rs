//! Collections of waits, from which one can be taken in constant time.

use crate::fault::Outcome;
use crate::heap::Heap;
use crate::layout::{FIRST, LAST, NEXT, PREVIOUS};
use crate::value::{Value, tag};

/// A *group* is a slot that holds nothing, one wait, or a set of them.
impl Heap<'_> {
    /// Gives whether it is new there.
    #[inline(always)]
    pub(super) fn join_group(&mut self, owner: Value, slot: usize, member: Value) -> Outcome<bool> {
        let group = self.slot(owner, slot);
        if group != Value::UNDEFINED && group != member {
            return self.join_others(owner, slot, member);
        }
        self.set_slot(owner, slot, member);
        Ok(group != member)
    }

    #[inline(never)]
    fn join_others(&mut self, owner: Value, slot: usize, member: Value) -> Outcome<bool> {
        let mut group = self.slot(owner, slot);
        if group.tag() != tag::SET {
            group = self.record(tag::SET, 1, |_| [group, Value::TRUE])?;
            self.set_slot(owner, slot, group);
        }
        let size = self.size(group);
        self.set(group, member, Value::TRUE).map(|()| self.size(group) > size)
    }

    #[inline]
    pub(super) fn leave_group(&mut self, owner: Value, slot: usize, member: Value) -> Outcome<()> {
        let group = self.slot(owner, slot);
        let is_last = match group.tag() {
            tag::SET => self.delete(group, member)? && self.size(group) == 0,
            _ => group == member,
        };
        if is_last {
            self.take_slot(owner, slot);
        }
        Ok(())
    }

    /// In the order in which they joined. It allocates only for more than one.
    #[inline]
    pub fn members(&self, group: Value) -> impl Iterator<Item = Value> + use<> {
        let many: Vec<_> = match group.tag() {
            tag::SET => self.pairs(group).map(|(member, _)| member).collect(),
            _ => Vec::new(),
        };
        Some(group).filter(|only| only.is_wait()).into_iter().chain(many)
    }
}

/// A *list* runs through its members, so each can be in only one.
impl Heap<'_> {
    pub(super) fn link(&mut self, owner: Value, member: Value) {
        match self.slot(owner, LAST) {
            Value::UNDEFINED => self.set_slot(owner, FIRST, member),
            last => {
                self.set_slot(last, NEXT, member);
                self.set_slot(member, PREVIOUS, last);
            }
        }
        self.set_slot(owner, LAST, member);
    }

    pub(super) fn unlink(&mut self, owner: Value, member: Value) {
        let (previous, next) = (self.take_slot(member, PREVIOUS), self.take_slot(member, NEXT));
        match previous {
            Value::UNDEFINED => self.set_slot(owner, FIRST, next),
            _ => self.set_slot(previous, NEXT, next),
        }
        match next {
            Value::UNDEFINED => self.set_slot(owner, LAST, previous),
            _ => self.set_slot(next, PREVIOUS, previous),
        }
    }

    pub fn linked(&self, owner: Value) -> impl Iterator<Item = Value> {
        let present = |member: Value| member.is_wait().then_some(member);
        std::iter::successors(present(self.slot(owner, FIRST)), move |&member| {
            self.spend(2);
            present(self.slot(member, NEXT))
        })
    }
}
