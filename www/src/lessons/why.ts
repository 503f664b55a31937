// The first lesson: what there is to gain, before what can go wrong.
import { html } from "lit";
import { formatNumber } from "../ui/format";
import { constant, type Lesson, onePerProcessor, TIME_WARP, timeOf } from "./lesson";
import { term } from "./terms";

const EVENT_SECONDS = 1e-3;

export const WHY: Lesson = {
  id: "why",
  title: "Why simulate in parallel?",
  text: html`<p>A simulation of a network, a chip or an epidemic is a long list of events, executed one after another.
      A large one takes days, and all that time it uses one core of a machine that has many.</p>
    <p>So cut the model into parts, called ${term("LP", "LPs")}, and give each processor some of them. In the animation each
      row is a processor and each box an event. The catch: the parts affect each other, and the result must stay the same.</p>`,
  task: "Share four LPs among more processors. Do four make it four times as fast?",
  setting: "Processors",
  choices: [
    ["1", 1],
    ["2", 2],
    ["4", 4],
  ],
  scenario: (processors) => ({
    seed: 3,
    // Few enough events for a phone to draw each as a box.
    end_time: 3.5,
    model: {
      kind: "synthetic",
      topology: { kind: "ring", size: 4 },
      population: 4,
      local_events: 3,
      event_cost: constant(EVENT_SECONDS),
    },
    ...onePerProcessor(processors, { network: { latency: 2e-4 } }),
  }),
  protocols: () => [TIME_WARP],
  figures: [
    ["Time", timeOf(0)],
    [
      "Speed-up",
      // Only events take time on this machine, so one processor needs their sum.
      ([run]) =>
        `${formatNumber((Number(run?.result.committed_events) * EVENT_SECONDS) / Number(run?.result.completion_seconds))}×`,
    ],
  ],
  answer: html`Faster, but not four times. A processor cannot know what the others are about to send it, so it must
    either wait, or go on and redo the work that turns out wrong: the red boxes. The other lessons are about that choice.`,
  controls: [],
  eventsInView: Infinity,
};
