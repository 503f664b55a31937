import { html, LitElement, nothing } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { type Evidence, type Finding, reproduce } from "../engine";
import { messageOf } from "../ui/format";
import { icon } from "../ui/icons";
import { styled } from "../ui/styles";
import styles from "./claims.css?inline";
import { claimName, tally } from "./record";

/** What was judged in this browser, by topic. It outlasts a visit to another view. */
const judged = new Map<string, Evidence>();

/** One topic's claims, as recorded or as judged again in this browser. It dispatches `open` with a claim's name. */
@customElement("elastic-claims")
export class Claims extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) recorded!: Evidence;
  /** Whether there is a lab in which to open a claim. */
  @property({ attribute: false }) opens = true;
  /** The index of the one claim to show. What the element holds comes after it. */
  @property({ attribute: false }) only?: number;
  @state() private stopper?: AbortController;
  @state() private runs = { done: 0, known: 0 };
  @state() private problem = "";

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.stopper?.abort();
  }

  private get fresh(): Evidence | undefined {
    return judged.get(this.recorded.name);
  }

  private async judgeOrStop(): Promise<void> {
    if (this.stopper) return this.stopper.abort();
    const stopper = new AbortController();
    [this.stopper, this.runs, this.problem] = [stopper, { done: 0, known: 0 }, ""];
    try {
      const { name } = this.recorded;
      judged.set(name, await reproduce(name, stopper.signal, (runs) => (this.runs = runs)));
    } catch (error) {
      if (!stopper.signal.aborted) this.problem = messageOf(error);
    }
    this.stopper = undefined;
  }

  private status(): string {
    const { fresh, recorded } = this;
    if (this.stopper) return "Running…";
    if (!fresh)
      return `As recorded${recorded.seeds > 1 ? `, over up to ${recorded.seeds} seeds` : ""}`;
    const figures = ({ findings }: Evidence) =>
      JSON.stringify(findings.map(({ ours, holds, control }) => [ours, holds, control]));
    const same = figures(fresh) === figures(recorded);
    return `Judged in this browser: ${same ? "the same as" : "not as"} recorded`;
  }

  private renderClaim(finding: Finding, index: number) {
    if (index !== (this.only ?? index)) return nothing;
    const { claim, paper, ours, turns_on_one_seed, control } = finding;
    const open = () =>
      this.dispatchEvent(new CustomEvent("open", { detail: claimName(this.recorded, index) }));
    return html`<li>
      ${verdict(finding)}
      <p class="claim">${claim}</p>
      <dl>
        <div><dt>Paper</dt><dd>${unbroken(paper)}</dd></div>
        <div><dt>Ours</dt><dd>${unbroken(ours)}${turns_on_one_seed ? "; one seed decides it" : ""}</dd></div>
        ${control ? html`<div><dt>Control</dt><dd>${control.condition}: <b>${control.holds ? "holds" : "does not hold"}</b> (${unbroken(control.ours)})</dd></div>` : nothing}
      </dl>
      <button ?hidden=${!this.opens} aria-label="Try it: ${claim}" @click=${open}>${icon("play")} Try it</button>
    </li>`;
  }

  override render() {
    const evidence = this.fresh ?? this.recorded;
    const { done, known } = this.runs;
    return html`<section class="card">
      <header class="row">
        <div>
          <h3>${evidence.title}</h3>
          <p class="hint">${this.only === undefined ? tally([evidence]) : evidence.paper} · <span role="status">${this.status()}</span></p>
        </div>
        ${this.stopper && known ? html`<span class="hint">${done} of ${known} runs</span><progress aria-label="Runs" max=${known} value=${done}></progress>` : nothing}
        <button @click=${this.judgeOrStop}>${this.stopper ? "Stop" : "Judge again"}</button>
      </header>
      ${this.problem ? html`<p class="error" role="alert">${this.problem}</p>` : nothing}
      <ul>${evidence.findings.map((finding, index) => this.renderClaim(finding, index))}</ul>
      <slot></slot>
      ${folded("How near the testbed comes", evidence.testbed, "wordy")}
      ${folded("The figures", evidence.table)}
    </section>`;
  }
}

function verdict({ holds, undecided }: Finding) {
  if (undecided) return html`<span class="verdict undecided">${icon("help")}Undecided</span>`;
  if (holds) return html`<span class="verdict yes">${icon("check")}Holds</span>`;
  return html`<span class="verdict no">${icon("close")}Does not</span>`;
}

function unbroken(figures: string): string {
  return figures.replace(/ (%|times)/g, "\u00a0$1");
}

function folded(summary: string, [header, ...rows]: string[][], look = "") {
  if (!header) return nothing;
  return html`<details>
    <summary>${summary}</summary>
    <div class="scroll" tabindex="0" role="group" aria-label=${summary}>
      <table class=${look}>
        <thead><tr>${header.map((cell) => html`<th scope="col">${cell}</th>`)}</tr></thead>
        <tbody>${rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody>
      </table>
    </div>
  </details>`;
}
