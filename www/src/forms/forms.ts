import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { cache } from "lit/directives/cache.js";
import type { Protocol, Scenario, Schema, Topology } from "../engine";
import { Defaults } from "../setup/defaults";
import type { SetupChange, SetupError } from "../setup/events";
import { mainScenario, type Setup } from "../setup/setup";
import { topologyIn, withModelKind } from "../setup/topology";
import { styled } from "../ui/styles";
import type { Field } from "./field";
import styles from "./forms.css?inline";
import { keepClear } from "./help-bar";
import "./json-editor";
import { protocolList } from "./protocol-list";
import { childOf, renderField, renderFields } from "./render";
import { scenarioSchema } from "./schema";
import { FittedRules, FittedSchema } from "./script-schema";
import { TimeUnits } from "./time-units";

/** The setup as forms, built from the engine's schema, or as JSON. Dispatches `setup-change`. */
@customElement("elastic-forms")
export class Forms extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) setup!: Setup;
  @property({ attribute: false }) problem?: SetupError;
  /** Whether the model matters most, so that it and its run come before how that is done. */
  @property({ type: Boolean }) modelling = false;
  /** Whether the full engine has arrived, whose schema has more kinds than the compact one's. */
  @property({ attribute: false }) hasFullEngine = false;
  @state() private schema?: Schema;
  @state() private asJson = false;
  @state() private help = "";
  private readonly fitted = new FittedSchema(this);
  private readonly rules = new FittedRules(this);
  private readonly defaults = new Defaults(this);
  private readonly units = new TimeUnits(this);
  private setAside?: { topology?: Topology; by: Scenario };
  private loading?: Promise<Schema>;

  override willUpdate(changed: PropertyValues): void {
    const isDue = !this.loading && (changed.has("setup") || changed.has("problem"));
    if (isDue || changed.has("hasFullEngine")) this.loadSchema();
  }

  private async loadSchema(): Promise<void> {
    const loading = scenarioSchema();
    this.loading = loading;
    const schema = await loading.catch(() => undefined);
    if (loading !== this.loading) return;
    if (schema) this.schema = schema;
    // The view says that the engine failed to load, and the next change tries again.
    else this.loading = undefined;
  }

  override updated(): void {
    const bar = this.renderRoot.querySelector<HTMLElement>(".help-bar p");
    const field = this.shadowRoot?.activeElement?.closest(".field");
    if (bar && field) keepClear(bar, field);
  }

  private change(part: Partial<Setup>): void {
    const detail: SetupChange = { setup: { ...this.setup, ...part } };
    this.dispatchEvent(new CustomEvent("setup-change", { detail, bubbles: true }));
  }

  private setScenario(scenario: Scenario): void {
    const before = this.setup.scenario;
    const kind = scenario.model?.kind;
    if (!kind || kind === before.model?.kind) this.change({ scenario });
    else {
      // The arrow keys pass through models that take no topology on the way to one that does.
      const topology =
        topologyIn(before) ?? (before === this.setAside?.by ? this.setAside.topology : undefined);
      this.setAside = { topology, by: withModelKind(before, kind, topology) };
      this.change({ scenario: this.setAside.by });
    }
  }

  private explain({ target }: FocusEvent): void {
    this.help = (target as Element).closest(".field")?.querySelector(".help")?.textContent ?? "";
    // The next field may have the same help, in another place.
    this.requestUpdate();
  }

  private renderForms(schema: Schema) {
    const root: Field = {
      schema: this.units.of(this.fitted.of(schema, this.setup.scenario), this.setup.scenario),
      label: "",
      path: "",
      scope: "",
      value: this.setup.scenario,
      fallback: undefined,
      actual: this.defaults.of(this.setup.scenario),
      set: (scenario) => this.setScenario(scenario as Scenario),
      error: this.problem?.error,
    };
    const model = childOf(root, "model");
    const setProtocols = (protocols: Protocol[]) => this.change({ protocols });
    const run = html`<section><h3>Run</h3>${renderFields(root, ["version", "model", "protocol", "platform", ...(this.setup.scenario.fork ? [] : ["fork"])])}</section>`;
    return html`<div @focusin=${this.explain} @focusout=${() => (this.help = "")}>
      <section><h3>Model</h3>${renderField({ ...model, fallback: model.value && {} })}</section>
      ${this.modelling ? html`${run}<p class="hint">The rest says how the run is spread over cores. It never changes the results.</p>` : nothing}
      <section>
        <h3>Protocols</h3>
        ${protocolList(childOf(root, "protocol").schema, this.setup.protocols, setProtocols, this.rules, this.problem)}
      </section>
      <section><h3>Platform</h3>${renderField(childOf(root, "platform"))}</section>
      ${this.modelling ? nothing : run}
      <div class="help-bar" aria-hidden="true"><p ?hidden=${!this.help}>${this.help}</p></div>
    </div>`;
  }

  private renderJson() {
    const input = ({ detail: { protocol, ...scenario } }: CustomEvent<Scenario>) => {
      const { protocols } = this.setup;
      this.change({ scenario, protocols: protocol ? protocols.with(-1, protocol) : protocols });
    };
    return html`<section>
      <p class="hint">As <code>elastic run</code> takes it, with the last of the chosen protocols.</p>
      <elastic-json-editor .scenario=${mainScenario(this.setup)} @scenario-input=${input}></elastic-json-editor>
    </section>`;
  }

  override render() {
    const mode = (label: string, asJson: boolean) =>
      html`<button class="quiet small" aria-pressed=${this.asJson === asJson}
        @click=${() => (this.asJson = asJson)}>${label}</button>`;
    return html`
      <header class="row">
        <h2>Scenario</h2>
        <div class="row">${mode("Form", false)}${mode("JSON", true)}</div>
      </header>
      ${cache(this.asJson ? this.renderJson() : this.schema ? this.renderForms(this.schema) : nothing)}
    `;
  }
}
