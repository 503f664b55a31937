"""Records a SimPy 4 run as a trace, for `elastic advise` or the lab.

Copy this file beside your model, and change the line that makes its environment:

    from elastic_recorder import Recorder

    env = Recorder("trace.csv")  # was simpy.Environment()

Each resource is an entity, and so is each process that is started before the run, or
the object that it is part of. A process that another one starts works where its parent
did, and then at the last `Resource` that it requested. `env.name` and `env.at`
override that. Of several runs with one path, the first is recorded.

MIT OR Apache-2.0, as part of Elastic Time Lab.
"""

from __future__ import annotations

import csv
import functools
import gc
import gzip
import heapq
import inspect
import io
import math
import os
import statistics
import sys
import weakref
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter, thread_time
from types import FrameType, ModuleType
from typing import Any, BinaryIO, ClassVar, TypeVar

import simpy
from simpy.core import Environment
from simpy.events import Condition, Event, Initialize, Interruption, Process
from simpy.resources.base import BaseResource, Get, Put
from simpy.resources.resource import Request

T = TypeVar("T")

ELSEWHERE = "environment"
# The system takes the processor away for longer than this, when it does.
STALL_SECONDS = 100e-6
PROBE_EVERY_SECONDS = 1e-3
MOST_SLOWDOWN = 1.8
# By then the core's full speed has most likely been seen.
ROWS_PER_WRITE = 50_000
# How far a resource's name is looked for: attributes of attributes, and so on.
NAME_DEPTH, NAME_OBJECTS = 3, 2000


@dataclass(slots=True)
class _Row:
    """An event of the trace."""

    number: int
    cause: int | None
    entity: str
    kind: str
    time: float
    since: float = 0.0
    seconds: float = 0.0
    probe: float = 1.0


class _Entities:
    """Where each process works, and which entity each resource is."""

    def __init__(self) -> None:
        # Objects are known by their id. Keeping them keeps that from being used again.
        self.names: dict[int, tuple[object, str]] = {}
        self.given: set[int] = set()
        # For a resource or process, the objects that were being made, from the outermost.
        self.makers: dict[int, tuple[object, list[object]]] = {}
        self.instances: defaultdict[type, set[int]] = defaultdict(set)
        # Objects that start a process as they are made, and those that make a Resource.
        self.active: set[int] = set()
        self.holders: dict[int, object] = {}
        self.places: weakref.WeakKeyDictionary[Process, str]
        self.places = weakref.WeakKeyDictionary()
        self.roaming: weakref.WeakSet[Process] = weakref.WeakSet()
        self.uses: Counter[str] = Counter()

    def add_resource(self, resource: object) -> None:
        self._add(resource, _makers())
        caller = next(_callers(), (None, ""))[0]
        if isinstance(resource, simpy.Resource):
            self.holders[id(caller)] = caller
        elif id(caller) in self.names:
            self.names[id(resource)] = (resource, self.names[id(caller)][1])

    def add_process(self, process: Process, parent: str | None, is_early: bool) -> None:
        """`is_early` says that no time has passed, so it may be setting the model up."""
        owner = _owner(process)
        makers = _makers() if is_early or parent is None else []
        if any(maker is owner for maker in makers):
            self.active.add(id(owner))
        elif parent is not None:
            is_elsewhere = id(owner) in self.names
            self.places[process] = self.names[id(owner)][1] if is_elsewhere else parent
            if id(owner) not in self.given:
                self.roaming.add(process)
            return
        elif owner is not None:
            makers.append(owner)
        self._add(process, makers)

    def _add(self, thing: object, makers: list[object]) -> None:
        self.makers[id(thing)] = (thing, makers)
        for maker in makers:
            self.instances[type(maker)].add(id(maker))

    def _name(self, thing: object, guess: Callable[[Any], str]) -> str:
        if id(thing) not in self.names:
            name = guess(thing)
            self.uses[name] += 1
            count = self.uses[name]
            self.names[id(thing)] = (thing, f"{name} {count}" if count > 1 else name)
        return self.names[id(thing)][1]

    def _whole(self, makers: list[object]) -> object | None:
        """The part of the model that a thing is in: a switch, not its port nor the network."""
        named = (it for it in reversed(makers) if id(it) in self.given)
        repeated = (it for it in makers if len(self.instances[type(it)]) > 1)
        return next(named, next(repeated, None))

    def of_process(self, process: Process) -> str | None:
        if process not in self.places and id(process) in self.makers:
            owner, whole = _owner(process), self._whole(self.makers[id(process)][1])
            # The one object that holds the resources is the model, and no part of it.
            if whole is None and id(owner) not in self.holders:
                whole = owner
            if whole is None:
                place = self._name(process, lambda it: it._generator.__name__)
            else:
                place = self._name(whole, _own_name)
                if owner is not None:
                    self.names.setdefault(id(owner), (owner, place))
            self.places[process] = place
        return self.places.get(process)

    def of_resource(self, resource: object) -> str:
        if id(resource) not in self.names:
            makers = self.makers.get(id(resource), (None, []))[1]
            whole = self._whole(makers)
            if whole is None and makers and id(makers[-1]) not in self.holders:
                whole = makers[-1] if id(makers[-1]) in self.active else None
            if whole is None:
                return self._name(resource, _variable_name)
            self.names[id(resource)] = (resource, self._name(whole, _own_name))
        return self.names[id(resource)][1]

    def of_callback(self, callback: object) -> str | None:
        owner = getattr(callback, "__self__", None)
        if isinstance(owner, Interruption):
            owner = owner.process
        if isinstance(owner, Process):
            return self.of_process(owner)
        if isinstance(owner, BaseResource):
            return self.of_resource(owner)
        if isinstance(owner, Condition):
            # It joins its events where the process that waits for it works.
            waiting = (it for it in owner.callbacks or [] if it != owner._build_value)
            return next(filter(None, map(self.of_callback, waiting)), None)
        return self.names.get(id(owner), (None, None))[1]


