import { html, type TemplateResult } from "lit";
import { icon } from "../ui/icons";

/** Whether each button said Stop when the pointer went down on it. */
const pressedBusy = new WeakMap<EventTarget, boolean>();

/**
 * A button that starts and stops. It does what it said when it was pressed: the press may take the
 * focus from a field, whose change starts a run before the click is over.
 */
export function runButton(
  busy: boolean,
  actions: { start(): void; stop(): void },
  { label = "Run", title = "" } = {},
): TemplateResult {
  const press = (event: Event) => pressedBusy.set(event.currentTarget as EventTarget, busy);
  const click = ({ currentTarget, detail: clicks }: MouseEvent) => {
    const wasBusy = clicks > 0 ? (pressedBusy.get(currentTarget as EventTarget) ?? busy) : busy;
    if (wasBusy === busy) actions[busy ? "stop" : "start"]();
  };
  return html`<button class="primary run" title=${title} @pointerdown=${press} @click=${click}>
    ${icon(busy ? "stop" : "play")} ${busy ? "Stop" : label}
  </button>`;
}
