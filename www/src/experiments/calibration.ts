// Measures what things cost in this browser, so that the virtual platform can stand in for it.

import { html } from "lit";
import { calibrate, hasThreads, type Platform, type SummaryOf } from "../engine";
import "../results/sheet";
import { tableIn } from "../results/table";
import { processorsOf } from "../setup/setup";
import { download } from "../ui/download";
import { icon } from "../ui/icons";
import type { Launch } from "../view/job";
import { type Context, Experiment } from "./experiment";

type Findings = SummaryOf<"calibration">;

export class Calibration extends Experiment<null, Findings> {
  readonly id = "calibration";
  readonly title = "Calibration";
  protected readonly heading = "What do things cost in this browser?";
  protected readonly introduction =
    "Times short runs on real threads, and makes a virtual platform with the same costs. Advice can then predict for this machine.";

  /** The virtual platform, once every run is in. */
  get platform(): Platform | undefined {
    const { summary, finished, planned } = this.job;
    return (finished === planned && (summary?.platform as Platform | null)) || undefined;
  }

  protected question(): null {
    return null;
  }

  protected launch(): Launch<Findings> {
    return (options) => calibrate(options);
  }

  protected form() {
    return hasThreads()
      ? html`<p class="hint">Other work on this machine would be measured too, so leave it idle.</p>`
      : html`<p class="note">Calibration needs real threads, and this page has none.</p>`;
  }

  protected findings({ tables }: Findings, { setup, changeSetup }: Context) {
    const { platform } = this;
    if (platform?.kind !== "virtual") return "";
    const use = () => {
      const processors = processorsOf(setup.scenario) ?? platform.processors;
      changeSetup(
        { ...setup, scenario: { ...setup.scenario, platform: { ...platform, processors } } },
        "compare",
      );
    };
    return html`<div class="figures"><section class="card stack">
      <elastic-sheet .table=${tableIn(tables, "calibration")}></elastic-sheet>
      <p class="hint">“Speed-up and advice” now offers this machine.</p>
      <div class="row">
        <button @click=${use}>${icon("play")} Run the scenario on it</button>
        <button @click=${() => download("platform.json", JSON.stringify(platform, null, 2))}>${icon("save")} Save as JSON</button>
      </div>
    </section></div>`;
  }
}
