//! The browser's allocator, tried natively as the allocator of this test.
#![cfg(not(target_arch = "wasm32"))]

#[path = "../src/allocator.rs"]
mod allocator;

use std::sync::mpsc;
use std::thread;

#[global_allocator]
static ALLOCATOR: allocator::Cached = allocator::Cached;

#[test]
fn blocks_of_every_size_keep_their_bytes_as_they_grow_shrink_and_change_threads() {
    let (sender, receiver) = mpsc::sync_channel::<Vec<u8>>(512);
    let producer = thread::spawn(move || {
        for size in (1..20_000).step_by(3) {
            let mut block = vec![size as u8; size / 3];
            block.resize(2 * size, size as u8);
            block.truncate(size);
            block.shrink_to_fit();
            sender.send(block).unwrap();
        }
    });
    let blocks: Vec<_> = receiver.into_iter().filter(|block| block.len() % 2 == 0).collect();
    producer.join().unwrap();
    assert_eq!(blocks.len(), 3333);
    assert!(blocks.iter().all(|block| *block == vec![block.len() as u8; block.len()]));
}

#[test]
fn a_freed_block_serves_the_next_request_of_its_class() {
    let first = std::hint::black_box(vec![1u8; 1000]);
    let address = first.as_ptr();
    drop(first);
    let second = std::hint::black_box(vec![1u8; 900]);
    assert_eq!(second.as_ptr(), address);
}
