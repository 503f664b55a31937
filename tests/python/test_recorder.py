"""The SimPy recorder: it leaves a model's output alone, and its trace has the right causes."""

import contextlib
import csv
import gzip
import io
import json
import os
import random
import subprocess
import tempfile
import time
import types
import unittest
from pathlib import Path
from unittest import mock

import simpy
from elastic_recorder import Recorder


def tandem(env, log):
    stations = [simpy.Resource(env) for _ in range(4)]
    draws = random.Random(1)

    def job(number):
        for station in stations:
            with station.request() as turn:
                yield turn
                yield env.timeout(draws.expovariate(1.2))
        log.append((number, env.now))

    def source():
        for number in range(300):
            yield env.timeout(draws.expovariate(1))
            env.process(job(number))

    env.process(source())
    env.run()


def workshop(env, log):
    """Stores, a container, conditions, interrupts and pre-emption, run in three parts."""
    shelf, tank = simpy.FilterStore(env, capacity=3), simpy.Container(env, 10, init=5)
    fitter = simpy.PreemptiveResource(env)
    draws = random.Random(2)

    class Machine:
        def __init__(self, name):
            self.name = name
            self.working = env.process(self.work())
            env.process(self.wear())

        def work(self):
            while True:
                try:
                    yield tank.get(1) & env.timeout(draws.uniform(1, 3))
                    yield shelf.put(self.name)
                except simpy.Interrupt as interrupt:
                    log.append((self.name, interrupt.cause, env.now))
                    with fitter.request(priority=1) as turn:
                        yield turn | env.timeout(2)

        def wear(self):
            while True:
                yield env.timeout(draws.uniform(5, 20))
                self.working.interrupt("broken")

    def odd_jobs():
        while True:
            with fitter.request(priority=2) as turn:
                yield turn
                try:
                    yield env.timeout(7)
                except simpy.Interrupt:
                    log.append(("pre-empted", env.now))
            yield tank.put(4) | env.timeout(1)

    def buyer():
        for _ in range(20):
            with shelf.get() as item:
                log.append(list((yield item | env.timeout(4)).values()))
        return "done"

    for name in ["lathe", "=mill"]:
        Machine(name)
    env.process(odd_jobs())
    buying = env.process(buyer())
    env.run(until=10)
    log.append(env.run(until=buying))
    env.run(until=200)


