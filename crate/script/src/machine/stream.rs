//! Named random streams. They are data in the LP's arena, and so roll back with it.

use model::{Random, Stream};

use super::{Arguments, Machine};
use crate::fault::{Outcome, fail};
use crate::layout::STREAMS;
use crate::value::{Value, tag};

/// Half a word passes for a number, where a whole one might be taken for a reference.
fn halves(stream: Stream) -> [Value; 8] {
    std::array::from_fn(|at| Value(u64::from((stream.to_bits()[at / 2] >> (at % 2 * 32)) as u32)))
}

pub fn stream(machine: &mut Machine, arguments: Arguments) -> Outcome {
    let mut name = arguments.get(0);
    if name.is_number() {
        name = machine.heap.concatenate([name])?;
    } else if !name.is_string() {
        fail!("a stream needs a name, such as \"arrivals\", and has {}", name.noun());
    }
    machine.ensure_scheduler()?;
    let (heap, scheduler) = (&mut machine.heap, machine.scheduler);
    if heap.slot(scheduler, STREAMS) == Value::UNDEFINED {
        let streams = heap.table(tag::MAP)?;
        heap.set_slot(scheduler, STREAMS, streams);
    }
    let streams = heap.slot(scheduler, STREAMS);
    if let Some(known) = heap.get(streams, name) {
        return Ok(known);
    }
    let slots = halves(Stream::new(&heap.text(name)));
    let stream = heap.with_slots(tag::STREAM, 0, &slots, slots.len())?;
    heap.set(streams, name, stream).map(|()| stream)
}

impl Machine<'_, '_> {
    /// Draws from the stream whose method is running, or else from the LP's own.
    #[inline(always)]
    pub fn draw<T>(&mut self, draw: impl FnOnce(&mut Random) -> T) -> Outcome<T> {
        match self.stream {
            Value::UNDEFINED => Ok(draw(self.context()?.random())),
            _ => self.draw_from_stream(draw),
        }
    }

    #[inline(never)]
    fn draw_from_stream<T>(&mut self, draw: impl FnOnce(&mut Random) -> T) -> Outcome<T> {
        let (at, slots) = (self.stream.offset() + 1, self.heap.slots(self.stream));
        let mut stream =
            Stream::from_bits(std::array::from_fn(|at| slots[2 * at] | slots[2 * at + 1] << 32));
        let drawn = self.context()?.stream(&mut stream, draw);
        self.heap.words[at..at + 8].copy_from_slice(&halves(stream).map(|half| half.0));
        Ok(drawn)
    }
}
