//! A cache of freed blocks for each thread, in front of the standard allocator.
//!
//! In a threaded WebAssembly build that one takes a single lock for every call, so workers whose
//! states own memory would take turns. Each block still comes from it singly, with the size of its
//! class, so any thread may keep a block or hand it back, and none is ever lost.

#![expect(unsafe_code, reason = "an allocator cannot do without")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

const ALIGNMENT: usize = 8;
const LARGEST: usize = 1 << 14;
const CLASSES: usize = 36;
/// The most that a thread keeps of one class.
const KEPT_BYTES: usize = 1 << 18;

/// A list of free blocks, each of which starts with the address of the next, and their bytes.
type List = Cell<(*mut u8, usize)>;

/// A worker allocates its thread-local storage before it has any. Through this alignment, that
/// allocation is one that the cache does not serve.
#[repr(align(64))]
struct Lists([List; CLASSES]);

thread_local! {
    static LISTS: Lists = const { Lists([const { Cell::new((ptr::null_mut(), 0)) }; CLASSES]) };
}

/// The class that serves a layout, if any does, and the layout of its blocks. There are four for
/// each doubling of the size.
#[inline]
fn class_of(layout: Layout) -> Option<(usize, Layout)> {
    if layout.size() > LARGEST || layout.align() > ALIGNMENT {
        return None;
    }
    let last_byte = layout.size().max(1) - 1;
    let shift = (last_byte | 64).ilog2() as usize - 2;
    let steps = last_byte >> shift;
    let block = Layout::from_size_align((steps + 1) << shift, ALIGNMENT).ok()?;
    Some((4 * (shift - 4) + steps, block))
}

pub struct Cached;

// SAFETY: a block always goes to and from `System` with the layout of its class, which is at least
// as large and as aligned as the one asked for. One in a list belongs to that list alone.
unsafe impl GlobalAlloc for Cached {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's layout is not empty, and neither is that of a class.
        let fresh = |layout| unsafe { System.alloc(layout) };
        let Some((class, block)) = class_of(layout) else { return fresh(layout) };
        LISTS.with(|lists| match lists.0[class].get() {
            (_, 0) => fresh(block),
            (first, bytes) => {
                // SAFETY: `dealloc` wrote the next address there.
                let next = unsafe { first.cast::<*mut u8>().read() };
                lists.0[class].set((next, bytes - block.size()));
                first
            }
        })
    }

    #[inline]
    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: it is given the layout with which `alloc` got the block.
        let hand_back = |layout| unsafe { System.dealloc(address, layout) };
        let Some((class, block)) = class_of(layout) else { return hand_back(layout) };
        LISTS.with(|lists| match lists.0[class].get() {
            (_, KEPT_BYTES..) => hand_back(block),
            (first, bytes) => {
                // SAFETY: the block is free now, and has room and alignment for an address.
                unsafe { address.cast::<*mut u8>().write(first) };
                lists.0[class].set((address, bytes + block.size()));
            }
        });
    }

    unsafe fn realloc(&self, address: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the new size is valid with this alignment, and that the
        // block is live. Blocks that no class serves are `System`'s own.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (class_of(layout), class_of(wanted)) {
                (None, None) => System.realloc(address, layout, size),
                (old, new) if old == new => address,
                _ => {
                    let moved = self.alloc(wanted);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(address, moved, layout.size().min(size));
                        self.dealloc(address, layout);
                    }
                    moved
                }
            }
        }
    }
}
