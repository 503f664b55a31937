// A script's mistake, beneath its editor.
import { html } from "lit";
import type { ScriptMistake } from "../engine";

/** Where the error of a run says that it happened. */
const PLACE = /\bline (\d+), column (\d+): /;

export function mistakeIn({ message }: Error): ScriptMistake | undefined {
  const place = PLACE.exec(message);
  return place ? { message, place: [Number(place[1]), Number(place[2])] } : undefined;
}

/** A message, with what it has between backticks set as code. */
export function withCode(message: string) {
  const parts = message.split("`");
  // Quoted code that has backticks of its own would be cut in the wrong places.
  if (parts.length % 2 === 0 || /``|\$\{/.test(message)) return message;
  return parts.map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));
}

export function mistakeBar(mistake: ScriptMistake | undefined, reveal: () => void) {
  const line = mistake?.place?.[0];
  return html`<div class="error mistake" role="alert" ?hidden=${!mistake}>
    <button class="small" ?hidden=${!line} @click=${reveal}>Line ${line}</button>
    <span>${withCode(mistake?.message.replace(PLACE, "") ?? "")}</span>
  </div>`;
}
