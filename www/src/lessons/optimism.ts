// Lessons on what goes wrong under Time Warp, and on what waiting does about it.
import { html } from "lit";
import type { Protocol, Scenario } from "../engine";
import {
  constant,
  countOf,
  ELASTIC_TIME_PAPER,
  type Lesson,
  onePerProcessor,
  TIME_WARP,
  timeOf,
} from "./lesson";
import { term } from "./terms";

/** The machine of the paper's theorems: an event and an antimessage take a second each. */
const theoremMachine = (processors: number) =>
  onePerProcessor(processors, { costs: { antimessage: 1 } });
const ZETA: Protocol = { kind: "zeta", longest: 1 };

const straggler: Lesson = {
  id: "straggler",
  title: "A straggler and its rollback",
  text: html`<p>Three processors run one ${term("LP")} each, and P0 sends to P1, which sends to P2. Each box in the animation is
      an event, and its number is its ${term("logical time")}. Under ${term("Time Warp")} nobody waits.</p>
    <p>So a message may arrive too late, as a ${term("straggler")}. Its receiver makes a ${term("rollback")}, and sends an
      ${term("antimessage")} after each message that it should not have sent. An event stays ${term("speculative")}
      until ${term("GVT")} passes it; then it is ${term("committed")}.</p>`,
  task: "Slow P0 down. Then click a red triangle to see what caused that rollback.",
  setting: "P0 takes",
  choices: [
    ["As long as the others", 1],
    ["Twice as long", 2],
    ["Four times as long", 4],
  ],
  scenario: (slowness) => ({
    seed: 7,
    end_time: 89,
    model: {
      kind: "synthetic",
      topology: { kind: "pipeline", size: 3 },
      population: 0,
      self_initiating: "messages",
      local_events: 1,
      event_cost: constant(1e-3),
      increment: constant(10),
      // Steps of 11, 10 and 9 keep any two LPs from having events at the same time.
      groups: [
        { lps: [0], event_cost: constant(slowness * 1e-3), increment: constant(11) },
        { lps: [2], increment: constant(9) },
      ],
    },
    ...onePerProcessor(3, { network: { latency: 5e-4 } }),
  }),
  protocols: () => [TIME_WARP],
  figures: [
    ["Committed", countOf(0, "committed_events")],
    ["Undone", countOf(0, "rolled_back_events")],
    ["Antimessages", countOf(0, "antimessages")],
  ],
  answer: html`The slower P0 is, the further the others run ahead, and the more each of its messages undoes.
    The ${term("committed")} events stay the same: rollback costs time, and never changes the result.`,
  controls: ["clocks"],
  eventsInView: Infinity,
};

const echoing: Lesson = {
  id: "echoing",
  title: "Echoing",
  text: html`<p>P0 and P1 pass one event back and forth. While one has it, the other runs ahead and sends messages
      to P2, all of them false. The hand-off then comes as a ${term("straggler")}.</p>
    <p>Each ${term("antimessage")} takes a second to send, and meanwhile the other side runs ahead in turn. That is
      ${term("echoing")}. In the animation, ${term("Time Warp")} runs beside ${term("ZETA")}, which waits a little when it is ahead.</p>`,
  task: "Double the number of hand-offs, and double it again. What happens to each protocol's time?",
  setting: "Hand-offs",
  choices: [
    ["8", 8],
    ["16", 16],
    ["32", 32],
  ],
  scenario: (handOffs) => ({
    end_time: handOffs,
    model: { kind: "echo", work: 1 },
    ...theoremMachine(3),
  }),
  protocols: () => [TIME_WARP, ZETA],
  figures: [
    ["Time Warp", timeOf(0)],
    ["ZETA", timeOf(1)],
  ],
  answer: html`${term("ZETA")}'s time about doubles, and ${term("Time Warp")}'s more than triples. Its ${term("rollback", "rollbacks")} grow
    longer and longer until the end of the run comes in sight, so its time grows with the square of the work.`,
  controls: ["clocks"],
  eventsInView: Infinity,
  source: ELASTIC_TIME_PAPER,
};

/** A small torus, on a machine where an antimessage costs as much as three events. */
export const DEAR_ANTIMESSAGES: Scenario = {
  end_time: 30,
  model: {
    kind: "synthetic",
    topology: { kind: "torus", rows: 2, columns: 2 },
    population: 16,
    local_events: 1,
    event_cost: constant(1e-3),
  },
  ...onePerProcessor(4, {
    costs: { antimessage: 3e-3 },
    network: { latency: 2e-4 },
  }),
};