def _frames() -> Iterator[FrameType]:
    """The model's calls that are under way, from the innermost."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        module = frame.f_globals.get("__name__", "")
        if module != __name__ and module.partition(".")[0] != "simpy":
            yield frame


def _callers() -> Iterator[tuple[object, str]]:
    """The model's objects whose methods are under way, each with the method's name."""
    for frame in _frames():
        if "self" in frame.f_code.co_varnames[:1]:
            caller = frame.f_locals.get("self")
            if not isinstance(caller, (BaseResource, Event, type(None))):
                yield caller, frame.f_code.co_name


def _makers() -> list[object]:
    constructors = ("__init__", "__post_init__")
    return [caller for caller, method in _callers() if method in constructors][::-1]


def _owner(process: Process) -> object | None:
    """The object whose method a process is."""
    frame = getattr(process._generator, "gi_frame", None)
    is_method = frame and "self" in frame.f_code.co_varnames[:1]
    return frame.f_locals.get("self") if frame and is_method else None


def _own_name(thing: object) -> str:
    name = getattr(thing, "name", None)
    return name if isinstance(name, str) and name else type(thing).__name__


def _parts(holder: object) -> Mapping[object, object]:
    if isinstance(holder, tuple):
        return dict(zip(getattr(holder, "_fields", ()), holder))
    return holder if isinstance(holder, dict) else getattr(holder, "__dict__", {})


def _variable_name(resource: object) -> str:
    """The attribute or key that holds a resource in use, or else its variable."""
    frames = list(_frames())
    scopes = [it.f_locals for it in frames] + [it.f_globals for it in frames[:1]]
    holders = [value for scope in scopes for value in scope.values()]
    opaque = (ModuleType, Event, BaseResource, Environment)
    for _ in range(NAME_DEPTH):
        distinct = {id(it): it for it in holders if not isinstance(it, opaque)}
        holders = []
        for holder in list(distinct.values())[:NAME_OBJECTS]:
            parts = _parts(holder)
            for name, value in parts.items() if len(parts) < NAME_OBJECTS else ():
                if value is resource and isinstance(name, str):
                    return name
                holders.append(value)
    # The outer names are those of whoever made it, and the inner ones parameters.
    variables = (item for scope in reversed(scopes) for item in scope.items())
    names = (str(name) for name, value in variables if value is resource)
    return next(names, _own_name(resource))


class _Stopwatch:
    """Times stretches of a microsecond, for which the processor's clock is too slow.

    That clock only tells how much of a long stretch the system took away. A core also
    runs at about half its speed while its twin is busy, so a probe follows that.
    """

    def __init__(self, overhead: float = 0.0) -> None:
        # What recording adds to a stretch, in probes.
        self.overhead, self.carried, self.tick = overhead, 0.0, _tick_seconds()
        self.probes = deque((_probe_seconds() for _ in range(5)), maxlen=5)
        self.probe = self.fastest = statistics.median(self.probes)
        self.wall, self.processor = perf_counter(), thread_time()

    def lost(self) -> float:
        """The time for which this thread has not run since the last call."""
        wall, processor = self.wall, self.processor
        self.processor, self.wall = thread_time(), perf_counter()
        return max(0.0, self.wall - wall - (self.processor - processor) - self.tick)

    def start(self, row: _Row) -> None:
        if perf_counter() - self.wall > PROBE_EVERY_SECONDS:
            self.lost()
            self.probes.append(_probe_seconds())
            self.probe = statistics.median(self.probes)
            self.fastest = min(self.fastest, self.probe)
        row.probe = self.probe
        row.since = perf_counter()

    def charge(self, row: _Row, now: float) -> None:
        seconds, overhead = max(0.0, now - row.since), self.overhead * self.probe
        if seconds > STALL_SECONDS:
            # Asking is itself a good moment for the system to take the processor.
            lost = self.lost()
            seconds = max(self.wall - row.since - lost, overhead)
        # The overhead is a mean. What a short stretch cannot bear goes to the next.
        due = overhead + self.carried
        taken = min(due, seconds * 7 / 8)
        self.carried = min(due - taken, 4 * overhead)
        row.seconds += seconds - taken

    def cost(self, row: _Row) -> float:
        """At the core's full speed. No probe tells how a long stretch went."""
        if row.seconds > PROBE_EVERY_SECONDS:
            return row.seconds
        return row.seconds / min(row.probe / self.fastest, MOST_SLOWDOWN)


