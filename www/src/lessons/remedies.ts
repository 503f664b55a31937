// Lessons on the other ways to keep rollback in check.
import { html } from "lit";
import { cascadeOf } from "../replay/causes";
import type { Take } from "../replay/take";
import { formatPercent } from "../ui/format";
import { constant, countOf, type Lesson, onePerProcessor, TIME_WARP, timeOf } from "./lesson";
import { term } from "./terms";

const lookahead: Lesson = {
  id: "lookahead",
  title: "Lookahead and null messages",
  text: html`<p>A ${term("conservative")} protocol never makes a ${term("rollback")}. Under ${term("Chandy–Misra")}, each of
      these three processors waits until the one before it in the ring can send nothing earlier than its next event.</p>
    <p>All three could wait for each other for ever, so they send ${term("null message", "null messages")}. Each such
      promise reaches one ${term("lookahead")} further than the one that its sender was given.</p>`,
  task: "Shrink the lookahead, and watch the dotted arrows between two events. The mean delay stays 1.",
  setting: "Lookahead",
  choices: [
    ["0.5", 0.5],
    ["0.1", 0.1],
    ["0.02", 0.02],
  ],
  scenario: (minimum) => ({
    end_time: 12,
    model: {
      kind: "synthetic",
      topology: { kind: "ring", size: 3 },
      population: 2,
      event_cost: constant(1e-3),
      increment: { kind: "exponential", mean: 1, minimum },
    },
    ...onePerProcessor(3, { network: { latency: 3e-4 } }),
  }),
  protocols: () => [{ kind: "chandy-misra", reduction: false }],
  figures: [
    ["Time", timeOf(0)],
    ["Null messages", countOf(0, "null_messages")],
    ["Undone", countOf(0, "rolled_back_events")],
  ],
  answer: html`Nothing is ever undone, but ${term("logical time")} creeps forward by one ${term("lookahead")} for each
    ${term("null message")}. With little lookahead, promises far outnumber events, and the run is mostly waiting.`,
  controls: ["clocks"],
  source: "Ferscha's paper on performance diagnosis",
};

/** The most processors that one cascade reached. */
function reachOf({ recording }: Take): number {
  const roots = recording.rollbacks.filter(({ parent }) => !parent);
  return Math.max(
    0,
    ...roots.map((root) => new Set(cascadeOf(root).map(({ processor }) => processor)).size),
  );
}

const clusters: Lesson = {
  id: "clusters",
  title: "Clusters",
  text: html`<p>Eight processors pass jobs among each other, and P0 is slower than the rest. Under ${term("Time Warp")}, one ${term("straggler")} can start a
      ${term("cascade")} that reaches any of them.</p>
    <p>${term("Local Time Warp")} divides them into ${term("cluster", "clusters")} of neighbouring lanes. A message to another
      cluster is held until the event that sent it is ${term("committed")}, so it never needs an ${term("antimessage")}.</p>`,
  task: "Press “Largest cascade” to see how far one rollback spreads. Then make more, smaller clusters.",
  setting: "Clusters",
  choices: [
    ["One of 8", 1],
    ["Two of 4", 2],
    ["Four of 2", 4],
  ],
  scenario: () => ({
    end_time: 30,
    model: {
      kind: "synthetic",
      topology: { kind: "complete", size: 8 },
      population: 4,
      event_cost: { kind: "exponential", mean: 1e-3 },
      groups: [{ lps: [0], event_cost: { kind: "exponential", mean: 5e-3 } }],
      increment: { kind: "exponential", mean: 1, minimum: 0.25 },
    },
    ...onePerProcessor(8, { network: { latency: 5e-4 } }),
  }),
  protocols: (count) => [
    count === 1 ? TIME_WARP : { kind: "local-time-warp", clusters: count, ceiling: 2 },
  ],
  figures: [
    ["Most processors in a cascade", ([run]) => String(run ? reachOf(run) : 0)],
    ["Time", timeOf(0)],
  ],
  answer: html`No dashed arrow leaves a ${term("cluster")}, so a ${term("cascade")} stays inside the one in which it began. The price is the wait for
    held messages: here, where every processor sends to every other, the clusters are slower than ${term("Time Warp")}.`,
  controls: [],
  source: "Rajaei, Ayani and Thorelli (1993)",
};

const forecasting: Lesson = {
  id: "forecasting",
  title: "Forecasting",
  text: html`<p>Two processors run the halves of a ${term("Petri net")}, and pass tokens to each other. Messages come in a
      pattern, so each side can make a ${term("forecast")} of the next one's timestamp.</p>
    <p>Under ${term("PADOC")}, a processor whose next event lies beyond the forecast is likely to pause, since it would
      probably meet a ${term("straggler")}. How likely depends on its ${term("confidence")}. It needs no news from any other processor.</p>`,
  task: "Raise the confidence from 0, where PADOC is Time Warp. How much of the work is useful?",
  setting: "Confidence",
  choices: [
    ["0", 0],
    ["0.5", 0.5],
    ["0.9", 0.9],
  ],
  scenario: () => ({
    end_time: 300,
    model: {
      kind: "petri",
      net: "cycle",
      timing: { T1: { delay: { kind: "exponential", mean: 1 } }, T2: { delay: constant(8) } },
    },
    ...onePerProcessor(2, { machine: "cm5" }),
  }),
  protocols: (confidence) => [{ kind: "padoc", confidence }],
  figures: [
    [
      "Useful work",
      ([run]) => formatPercent(run ? run.result.committed_events / run.result.executed_events : 0),
    ],
    ["Time", timeOf(0)],
  ],
  answer: html`Short pauses take the place of many ${term("rollback", "rollbacks")}, so more of what is executed is
    ${term("committed")}. The time falls by much less, since a processor that pauses gets no further than one that errs.`,
  controls: ["clocks"],
  source: "Ferscha (1995)",
};

const flowControl: Lesson = {
  id: "flow-control",
  title: "Flow control",
  text: html`<p>Four workstations share one slow network, and can make messages faster than it carries them. Under
      ${term("Time Warp")} the backlog grows, so more messages are ${term("straggler", "stragglers")}, and their
      ${term("antimessage", "antimessages")} join the same queue.</p>
    <p>${term("flow control", "Flow control")} breaks that circle with one number: a bound on each processor's undelivered sends.</p>`,
  task: "Watch the arrows lean over as messages queue. Then tighten the bound.",
  setting: "Bound",
  choices: [
    ["None", Infinity],
    ["20", 20],
    ["5", 5],
  ],
  scenario: () => ({
    model: {
      kind: "queueing",
      topology: { kind: "baseball", rows: 8, columns: 8 },
      jobs: 64,
      visits: 10,
    },
    platform: { kind: "virtual", processors: 4, machine: "workstations" },
    partition: "blocks",
  }),
  protocols: (bound) => [Number.isFinite(bound) ? { kind: "flow-controlled", bound } : TIME_WARP],
  figures: [
    ["Largest backlog", countOf(0, "max_undelivered")],
    ["Undone", countOf(0, "rolled_back_events")],
    ["Time", timeOf(0)],
  ],
  answer: html`The backlog stops near the bound; one step can send a few messages at once. Messages then arrive while they
    are still fresh, far less is undone, and the run ends sooner although the bound makes the processors wait.`,
  controls: ["clocks"],
  eventsInView: 150,
  source: "Pasquini and Rego",
};

export const REMEDIES = [lookahead, clusters, forecasting, flowControl];
