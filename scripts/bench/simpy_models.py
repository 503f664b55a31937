"""The benchmark's scripts in SimPy, with the same events.

Usage: python3 simpy_models.py phold|stations|mm1 END_TIME

In the first two, each event is one time-out with a callback, SimPy's cheapest way.
"""

import json
import random
import sys
import time
from collections import deque
from collections.abc import Callable, Generator
from typing import Any

import simpy

SIDE = 32
LPS = SIDE * SIDE


class Model:
    def __init__(self) -> None:
        self.environment = simpy.Environment()
        self.events = 0

    def schedule(self, delay: float, action: Callable[[Any], None], lp: int) -> None:
        self.environment.timeout(delay, lp).callbacks.append(action)


class Phold(Model):
    def __init__(self) -> None:
        super().__init__()
        for lp in range(16 * LPS):
            self.schedule(0.1 + random.expovariate(1 / 0.9), self.hop, lp % LPS)

    def hop(self, event: simpy.Event) -> None:
        self.events += 1
        to: Any = random.randrange(LPS) if random.random() < 0.25 else event.value
        self.schedule(0.1 + random.expovariate(1 / 0.9), self.hop, to)


class Stations(Model):
    """It keeps no statistics, so it does a little less than the script."""

    def __init__(self) -> None:
        super().__init__()
        self.queues: list[deque[float]] = [deque() for _ in range(LPS)]
        steps = [(0, 1), (0, -1), (1, 0), (-1, 0)]
        self.neighbours = [
            [
                (lp // SIDE + down) % SIDE * SIDE + (lp + right) % SIDE
                for down, right in steps
            ]
            for lp in range(LPS)
        ]
        for lp in range(4 * LPS):
            self.schedule(0, self.arrive, lp % LPS)

    def arrive(self, event: Any) -> None:
        self.events += 1
        queue = self.queues[event.value]
        queue.append(self.environment.now)
        if len(queue) == 1:
            self.schedule(random.expovariate(1), self.leave, event.value)

    def leave(self, event: Any) -> None:
        self.events += 1
        queue = self.queues[event.value]
        queue.popleft()
        self.schedule(0.1, self.arrive, random.choice(self.neighbours[event.value]))
        if queue:
            self.schedule(random.expovariate(1), self.leave, event.value)


class Mm1(Model):
    """Only its time-outs count as events, as in the script. It keeps no level."""

    def __init__(self) -> None:
        super().__init__()
        self.queue, self.stays = simpy.Store(self.environment), 0.0
        self.environment.process(self.source(self.environment))
        self.environment.process(self.server(self.environment))

    def source(self, env: simpy.Environment) -> Generator[Any, Any, None]:
        while True:
            yield env.timeout(random.expovariate(0.9))
            yield self.queue.put(env.now)
            self.events += 1

    def server(self, env: simpy.Environment) -> Generator[Any, Any, None]:
        while True:
            came = yield self.queue.get()
            yield env.timeout(random.expovariate(1))
            self.stays += env.now - came
            self.events += 1


def main(name: str, end_time: str) -> None:
    model = {"phold": Phold, "stations": Stations, "mm1": Mm1}[name]()
    start = time.perf_counter()
    model.environment.run(until=float(end_time))
    seconds = time.perf_counter() - start
    print(json.dumps({"committed_events": model.events, "completion_seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