def _probe_seconds() -> float:
    """The time of a fixed piece of work, of the kind that a model does."""
    start, queue = perf_counter(), [(0.0, 0)]
    for number in range(100):
        heapq.heappush(queue, (number * 0.37 % 1, number))
        heapq.heappop(queue)
    return perf_counter() - start


@functools.cache
def _tick_seconds() -> float:
    """The step of the processor's clock, which is 16 ms on Windows."""

    def next_tick() -> float:
        start = thread_time()
        while (now := thread_time()) == start:
            pass
        return now

    return -next_tick() + next_tick()


def _overhead() -> float:
    """What recording adds to a stretch, in probes, from a model with and without it."""
    rounds, stretches_per_round = 50, 9

    def probes(env: Environment) -> float:
        def job(desk: simpy.Resource) -> Any:
            for _ in range(rounds):
                with desk.request() as turn:
                    yield turn
                    yield env.timeout(1)

        env.process(job(simpy.Resource(env)))
        watch = _Stopwatch()
        if isinstance(env, Recorder):
            env._watch, env._is_claimed = watch, True
            env.run()
            return sum(row.seconds / row.probe for row in env._done)
        row = _Row(0, None, "", "", 0)
        watch.start(row)
        env.run()
        watch.charge(row, perf_counter())
        return row.seconds / row.probe

    added = (probes(Recorder("")) - probes(Environment()) for _ in range(15))
    return max(0.0, statistics.median(added)) / (rounds * stretches_per_round)


