// The script of an app that is one HTML file, as `../lab/app-file.ts` writes it.
import { css, html, LitElement } from "lit";
import { customElement, state } from "lit/decorators.js";
import "../app/app";
import { host, importLater } from "../engine/host";
import type { SetupChange } from "../setup/events";
import type { Setup } from "../setup/setup";
import { styled, tokens } from "../ui/styles";

const content: { title?: string; setup: Setup; settings?: string; worker: string; wasm: string } =
  JSON.parse(document.getElementById("app")?.textContent ?? "");

const starter = URL.createObjectURL(
  new Blob([importLater(content.worker)], { type: "text/javascript" }),
);
host.startWorker = (_, name) => new Worker(starter, { name });
host.fetch = async () =>
  new Response((await fetch(content.wasm)).body?.pipeThrough(new DecompressionStream("gzip")));

@customElement("elastic-offline")
class Offline extends LitElement {
  static override styles = [
    tokens,
    styled(),
    css`:host { display: block; min-height: 100dvh; background: var(--page); } main { padding: var(--gap); }`,
  ];

  @state() private setup = content.setup;

  override render() {
    return html`<main><elastic-script-app embedded .autorun=${true} .setup=${this.setup} .settings=${content.settings}
      @setup-change=${({ detail }: CustomEvent<SetupChange>) => (this.setup = detail.setup)}></elastic-script-app></main>`;
  }
}

document.title = content.title ?? document.title;
document.body.style.margin = "0";
document.body.replaceChildren(new Offline());
