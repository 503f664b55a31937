import { css, html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { isSame, run } from "../engine";
import type { Setup } from "../setup/setup";
import { formatSeconds } from "../ui/format";
import { protocolLabels } from "../ui/protocols";
import { styled } from "../ui/styles";
import "./claims";
import { claimNamed } from "./record";

/** The claim that a comparison was opened from, with the figure that was judged. It goes when the setup changes. */
@customElement("elastic-tried")
export class Tried extends LitElement {
  static override styles = [
    styled(),
    css`:host { display: contents; } p { margin-block: 4px 8px; }`,
  ];

  @property({ attribute: false }) name = "";
  @property({ attribute: false }) setup!: Setup;
  @state() private handOffs = "";

  private get claim() {
    const claim = claimNamed(this.name);
    const { scenario, protocols } = claim?.finding ?? {};
    return isSame({ scenario, protocols }, this.setup) ? claim : undefined;
  }

  override async willUpdate(changed: PropertyValues): Promise<void> {
    if (!changed.has("setup") && !changed.has("name")) return;
    const { setup, claim } = this;
    this.handOffs = "";
    if (claim?.topic.name !== "theorems" || setup.scenario.model.kind !== "echo") return;
    // An engine that fails says so in the comparison.
    const text = await timeHandOffs(setup).catch(() => "");
    if (setup === this.setup) this.handOffs = text;
  }

  override render() {
    const { claim } = this;
    if (!claim) return nothing;
    const { topic, index } = claim;
    const runs = topic.seeds > 1 ? "several seeds of all its cases" : "all its cases";
    return html`<elastic-claims .recorded=${topic} .only=${index} .opens=${false}>
      <p class="muted">“Ours” is the figure that was judged, over ${runs}. The comparison below runs one case once.
        <b>${this.handOffs}</b></p>
    </elastic-claims>`;
  }
}

/** The theorems count the time to hand-off n. Their runs go on to 3n + 2, since an end in sight would hold optimism back. */
async function timeHandOffs({ scenario, protocols }: Setup): Promise<string> {
  const n = (Number(scenario.end_time) - 2) / 3;
  const labels = protocolLabels(protocols);
  const each = protocols.map(async (protocol, index) => {
    const { trace } = await run({ ...scenario, protocol }, { trace: true });
    const last = trace?.traceEvents.findLast(
      ({ cat, name, args }) => cat === "event" && name === "hand-off" && args.time === n - 1,
    );
    return `${formatSeconds((Number(last?.ts) + Number(last?.dur)) / 1e6)} under ${labels[index]}`;
  });
  return `In it, hand-off ${n} ends at ${(await Promise.all(each)).join(" and ")}. The run goes on past that, so its completion time is longer.`;
}
