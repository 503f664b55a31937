// The engine that the address names, as `?engine=URL`.
import { css, html, LitElement } from "lit";
import { customElement, property } from "lit/decorators.js";
import { styled, tokens } from "../ui/styles";

/** As it was written, or null. */
export const engineInAddress = (): string | null =>
  new URLSearchParams(location.search).get("engine") || null;

@customElement("elastic-engine-question")
class EngineQuestion extends LitElement {
  static override styles = [
    tokens,
    styled(),
    css`.card { max-width: 60ch; margin: 10vh auto; overflow-wrap: anywhere; }`,
  ];

  @property({ attribute: false }) url = "";
  answer = (_trusts: boolean) => {};

  override render() {
    return html`<main class="card stack">
      <h1>Load an engine from another site?</h1>
      <p>This link asks for <code>${this.url}</code>. An engine is a program. It could read and change the drafts and
        results that the lab keeps in this browser, so load it only if you trust its author.</p>
      <div class="row">
        <button class="primary" @click=${() => this.answer(false)}>Go on without it</button>
        <button @click=${() => this.answer(true)}>Load the engine</button>
      </div>
    </main>`;
  }
}

/** Its URL, once it may be loaded. An engine is code, so one from another origin needs the user's word. */
export async function trustedEngine(): Promise<string | undefined> {
  const given = engineInAddress();
  if (!given || !URL.canParse(given, location.href)) return undefined;
  const { href, origin, protocol } = new URL(given, location.href);
  if (origin === location.origin && protocol === location.protocol) return href;
  const trusts = await new Promise<boolean>((answer) =>
    document.body.replaceChildren(Object.assign(new EngineQuestion(), { url: href, answer })),
  );
  if (!trusts) history.replaceState(history.state, "", location.pathname + location.hash);
  return trusts ? href : undefined;
}
