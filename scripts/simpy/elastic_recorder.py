"""Records a SimPy 4 run as a trace, for `elastic advise` or the lab.

Copy this file beside your model, and change the line that makes its environment:

    from elastic_recorder import Recorder

    env = Recorder("trace.csv")  # was simpy.Environment()

Each resource is an entity, and so is each process that is started before the run.
A process that another one starts works where its parent did, and then at the last
`Resource` that it requested. `env.name` and `env.at` override that.

MIT OR Apache-2.0, as part of Elastic Time Lab.
"""

from __future__ import annotations

import atexit
import csv
import functools
import gzip
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, WeakSet

import simpy
from simpy.events import NORMAL, Condition, Event, Initialize, Interruption, Process
from simpy.resources.base import BaseResource, Get, Put

T = TypeVar("T")

ELSEWHERE = "environment"


@dataclass
class _Row:
    """An event of the trace that is under way."""

    number: int
    cause: int | None
    entity: str
    kind: str
    since: float
    seconds: float = 0.0


class _Entities:
    """Where each process works, and what each resource is called."""

    def __init__(self) -> None:
        # Each with its object, which keeps the id from being used again.
        self.names: dict[int, tuple[object, str]] = {}
        self.places: WeakKeyDictionary[Process, str] = WeakKeyDictionary()
        self.roaming: WeakSet[Process] = WeakSet()
        self.uses: Counter[str] = Counter()

    def name_of(self, thing: object, guess: Callable[[], str]) -> str:
        if id(thing) not in self.names:
            name = guess()
            self.uses[name] += 1
            count = self.uses[name]
            self.names[id(thing)] = (thing, f"{name} {count}" if count > 1 else name)
        return self.names[id(thing)][1]

    def settle(self, process: Process, parent: str | None) -> None:
        """Gives a new process its entity. Methods of one object share its state."""
        owner = _variables(process).get("self")
        if owner is not None and (parent is None or id(owner) in self.names):
            self.places[process] = self.name_of(owner, lambda: _own_name(owner))
        elif parent is None:
            function = getattr(process._generator, "__name__", "process")
            self.places[process] = self.name_of(process, lambda: function)
        else:
            self.places[process] = parent
            self.roaming.add(process)

    def of_resource(self, resource: object, user: Process | None) -> str:
        return self.name_of(resource, lambda: _variable_name(resource, user))

    def of_callback(self, callback: object) -> str | None:
        owner = getattr(callback, "__self__", None)
        if isinstance(owner, Interruption):
            owner = owner.process
        if isinstance(owner, Process):
            return self.places.get(owner)
        if isinstance(owner, BaseResource):
            return self.of_resource(owner, None)
        if isinstance(owner, Condition):
            # It joins its events where the process that waits for it works.
            waiting = (it for it in owner.callbacks or [] if it != owner._build_value)
            return next(filter(None, map(self.of_callback, waiting)), None)
        return self.names.get(id(owner), (None, None))[1]


def _variables(process: Process | None) -> dict[str, Any]:
    frame = getattr(process and process._generator, "gi_frame", None)
    return dict(frame.f_locals) if frame else {}


def _own_name(thing: object) -> str:
    name = getattr(thing, "name", None)
    return name if isinstance(name, str) and name else type(thing).__name__


def _variable_name(resource: object, user: Process | None) -> str:
    """What the process that uses a resource first calls it."""
    variables = _variables(user)
    for holder in list(variables.values()):
        for attribute, value in getattr(holder, "__dict__", {}).items():
            if value is resource:
                return f"{_own_name(holder)}.{attribute}"
    frame = getattr(user and user._generator, "gi_frame", None)
    for name, value in [*variables.items(), *getattr(frame, "f_globals", {}).items()]:
        if value is resource:
            return str(name)
    return _own_name(resource)


class _Timed:
    """Stands in for a callback, and records its call as an event."""

    def __init__(self, env: Recorder, callback: Callable[[Any], None], cause: _Cause):
        self.env, self.callback, self.cause = env, callback, cause

    def __call__(self, event: Event) -> None:
        number, origin = self.cause
        entity = self.env._entities.of_callback(self.callback) or origin
        with self.env._recording(entity, type(event).__name__, number):
            self.callback(event)


