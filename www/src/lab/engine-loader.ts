// The lab starts on the compact engine unless its work needs the full one, which follows anyway.
import { html, nothing, type ReactiveControllerHost } from "lit";
import { useFullEngine } from "../engine";
import { engineFor, fullBuild, upgrade } from "../engine/shared";
import { pageInAddress } from "../setup/address";
import { needsScript } from "../setup/script";
import type { Setup } from "../setup/setup";
import { formatBytes } from "../ui/format";

/** A wait that is shorter than this needs no notice. */
const LOOK_MS = 500;
/** After so long without a byte, the user is offered a new download. */
const SILENCE_MS = 10_000;

export interface Listener {
  arrived(): void;
  /** It arrived after a download had failed. */
  recovered(): void;
}

/** These views need the full engine whatever the scenario. */
export function chooseEngineFor(view?: string): void {
  if (needsScript(view) || view === "editor" || view === "experiments") useFullEngine();
}

/** Brings the full engine, and says so while something waits for it or it does not come. */
export class EngineLoader {
  hasFullEngine = false;
  private isBegun = false;
  private hasFailed = false;
  private status?: { text: string; canRetry: boolean };
  private readonly timer = setInterval(() => this.look(), LOOK_MS);

  constructor(
    private readonly host: ReactiveControllerHost,
    private readonly listener: Listener,
  ) {
    // Before the address is read, which may itself take an engine.
    chooseEngineFor(pageInAddress().view);
  }

  /** To be called before anything is asked about a setup, so that one which needs the full engine fetches no other. */
  async prepare(setup: Setup): Promise<void> {
    if (!this.hasFullEngine) engineFor(JSON.stringify(setup));
    if (this.isBegun) return;
    this.isBegun = true;
    await upgrade();
    clearInterval(this.timer);
    [this.hasFullEngine, this.status] = [true, undefined];
    this.host.requestUpdate();
    this.listener.arrived();
    if (this.hasFailed) this.listener.recovered();
  }

  notice() {
    if (!this.status) return nothing;
    return html`<p class="note banner engine">
      <span>${this.status.text}</span>
      <button class="small" ?hidden=${!this.status.canRetry} @click=${() => this.retry()}>Try again</button>
    </p>`;
  }

  private look(): void {
    const before = this.status;
    this.hasFailed ||= fullBuild().state === "failed";
    this.status = statusOfDownload();
    if (this.status?.text !== before?.text) this.host.requestUpdate();
  }

  private retry(): void {
    const build = fullBuild();
    build.retryIfStalled();
    // The user is now waiting for it, and the notice tells of another failure.
    build.isNeeded = true;
    build.module().catch(() => {});
    this.look();
  }
}

function statusOfDownload() {
  const { state, download, isNeeded } = fullBuild();
  if (!download || state === "loaded") return undefined;
  if (state === "failed" || performance.now() - download.heardAt > SILENCE_MS) {
    const text = `The download of the full engine has ${state === "failed" ? "failed" : "stalled"}. Scripts, files and experiments need it.`;
    return { text, canRetry: true };
  }
  const text = `Loading the full engine… ${download.bytes > 0 ? formatBytes(download.bytes) : ""}`;
  return isNeeded ? { text, canRetry: false } : undefined;
}
