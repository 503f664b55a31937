use model::{KeyLimits, Random};

use super::*;
use crate::event::Place;

impl Queue<()> {
    fn pop(&mut self) -> Option<Event<()>> {
        self.take(&Key::NEVER).then(|| self.taken().clone())
    }
}

fn event(time: f64, sent: f64) -> Event<()> {
    let key = KeyLimits::of(1).key(time, sent, 0, 0, 0);
    Event { envelope: Envelope { key, serial: 1, to: Place::new(0, 0) }, payload: () }
}

/// Lets each of so many events send the next, and gives the share that came from the heap.
fn share_from_the_heap(queue: &mut Queue<()>, events: u32) -> f64 {
    let (mut random, mut from_the_heap) = (Random::new(0, 0), 0);
    for _ in 0..events {
        queue.peek();
        let late = queue.late.len();

        let now = queue.pop().unwrap().key().time();
        from_the_heap += u32::from(queue.late.len() < late);
        queue.push(event(now + random.exponential(1.0), now));
    }
    f64::from(from_the_heap) / f64::from(events)
}

#[test]
fn buckets_narrow_to_the_few_events_that_come_and_go_among_many_that_wait() {
    let waiting = (1..=2000).map(|at| event(1e3 * f64::from(at), 0.0));
    let mut queue = Queue::new(waiting.chain((0..500).map(|_| event(0.0, 0.0))).collect());
    share_from_the_heap(&mut queue, 50_000);
    let share = share_from_the_heap(&mut queue, 50_000);
    assert!(share < 0.3, "{share}");
}

#[test]
fn a_look_far_ahead_does_not_leave_earlier_events_to_the_heap() {
    let spread = |start: f64| (0..2000).map(move |at| event(start + f64::from(at) / 2e3, 0.0));
    let mut queue = Queue::new(spread(3.0).collect());
    queue.peek();
    spread(0.0).for_each(|event| queue.push(event));
    let share = share_from_the_heap(&mut queue, 1000);
    assert!(share < 0.1, "{share}");
}

#[test]
fn gives_events_in_the_order_of_a_heap_whatever_the_delays() {
    let delays: [fn(&mut Random) -> f64; 6] = [
        |random| random.exponential(1.0),
        |_| 1.0,
        |random| f64::from(random.below(3)),
        |random| random.exponential(1.0) - 0.9,
        |random| libm::exp(random.normal(0.0, 60.0)),
        |random| if random.chance(0.01) { 1e300 } else { random.uniform() * 1e-300 },
    ];
    for (seed, delay) in delays.into_iter().enumerate() {
        let mut random = Random::new(seed as u64, 0);
        let (mut queue, mut heap) = (Queue::new(Vec::new()), BinaryHeap::new());
        let mut now = 0.0;
        for step in 0..60_000 {
            let growing = step / 7_500 % 2 == 0;
            if random.chance(if growing { 0.7 } else { 0.3 }) {
                let time = f64::max(now + delay(&mut random), 0.0);
                let key = KeyLimits::of(50).key(time, now, 0, random.below(50), 0);
                let envelope = Envelope { key, serial: 2 * step + 1, to: Place::new(0, 0) };
                queue.push(Event { envelope, payload: () });
                heap.push(Reverse(envelope));
            } else {
                let popped = queue.pop().map(|event| event.envelope);
                assert_eq!(popped, heap.pop().map(|first| first.0), "delays {seed}");
                now = popped.map_or(now, |envelope| envelope.key.time());
            }
            assert_eq!(queue.len(), heap.len());
        }
    }
}