_Cause = tuple["int | None", str]


class Recorder(simpy.Environment):
    """An environment that writes its events to `path`, gzipped if that ends in .gz."""

    def __init__(self, path: str | os.PathLike[str], initial_time: float = 0) -> None:
        super().__init__(initial_time)
        opener: Any = gzip.open if os.fspath(path).endswith(".gz") else open
        self._file = opener(path, "wt", newline="", encoding="utf-8")
        atexit.register(self._file.close)
        self._writer = csv.writer(self._file, lineterminator="\n")
        self._writer.writerow(["id", "cause", "entity", "time", "cost", "kind"])
        self._entities = _Entities()
        self._causes: dict[Event, _Cause] = {}
        self._rows: list[_Row] = []
        self._count = 0
        _watch_resources()

    def name(self, thing: T, name: str) -> T:
        """Makes a resource, a process or the owner of some processes the entity `name`.

        Things with one name are one entity. Gives `thing` back.
        """
        self._entities.names[id(thing)] = (thing, name)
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
        if self._rows[-1].entity != name:
            before = self._end()
            self._begin(name, before.kind, before.number)

    def schedule(self, event: Event, priority: Any = NORMAL, delay: float = 0) -> None:
        row = self._rows[-1] if self._rows else None
        self._causes[event] = (row.number, row.entity) if row else (None, ELSEWHERE)
        if isinstance(event, Initialize):
            process = getattr(event.callbacks[0], "__self__", None)
            if isinstance(process, Process):
                self._entities.settle(process, row.entity if row else None)
        super().schedule(event, priority, delay)

    def step(self) -> None:
        if self._queue:
            event = self._queue[0][-1]
            cause = self._causes.pop(event, (None, ELSEWHERE))
            event.callbacks[:] = [
                _Timed(self, callback, cause) if _is_work(callback) else callback
                for callback in event.callbacks
            ]
        super().step()

    def run(self, until: float | Event | None = None) -> Any:
        try:
            return super().run(until)
        finally:
            self._file.flush()

    def _begin(self, entity: str, kind: str, cause: int | None) -> None:
        self._count += 1
        if self._rows:
            self._rows[-1].seconds += perf_counter() - self._rows[-1].since
        self._rows.append(_Row(self._count, cause, entity, kind, perf_counter()))

    def _end(self) -> _Row:
        row = self._rows.pop()
        cost = f"{row.seconds + perf_counter() - row.since:.3g}"
        # A spreadsheet would run such a name as a formula.
        entity = "'" * row.entity.startswith(("=", "+", "-", "@")) + row.entity
        time = float(self.now)
        self._writer.writerow([row.number, row.cause, entity, time, cost, row.kind])
        if self._rows:
            self._rows[-1].since = perf_counter()
        return row

    @contextmanager
    def _recording(self, entity: str, kind: str, cause: int | None) -> Iterator[None]:
        self._begin(entity, kind, cause)
        try:
            yield
        finally:
            self._end()

    @contextmanager
    def _using(self, resource: object, kind: str) -> Iterator[None]:
        user = self.active_process
        entity = self._entities.of_resource(resource, user)
        if (
            user
            and user in self._entities.roaming
            and isinstance(resource, simpy.Resource)
        ):
            self._entities.places[user] = entity
        with self._recording(
            entity, kind, self._rows[-1].number if self._rows else None
        ):
            yield


def _is_work(callback: object) -> bool:
    owner = getattr(callback, "__self__", None)
    is_chore = isinstance(owner, Condition) and callback == owner._build_value
    return not (is_chore or isinstance(callback, _Timed) or isinstance(owner, type))


@functools.cache
def _watch_resources() -> None:
    """A request changes its resource at once, within the step of whoever makes it."""

    def watched(make: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(make)
        def init(self: Event, resource: Any) -> None:
            env = resource._env
            # A process that is being collected releases what it holds outside any step.
            if not isinstance(env, Recorder) or not env._rows:
                return make(self, resource)
            with env._using(resource, type(self).__name__):
                return make(self, resource)

        return init

    request: Any
    for request in (Put, Get):
        request.__init__ = watched(request.__init__)
