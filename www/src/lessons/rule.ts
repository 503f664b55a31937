// The last lesson: the reader's own protocol.
import { html } from "lit";
import { countOf, ELASTIC_TIME_PAPER, type Lesson, timeOf } from "./lesson";
import { DEAR_ANTIMESSAGES } from "./optimism";
import { term } from "./terms";

const RULES: [label: string, text: string][] = [
  ["Always wait 2 ms", "export const delay = (now) => 0.002;"],
  ["Stop beyond GVT", "export const delay = (now) => (now.next > now.gvt ? Infinity : 0);"],
  [
    "Stop 0.3 beyond GVT",
    "export const delay = (now) => (now.next > now.gvt + 0.3 ? Infinity : 0);",
  ],
  [
    "Hold every message",
    "export const delay = (now) => 0;\nexport const hold = (now) => Infinity;",
  ],
];

export const YOUR_RULE: Lesson = {
  id: "your-rule",
  title: "Beat Elastic Time",
  text: html`<p>${term("Elastic Time")} is one line: it waits
      <code>s * (now.next - now.minimumFutureTime)</code> seconds before an event. Any other such rule is a protocol too. It can only
      delay, so it cannot get the result wrong.</p>
    <p>Here an ${term("antimessage")} costs as much as three events. Try these four rules. Then press <b>Open in the lab</b>, change
      the one that you chose, and race it. <b>Share</b> sends your race to someone else.</p>`,
  task: "Find the rules that finish before Elastic Time. Can one of your own beat them all?",
  setting: "Rule",
  choices: RULES.map(([label], index) => [label, index]),
  scenario: () => DEAR_ANTIMESSAGES,
  protocols: (index) => [
    { kind: "elastic" },
    { kind: "script", file: "rule.js", text: `${RULES[index]?.[1]}\n` },
  ],
  figures: [
    ["Time", timeOf(1)],
    ["Elastic Time", timeOf(0)],
    ["Undone", countOf(1, "rolled_back_events")],
  ],
  answer: html`Waiting blindly loses, and so does waiting until nothing can go wrong. A window of the right width wins. So does holding
    messages until ${term("GVT")} has passed their cause: much is undone, but no ${term("antimessage")} is ever sent. Both know something
    about this model and machine, which ${term("Elastic Time")} must find out as it runs. Change the machine, and they may lose.`,
  controls: [],
  source: ELASTIC_TIME_PAPER,
  view: "compare",
};
