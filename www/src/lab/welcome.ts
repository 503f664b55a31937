import { html, type TemplateResult } from "lit";
import { type IconName, icon } from "../ui/icons";

export interface WaysIn {
  learn(): void;
  write(): void;
  bring(): void;
}

/** What the lab is, and three ways into it. */
export function welcome({ learn, write, bring }: WaysIn): TemplateResult {
  const way = (symbol: IconName, title: string, help: string, go: () => void) =>
    html`<button @click=${go}>${icon(symbol)}<b>${title}</b><span class="hint">${help}</span></button>`;
  return html`<section class="welcome" aria-label="Welcome">
    <p>Simulate a system of your own, or see whether several cores make a simulation faster, and why.</p>
    <div>
      ${way("book", "Learn how it works", "Short lessons, each with an animation", learn)}
      ${way("code", "Write a model", "From your data to a decision", write)}
      ${way("open", "Bring a file or trace", "A network, circuit, Petri net or event log", bring)}
    </div>
  </section>`;
}