const tradeOff: Lesson = {
  id: "trade-off",
  title: "The trade-off in s",
  text: html`<p>Think of each processor as a pin on the line of ${term("logical time")}, tied by an elastic band to the
      slowest of those that can send to it. The stretch of the band is its ${term("error potential")}.</p>
    <p>${term("Elastic Time")} waits ${term("s")} seconds for each unit of stretch before it executes an event. With
      s = 0 it is ${term("Time Warp")}. On this machine a ${term("rollback")} is dear: each ${term("antimessage")} costs as much as three events.</p>`,
  task: "Raise s step by step. Watch red turn into yellow, and find where the run is shortest.",
  setting: "s",
  choices: [
    ["0", 0],
    ["0.003", 3e-3],
    ["0.1", 0.1],
    ["1", 1],
  ],
  scenario: () => DEAR_ANTIMESSAGES,
  protocols: (scale) => [{ kind: "elastic", scale }],
  figures: [
    ["Time", timeOf(0)],
    ["Undone", countOf(0, "rolled_back_events")],
  ],
  answer: html`A little waiting saves more rollback than it costs. A lot leaves almost nothing to undo, but then the
    processors take turns, and the run is slower than ${term("Time Warp")}. The best ${term("s")} lies in between and
    depends on the model, which is why ${term("Elastic Time")} tunes it during the run unless you fix it.`,
  controls: ["bands"],
  source: ELASTIC_TIME_PAPER,
};

const chasing: Lesson = {
  id: "chasing",
  title: "Chasing",
  text: html`<p>A job circles quickly in a ring of processors. P0 stands outside, and is a hundred times slower. Under
      ${term("Time Warp")} the ring runs ahead, so P0's messages are ${term("straggler", "stragglers")}.</p>
    <p>Each one sends ${term("antimessage", "antimessages")} round the ring after a job that is just as fast as they are. That is ${term("chasing")}. ${term("Elastic Time")} learns to hold the ring back.</p>`,
  task: "Press “Largest cascade” in each run, and follow the dashed arrows. Then make the ring longer.",
  setting: "Ring of",
  choices: [
    ["3", 3],
    ["5", 5],
    ["7", 7],
  ],
  scenario: (ring) => ({
    end_time: 60,
    model: {
      kind: "synthetic",
      topology: {
        kind: "arcs",
        arcs: Array.from({ length: ring + 1 }, (_, from) => ({ from, to: (from % ring) + 1 })),
      },
      population: 0,
      event_cost: constant(1e-4),
      increment: constant(1),
      groups: [
        {
          lps: [0],
          self_initiating: "messages",
          event_cost: constant(1e-2),
          increment: constant(6.5),
        },
        { lps: [1], population: 1 },
      ],
    },
    ...onePerProcessor(ring + 1, { costs: { antimessage: 1e-4 }, network: { latency: 2e-4 } }),
  }),
  protocols: () => [TIME_WARP, { kind: "elastic" }],
  figures: [
    ["Time Warp undoes", countOf(0, "rolled_back_events")],
    ["Elastic Time undoes", countOf(1, "rolled_back_events")],
  ],
  answer: html`One ${term("straggler")} starts a ${term("cascade")} that can go round the ring again and again. ${term("Elastic Time")} begins without waiting, so its first straggler finds the ring just as far ahead. Once it has learnt to wait, its chases are shorter, and it undoes less at every size.`,
  controls: ["clocks"],
  source: ELASTIC_TIME_PAPER,
};

const waitingLoses: Lesson = {
  id: "waiting-loses",
  title: "When waiting loses",
  text: html`<p>P0 is about to send a message that disarms P1. Under ${term("Time Warp")} it gets there just in time.
      ${term("ZETA")} sees that P0 is ahead of ${term("GVT")}, and makes it wait first.</p>
    <p>So the message is a ${term("straggler")}. P1 has already set off a false chain of events round P2, P3 and P4, and
      its ${term("antimessage", "antimessages")} stay one step behind.</p>`,
  task: "Find the first yellow wait on P0 under ZETA. Then let the false chain go round more often.",
  setting: "Laps",
  choices: [
    ["1", 1],
    ["3", 3],
    ["6", 6],
  ],
  scenario: (laps) => ({ model: { kind: "false-chain", laps, work: 1 }, ...theoremMachine(6) }),
  protocols: () => [TIME_WARP, ZETA],
  figures: [
    ["Time Warp", timeOf(0)],
    ["ZETA", timeOf(1)],
  ],
  answer: html`${term("Time Warp")}'s time stays the same, and ${term("ZETA")}'s grows with every lap. One short wait can cost any
    amount, just as ${term("echoing")} can: neither waiting nor running ahead always wins.`,
  controls: [],
  eventsInView: Infinity,
  source: ELASTIC_TIME_PAPER,
};

export const OPTIMISM = [straggler, echoing, tradeOff, chasing, waitingLoses];
