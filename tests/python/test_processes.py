"""Random process programs, full of ties, log the same here as in SimPy.

PROCESS_PROGRAMS and PROCESS_SEED make a longer or another run of it.
"""

import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

import simpy

END = 12


class Writer:
    """Writes one program as a script and in Python. A statement is a pair of texts."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = 0
        self.count = self.random.randint(2, 6)
        self.filters = self.random.random() < 0.4

    def name(self):
        self.names += 1
        return f"v{self.names}"

    def delay(self):
        return self.random.choice([0, 0, 1, 1, 1, 2, 3])

    def log(self, *values):
        text = ", ".join([f'"{self.name()}"', *values])
        return f"say({text});", f"say({text})"

    def block(self, depth, most=3):
        parts = [self.statement(depth) for _ in range(self.random.randint(1, most))]
        return tuple("\n".join(texts) for texts in zip(*parts, strict=True))

    def simple_wait(self, depth=1):
        pick = self.random.choice
        kind = self.random.randrange(7 if depth else 5)
        if kind < 3:
            delay = self.delay()
            return f"lp.timeout({delay})", f"env.timeout({delay})"
        if kind == 3:
            return (f"signals[{self.random.randrange(3)}]",) * 2
        if kind == 4:
            return (f"procs[{self.random.randrange(self.count)}]",) * 2
        js, py = zip(
            *(self.simple_wait(0) for _ in range(pick([1, 2, 3]))), strict=True
        )
        own, theirs = pick([("anyOf", "any_of"), ("allOf", "all_of")])
        return f"lp.{own}({', '.join(js)})", f"env.{theirs}([{', '.join(py)}])"

    def transfer(self):
        pick, item = self.random.choice, self.random.randrange(9)
        store = f"stores[{pick([0, 1])}]"
        if self.filters and pick([True, False]):
            return f"{store}.get((x) => x % 3 === {item % 3})", (
                f"{store}.get(lambda x: x % 3 == {item % 3})"
            )
        amount = pick([1, 2, 4])
        texts = [f"{store}.put({item})", f"{store}.get()"]
        return (pick([*texts, f"tank.put({amount})", f"tank.get({amount})"]),) * 2

    def statement(self, depth):
        kinds = [self.wait, self.wait, self.look, self.move_goods, self.race]
        kinds += [self.interrupt, self.signal, self.early_timeout]
        if depth > 0:
            kinds += [self.hold, self.hold, self.hold, self.guarded, self.child]
        return self.random.choice(kinds)(depth - 1)

    def wait(self, _):
        (js, py), log = self.simple_wait(), self.log()
        return f"yield {js}; {log[0]}", f"yield {py}\n{log[1]}"

    def early_timeout(self, _):
        v, delay, (js, py), log = self.name(), self.delay(), self.wait(0), self.log()
        return (
            (
                f"const {v} = lp.timeout({delay}); {js} say({v}.triggered || {delay} === 0);"
                f" yield {v}; {log[0]}"
            ),
            (
                f"{v} = env.timeout({delay})\n{py}\nsay({v}.processed or {delay} == 0)\n"
                f"yield {v}\n{log[1]}"
            ),
        )

    def look(self, _):
        it = f"resources[{self.random.randrange(3)}]"
        return (
            f"say({it}.count, {it}.waiting, tank.level, ...stores[0].items);",
            f"say({it}.count, len({it}.queue), tank.level, *stores[0].items)",
        )

    def move_goods(self, _):
        js, py = self.transfer()
        return f"say(yield {js});", f"say((yield {py}))"

    def race(self, _):
        v, delay, (js, py) = self.name(), self.delay(), self.transfer()
        cancel = self.random.choice([f"{v}.cancel()", f"{v}.cancel()", "say(0)"])
        return (
            (
                f"const {v} = {js}; yield lp.anyOf({v}, lp.timeout({delay}));"
                f" say({v}.triggered, {v}.value); {cancel};"
            ),
            (
                f"{v} = {py}\nyield {v} | env.timeout({delay})\n"
                f"say({v}.triggered, {v}.value if {v}.triggered else None)\n{cancel}"
            ),
        )

    def interrupt(self, _):
        other, cause = f"procs[{self.random.randrange(self.count)}]", self.name()
        return (
            f'try {{ {other}.interrupt("{cause}"); }} catch {{ say({other}.alive); }}',
            (
                f'try:\n    {other}.interrupt("{cause}")\n'
                f"except RuntimeError:\n    say({other}.is_alive)"
            ),
        )

    def signal(self, _):
        it = f"signals[{self.random.randrange(3)}]"
        return (
            f"{it}.succeed(); {it} = lp.signal();",
            f"{it}.succeed()\n{it} = env.event()",
        )

    def hold(self, depth):
        v, which, delay = self.name(), self.random.randrange(3), self.delay()
        priority = self.random.randrange(3) if which else 0
        (js, py), is_patient = self.block(depth), self.random.random() < 0.6
        waits = (
            (v, v)
            if is_patient
            else (f"lp.anyOf({v}, lp.timeout({delay}))", f"{v} | env.timeout({delay})")
        )
        return (
            (
                f"const {v} = resources[{which}].request({{ priority: {priority} }});\n"
                f'try {{ yield {waits[0]}; say("{v}", {v}.triggered); {js} }}'
                f" finally {{ {v}.release(); }}"
            ),
            f"with resources[{which}].request({priority if which else ''}) as {v}:\n"
            + indented(f'yield {waits[1]}\nsay("{v}", {v}.triggered)\n{py}'),
        )

    def guarded(self, depth):
        js, py = self.block(depth)
        return (
            f"try {{ {js} }} catch (error) {{ say(why(error)); }}",
            (
                f"try:\n{indented(py)}\nexcept (simpy.Interrupt, ValueError) as error:\n"
                "    say(why(error))"
            ),
        )

    def child(self, depth):
        v, (js, py) = self.name(), self.guarded(depth)
        how = self.random.randrange(4)
        ends = (f'throw new Error("{v}");', f'raise ValueError("{v}")')
        if how != 3:
            ends = (f'return "{v}";', f'return "{v}"')
        calls = [
            (f"say(yield* {v}());", f"say((yield from {v}()))"),
            (f"lp.process({v}());", f"env.process({v}())"),
            (f"say(yield lp.process({v}()));", f"say((yield env.process({v}())))"),
            (f"yield lp.process({v}());", f"yield env.process({v}())"),
        ][how]
        body = indented(f"{py}\n{ends[1]}\nyield")
        return f"function* {v}() {{ {js} {ends[0]} }} {calls[0]}", (
            f"def {v}():\n{body}\n{calls[1]}"
        )

    def program(self):
        pick = self.random.choice
        capacities = [pick([1, 1, 2, 3]) for _ in range(5)]
        bodies = [self.guarded(3) for _ in range(self.count)]
        rounds = [pick([1, 3, 8]) for _ in bodies]
        js = "\n".join(
            f"procs.push(lp.process((function* () {{ for (let i = 0; i < {n}; i++) {{ {body} }} }})()));"
            for n, (body, _) in zip(rounds, bodies, strict=True)
        )
        py = "\n".join(
            f"def top():\n    for _ in range({n}):\n{indented(indented(body))}\n"
            "    return\n    yield\nprocs.append(env.process(top()))"
            for n, (_, body) in zip(rounds, bodies, strict=True)
        )
        store = "FilterStore" if self.filters else "Store"
        # A store is SimPy's FilterStore from its first filter on.
        primed = "for (const it of stores) it.get(() => true).cancel();" * self.filters
        return SCRIPT.format(*capacities, primed=primed, processes=js, end=END), (
            PYTHON.format(*capacities, store=store, processes=py)
        )


SCRIPT = """export const lps = 1, endTime = {end};
const why = (error) => !(error instanceof Interrupt) ? error.message : error.cause.since ?? error.cause;
export function start(lp) {{
const log = [], say = (...values) => log.push([lp.now, ...values]), procs = [];
const resources = [{0}, {1}, {2}].map((capacity, i) => lp.resource(`r${{i}}`, {{ capacity, preemptive: i === 2 }}));
const stores = [lp.store("a", {{ capacity: {3} }}), lp.store("b")];
const tank = lp.container("tank", {{ capacity: 4 + {4}, level: 2 }});
const signals = [lp.signal(), lp.signal(), lp.signal()];
{primed}
{processes}
return log;
}}
export const results = ([log]) => log;"""

PYTHON = """
resources = [simpy.Resource(env, {0}), simpy.PriorityResource(env, {1}), simpy.PreemptiveResource(env, {2})]
resources[2].users = LastFirst()
stores = [simpy.{store}(env, {3}), simpy.{store}(env)]
tank = simpy.Container(env, 4 + {4}, 2)
signals, procs = [env.event() for _ in range(3)], []
{processes}
"""


class LastFirst(list):
    """Of holders that are alike, SimPy 4.1.2 pre-empts the first, and we the last."""

    def __iter__(self):
        return reversed(self)


def indented(text):
    return "\n".join(f"    {line}" for line in text.split("\n"))


def why(error):
    if not isinstance(error, simpy.Interrupt):
        return error.args[0]
    return getattr(error.cause, "usage_since", error.cause)


def in_simpy(text):
    """Its log, or None if an error ends the run."""
    env, log = simpy.Environment(), []

    def say(*values):
        log.append([env.now, *values])

    names = {"simpy": simpy, "env": env, "say": say, "why": why, "LastFirst": LastFirst}
    try:
        exec(text, names)  # noqa: S102
        env.run(until=END)
    except (ValueError, RuntimeError):
        return None
    return list(log)


def as_script(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "program.js")
        path.write_text(text, encoding="utf-8")
        command = [os.environ["ELASTIC"], "run", path, "--json"]
        command += ["--set", "platform=sequential"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    return json.loads(done.stdout)["model"] if done.returncode == 0 else done.stderr


class Processes(unittest.TestCase):
    maxDiff = 2000

    def test_random_programs_log_what_simpy_logs(self):
        first = int(os.environ.get("PROCESS_SEED", "0"))
        count = int(os.environ.get("PROCESS_PROGRAMS", "500"))
        compared = lines = 0
        for seed in range(first, first + count):
            script, python = Writer(seed).program()
            expected = in_simpy(python)
            if expected is not None:
                self.assertEqual(as_script(script), expected, f"seed {seed}\n{script}")
                compared, lines = compared + 1, lines + len(expected)
        print(f"{compared} of {count} programs agree, on {lines} lines")
        self.assertGreater(compared, 0.7 * count)
        self.assertGreater(lines, 15 * count)