class _File:
    """A trace on disk, which is whole after each write.

    Each process of Python makes a new file, so the last to begin has the path.
    """

    taken: ClassVar[set[Path]] = set()
    mentioned: ClassVar[set[Path]] = set()

    def __init__(self, path: Path) -> None:
        self.path, self.is_gzipped = path.absolute(), path.suffix == ".gz"
        self.stream: BinaryIO | None = None
        # The file as it was last closed.
        self.state: tuple[int, int, int] | None = None

    def claim(self) -> bool:
        if self.path in self.taken and self.path.exists():
            if self.path not in self.mentioned:
                self.mentioned.add(self.path)
                note = f"{self.path} keeps the first run. Delete it to record another."
                print(note, file=sys.stderr)
            return False
        self.taken.add(self.path)
        is_plain = self.path.is_file() and not self.path.is_symlink()
        if is_plain:
            self.path.unlink(missing_ok=True)
        try:
            is_new = is_plain or not os.path.lexists(self.path)
            self.stream = self.path.open("xb") if is_new else self.path.open("wb")
        except FileExistsError:
            return False
        self._append([["id", "cause", "entity", "time", "cost", "kind"]])
        return True

    def close(self, rows: list[_Row], watch: _Stopwatch) -> None:
        """Writes the last rows for now. A later write opens the file again."""
        if self.stream or self.state:
            self.write(rows, watch)
        if self.stream:
            self.state = _state(os.fstat(self.stream.fileno()))
            self.stream.close()
            self.stream = None

    def write(self, rows: list[_Row], watch: _Stopwatch) -> None:
        def cells(row: _Row) -> list[object]:
            # A spreadsheet would run such a name as a formula.
            entity = "'" * row.entity.startswith(("=", "+", "-", "@")) + row.entity
            cost = f"{watch.cost(row):.3g}"
            return [row.number, row.cause, entity, float(row.time), cost, row.kind]

        # A timeout that never ends does end once nothing else is left.
        self._append([cells(row) for row in rows if row.time != math.inf])
        rows.clear()

    def _append(self, rows: list[list[object]]) -> None:
        if rows and not self.stream and self.path.exists():
            is_unchanged = _state(self.path.stat()) == self.state
            self.stream = self.path.open("ab") if is_unchanged else None
        if rows and self.stream:
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(rows)
            content = text.getvalue().encode()
            self.stream.write(gzip.compress(content) if self.is_gzipped else content)
            self.stream.flush()


def _state(file: os.stat_result) -> tuple[int, int, int]:
    return file.st_ino, file.st_size, file.st_mtime_ns


class _Timed:
    """Stands in for a callback, and records its call as an event."""

    def __init__(
        self, env: Recorder, callback: Callable[[Any], None], cause: _Row | None
    ):
        self.env, self.callback, self.cause = env, callback, cause

    def __call__(self, event: Event) -> None:
        env, cause = self.env, self.cause
        entity = env._entities.of_callback(self.callback)
        entity = entity or (cause.entity if cause else ELSEWHERE)
        env._begin(entity, type(event).__name__, cause)
        try:
            self.callback(event)
        finally:
            env._end(perf_counter())