class RecorderTest(unittest.TestCase):
    def record(self, model, name="trace.csv"):
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.addCleanup(folder.cleanup)
        path, log = Path(folder.name, name), []
        model(Recorder(path), log)
        return path, log

    def rows(self, model):
        with self.record(model)[0].open(newline="") as file:
            return {row["id"]: row for row in csv.DictReader(file)}

    def entities(self, model):
        return {row["entity"] for row in self.rows(model).values()}

    def elastic(self, *arguments):
        command = [os.environ["ELASTIC"], *map(str, arguments), "--json"]
        return json.loads(
            subprocess.run(command, capture_output=True, check=True).stdout
        )

    def test_the_output_does_not_change_and_every_event_replays(self):
        for model in [tandem, workshop]:
            plain = []
            model(simpy.Environment(), plain)
            path, recorded = self.record(model)
            self.assertEqual(recorded, plain)
            self.assertGreater(len(plain), 30)
            result = self.elastic("run", path, "--set", "platform=sequential")
            events = len(path.read_text().splitlines()) - 1
            self.assertEqual((result["model"]["events"], result["notes"]), (events, []))

    def test_jobs_work_at_their_stations_which_bound_the_speed_up(self):
        path, _ = self.record(tandem, "trace.csv.gz")
        advice = self.elastic("advise", path, "--processors=2", "--protocols=elastic")
        stations = ["station", "station 2", "station 3", "station 4"]
        self.assertEqual(list(advice["partition"]), ["source", *stations])
        self.assertLess(advice["bound"], 5)

    def test_entities_are_named_after_their_objects_functions_and_variables(self):
        entities = self.entities(workshop)
        processes = {"lathe", "'=mill", "odd_jobs", "buyer"}
        self.assertEqual(entities, processes | {"shelf", "tank", "fitter"})

    def test_jobs_may_be_methods_of_the_model_and_resources_in_its_settings(self):
        class Clinic:
            def __init__(self, env, _):
                self.env, self.args = env, types.SimpleNamespace()
                self.args.triage = simpy.Resource(env)
                self.args.rooms = {"exam": simpy.Resource(env)}
                env.process(self.arrivals())
                env.run()

            def arrivals(self):
                yield self.env.timeout(1)
                self.env.process(self.visit(self.args.triage, self.args.rooms["exam"]))

            def visit(self, first, second):
                yield (turn := first.request())
                yield self.env.timeout(1)
                yield second.request()
                first.release(turn)
                yield self.env.timeout(5)

        rows = self.rows(Clinic).values()
        waits = {it["time"]: it["entity"] for it in rows if it["kind"] == "Timeout"}
        self.assertEqual(waits, {"1.0": "arrivals", "2.0": "triage", "7.0": "exam"})

    def test_ports_and_their_stores_are_part_of_their_switch(self):
        class Port:
            def __init__(self, env):
                self.env, self.store = env, simpy.Store(env)
                env.process(self.run())

            def run(self):
                yield self.store.put(1)
                yield simpy.Store(self.env).put(1)

        class Switch:
            def __init__(self, env):
                self.ports = [Port(env), Port(env)]

        class Network:
            def __init__(self, env, _):
                self.parts = [Switch(env), Switch(env)]
                env.run()

        self.assertEqual(self.entities(Network), {"Switch", "Switch 2"})
        self.assertEqual(self.entities(lambda env, _: (Port(env), env.run())), {"Port"})

    def test_replications_leave_the_whole_trace_of_the_first(self):
        def ticks(count):
            def tick(env):
                for _ in range(count):
                    yield env.timeout(1)
                yield env.timeout(float("inf"))

            return lambda env, _: (env.process(tick(env)), env.run())

        path, _ = self.record(ticks(5000), "trace.csv.gz")
        with contextlib.redirect_stderr(io.StringIO()) as said:
            for _ in range(1100):
                ticks(3)(Recorder(path), [])
        self.assertEqual(said.getvalue().count("keeps the first run"), 1)
        self.assertEqual(self.elastic("inspect", path)["events"], 5001)
        path.unlink()
        ticks(3)(Recorder(path), [])
        self.assertEqual(gzip.decompress(path.read_bytes()).count(b"\n"), 5)

    def test_it_can_stand_in_for_the_environment_of_a_package(self):
        def model(env, log):
            with mock.patch("simpy.Environment", lambda: env):
                tandem(simpy.Environment(), log)

        self.assertEqual(self.entities(model), self.entities(tandem))

    def test_time_in_which_the_model_does_not_run_is_no_cost(self):
        def model(env, _):
            def work():
                time.sleep(0.3)
                yield env.timeout(1)
                until = time.thread_time() + 0.1
                while time.thread_time() < until:
                    pass

            env.process(work())
            env.run()

        asleep, busy = (float(row["cost"]) for row in self.rows(model).values())
        self.assertLess(asleep, 0.05)
        self.assertAlmostEqual(busy, 0.1, delta=0.05)

    def test_a_grant_is_caused_by_the_resource_and_an_interrupt_by_its_sender(self):
        def model(env, _):
            desk = env.name(simpy.Resource(env), "desk")

            def customer(stay):
                with desk.request() as turn:
                    yield turn
                    try:
                        yield env.timeout(stay)
                    except simpy.Interrupt:
                        env.at("street")

            def alarm(victim):
                yield env.timeout(5)
                victim.interrupt()

            env.name(env.process(customer(3)), "first")
            env.process(alarm(env.name(env.process(customer(9)), "second")))
            env.run()

        rows = self.rows(model)

        def ancestry(entity, time):
            row = next(
                it
                for it in rows.values()
                if (it["entity"], it["time"]) == (entity, time)
            )
            chain = []
            while row["cause"]:
                row = rows[row["cause"]]
                chain.append(row["entity"])
            return chain

        self.assertEqual(ancestry("second", "3.0")[:3], ["desk", "desk", "first"])
        self.assertEqual(ancestry("street", "5.0"), ["second", "alarm", "alarm"])
