// The key to the diagram.
import { html, svg, type TemplateResult } from "lit";
import { icon } from "../ui/icons";
import type { Message, Recording } from "./recording";
import { COLORS } from "./scene";

const box = (color: string) =>
  svg`<rect y="1" width="18" height="10" rx="2" .style="fill: ${color}"></rect>`;
const line = (color: string, width: number, dash = "none") =>
  svg`<path d="M0 6h18" stroke-width=${width} stroke-dasharray=${dash} .style="stroke: ${color}"></path>`;

const KEY = [
  [
    "Committed",
    "Final: GVT has passed it. The number in a box is its logical time.",
    box(COLORS.committed),
  ],
  ["Speculative", "Executed, but it may still be undone.", box(COLORS.speculative)],
  [
    "Undone",
    "Executed, then rolled back.",
    [box(COLORS.undone), svg`<path d="M1 11L11 1" .style="stroke: ${COLORS.rollback}"></path>`],
  ],
  [
    "Rollback",
    "An LP goes back to an earlier state.",
    svg`<path d="M4 6l10-6v12z" .style="fill: ${COLORS.rollback}"></path>`,
  ],
  ["Wait", "The protocol holds the next event back.", line(COLORS.wait, 4)],
  ["Sending", "The processor is busy putting messages on the network.", line(COLORS.sending, 4)],
  ["Message", "An event for an LP on another processor.", line(COLORS.message, 1)],
  ["Straggler", "A message that arrives in its receiver's past.", line(COLORS.straggler, 2)],
  [
    "Antimessage",
    "Cancels a message that an undone event sent.",
    line(COLORS.antimessage, 1.5, "4 3"),
  ],
  [
    "Null message",
    "A promise that nothing earlier will follow.",
    line(COLORS["null message"], 1.5, "1.5 2.5"),
  ],
  ["GVT", "Global virtual time: nothing before it can be undone.", line(COLORS.gvt, 2)],
] as const;

type Name = (typeof KEY)[number][0];

function marksIn({ lanes, messages, rollbacks }: Recording): Record<Name, boolean> {
  const hasSent = (wanted: Message["kind"]) => messages.some(({ kind }) => kind === wanted);
  return {
    Committed: true,
    Speculative: true,
    Undone: rollbacks.length > 0,
    Rollback: rollbacks.length > 0,
    Wait: lanes.some(({ waits }) => waits.length > 0),
    Sending: lanes.some(({ sendings }) => sendings.length > 0),
    Message: hasSent("message"),
    Straggler: messages.some(({ kind, caused }) => kind === "message" && caused),
    Antimessage: hasSent("antimessage"),
    "Null message": hasSent("null message"),
    GVT: true,
  };
}

/** The marks that these recordings have, in one line, which unfolds into what each means. */
export function key(recordings: Recording[]): TemplateResult {
  const marks = recordings.map(marksIn);
  const entries = KEY.filter(([name]) => marks.some((has) => has[name]));
  const mark = (shape: unknown) =>
    html`<svg width="18" height="12" aria-hidden="true">${shape}</svg>`;
  return html`<details class="key hint">
    <summary>
      ${entries.map(([name, , shape]) => html`<span>${mark(shape)}${name}</span>`)}
      <span class="more">${icon("help")} Explain</span>
    </summary>
    <ul>${entries.map(([name, help, shape]) => html`<li>${mark(shape)}<span><b>${name}.</b> ${help}</span></li>`)}</ul>
    <p>Click anything to see its cause. Drag to pan, and pinch or scroll with Ctrl to zoom. In a diagram,
      Space plays, ← and → step, ↑ and ↓ select, and + and − zoom.</p>
  </details>`;
}