class Recorder(Environment):
    """An environment that writes its events to `path`, gzipped if that ends in .gz."""

    def __init__(self, path: str | os.PathLike[str], initial_time: float = 0) -> None:
        super().__init__(initial_time)
        self._file, self._start = _File(Path(path)), initial_time
        self._entities = _Entities()
        # By the serial numbers that SimPy gives events as they are scheduled.
        self._causes: dict[int, _Row] = {}
        self._serial = 0
        # The events under way, from the outermost, and those that are not yet written.
        self._rows: list[_Row] = []
        self._done: list[_Row] = []
        self._count = 0
        self._watch = _Stopwatch()
        self._is_claimed, self._is_recording = False, True
        weakref.finalize(self, self._file.close, self._done, self._watch)
        _watch_simpy()

    def name(self, thing: T, name: str) -> T:
        """Makes a resource, a process or the owner of some processes the entity `name`.

        Things with one name are one entity. Gives `thing` back.
        """
        self._entities.names[id(thing)] = (thing, name)
        self._entities.given.add(id(thing))
        if isinstance(thing, Process):
            self._entities.places[thing] = name
            self._entities.roaming.discard(thing)
        return thing

    def at(self, name: str) -> None:
        """Says that the calling process works at the entity `name` from here on."""
        if self.active_process is None:
            raise RuntimeError("env.at() must be called from within a process")
        self._entities.places[self.active_process] = name
        self._entities.roaming.discard(self.active_process)
        if self._rows and self._rows[-1].entity != name:
            before = self._end(perf_counter())
            self._begin(name, before.kind, before)

    def _add_process(self, process: Process) -> None:
        since, row = perf_counter(), self._rows[-1] if self._rows else None
        parent = row.entity if row else None
        self._entities.add_process(process, parent, self.now == self._start)
        if row:
            row.since += perf_counter() - since

    def step(self) -> None:
        if not self._is_claimed:
            self._is_claimed, self._is_recording = True, self._file.claim()
            self._watch.overhead = _overhead() if self._is_recording else 0.0
        if self._is_recording and self._queue:
            if len(self._done) >= ROWS_PER_WRITE:
                self._file.write(self._done, self._watch)
            _, _, serial, event = self._queue[0]
            cause = self._causes.pop(serial, None)
            event.callbacks[:] = [
                _Timed(self, callback, cause) if _is_work(callback) else callback
                for callback in event.callbacks
            ]
        super().step()

    def run(self, until: float | Event | None = None) -> Any:
        gc.callbacks.append(self._leave_out_collection)
        try:
            return super().run(until)
        finally:
            gc.callbacks.remove(self._leave_out_collection)
            self._file.close(self._done, self._watch)

    def _leave_out_collection(self, phase: str, _: object) -> None:
        """Most garbage is the recorder's, and any event may be the one to collect it."""
        if self._rows:
            self._rows[-1].since += perf_counter() * (1 if phase == "stop" else -1)

    def _note_effects(self) -> None:
        """Done afterwards, so that scheduling takes the model no longer than usual."""
        before, self._serial = self._serial, next(self._eid)
        if self._rows:
            for serial in range(before + 1, self._serial):
                self._causes[serial] = self._rows[-1]

    def _begin(self, entity: str, kind: str, cause: _Row | None) -> None:
        self._note_effects()
        self._count += 1
        row = _Row(
            self._count, cause.number if cause else None, entity, kind, self._now
        )
        self._rows.append(row)
        self._watch.start(row)

    def _end(self, now: float) -> _Row:
        self._note_effects()
        row = self._rows.pop()
        self._watch.charge(row, now)
        self._done.append(row)
        return row

    def _use(self, resource: Any, request: Event, make: Callable[..., None]) -> None:
        """A request changes its resource at once, within the step of whoever makes it."""
        now, outer, user = perf_counter(), self._rows[-1], self.active_process
        self._watch.charge(outer, now)
        entity = self._entities.of_resource(resource)
        if isinstance(request, Request) and user and user in self._entities.roaming:
            self._entities.places[user] = entity
        self._begin(entity, type(request).__name__, outer)
        try:
            make(request, resource)
        finally:
            self._end(perf_counter())
            outer.since = perf_counter()


def _is_work(callback: object) -> bool:
    owner = getattr(callback, "__self__", None)
    is_chore = isinstance(owner, Condition) and callback == owner._build_value
    return not (is_chore or isinstance(callback, _Timed) or isinstance(owner, type))


@functools.cache
def _watch_simpy() -> None:
    """Has SimPy tell a recorder of each new resource, process and request."""

    def watched(make: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(make)
        def init(self: Event, resource: Any) -> None:
            env = resource._env
            # A process that is being collected releases what it holds outside any step.
            if not isinstance(env, Recorder) or not env._rows:
                return make(self, resource)
            return env._use(resource, self, make)

        return init

    def made(self: Any, env: Environment, capacity: float) -> None:
        make_resource(self, env, capacity)
        if isinstance(env, Recorder):
            env._entities.add_resource(self)

    def started(self: Event, env: Environment, process: Process) -> None:
        make_start(self, env, process)
        if isinstance(env, Recorder) and env._is_recording:
            env._add_process(process)

    patched: Any
    for patched in (Put, Get):
        patched.__init__ = watched(patched.__init__)
    patched = BaseResource
    make_resource, patched.__init__ = patched.__init__, made
    patched = Initialize
    make_start, patched.__init__ = patched.__init__, started
