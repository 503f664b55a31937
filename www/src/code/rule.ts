import { html, LitElement, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { type Outline, outline, presets, type ScriptMistake } from "../engine";
import { FIRST_RULE, isRule, type Rule } from "../setup/rule";
import { savedAs, TYPING_PAUSE_MS, valuesThatStand } from "../setup/script";
import { inputOf } from "../ui/controls";
import { download } from "../ui/download";
import { icon } from "../ui/icons";
import { manualLink } from "../ui/manual";
import { styled } from "../ui/styles";
import "./code";
import type { Code } from "./code";
import { NOW, RULE_EXPORTS } from "./help";
import { mistakeBar, mistakeIn } from "./mistake";
import styles from "./rule.css?inline";
import sourceStyles from "./source.css?inline";

export interface RuleChange {
  rule: Rule;
  /** If not, it is another rule. */
  typed: boolean;
}

/** Edits a throttling rule. Dispatches `rule-change`, and `rule-run` on Ctrl+Enter. */
@customElement("elastic-rule")
export class RuleEditor extends LitElement {
  static override styles = styled(sourceStyles, styles);

  @property({ attribute: false }) rule!: Rule;
  /** What ended the last run of this very rule. */
  @property({ attribute: false }) error?: Error;
  @state() private examples: { name: string; description: string; rule: Rule }[] = [];
  @state() private mistake?: ScriptMistake;
  /** Of the last text that had no mistake. */
  @state() private outline?: Outline;
  @query("elastic-code") private code?: Code;
  private made?: Rule;
  private pause?: number;

  override async connectedCallback(): Promise<void> {
    super.connectedCallback();
    // The engine's failure is reported when something is run.
    const all = await presets().catch(() => []);
    this.examples = all.flatMap(({ name, description, scenario: { protocol } }) =>
      isRule(protocol) ? { name, description, rule: protocol } : [],
    );
  }

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("rule")) return;
    window.clearTimeout(this.pause);
    this.pause = window.setTimeout(
      () => this.check(),
      this.rule === this.made ? TYPING_PAUSE_MS : 0,
    );
  }

  private get source(): { file: string; text: string } {
    const { file, text } = this.rule;
    const usual = this.examples.find(({ name }) => name === FIRST_RULE)?.rule.text;
    return { file: file ?? "rule.js", text: text ?? (file ? "" : (usual ?? "")) };
  }

  private async check(): Promise<void> {
    const { rule } = this;
    const found =
      rule.text == null ? undefined : await outline(rule.text, rule, true).catch(() => undefined);
    if (!found?.error) this.outline ??= found;
    if (rule !== this.rule || !this.isConnected) return;
    this.mistake = found?.error ?? undefined;
    if (!found || found.error) return;
    const before = this.outline;
    this.outline = found;
    const parameters =
      before && rule === this.made && valuesThatStand(rule.parameters, before, found);
    if (parameters) this.edit({ parameters });
  }

  private edit(part: Partial<Rule>): void {
    this.made = { ...this.rule, ...this.source, ...part };
    this.change({ rule: this.made, typed: true });
  }

  private change(detail: RuleChange): void {
    this.dispatchEvent(new CustomEvent("rule-change", { detail }));
  }

  private chooseExample(event: Event): void {
    const { rule } = this.examples[Number(inputOf(event).value)] ?? {};
    inputOf(event).value = "";
    if (rule) this.change({ rule: { ...this.rule, parameters: undefined, ...rule }, typed: false });
  }

  override render() {
    const { file, text } = this.source;
    const mistake = this.mistake ?? (this.error && mistakeIn(this.error));
    const members = [...RULE_EXPORTS, ...NOW.map((it) => ({ ...it, name: `now.${it.name}` }))];
    const run = () => this.dispatchEvent(new CustomEvent("rule-run"));
    return html`<section class="card stack source">
      <header class="row">
        <input class="name" aria-label="The rule's name" title="The rule's name" spellcheck="false"
          .value=${live(file)} @input=${(event: Event) => this.edit({ file: inputOf(event).value })}>
        <select aria-label="Example rules" @change=${this.chooseExample}>
          <option value="" hidden>Examples…</option>
          ${this.examples.map(({ rule, description }, index) => html`<option value=${index}>${rule.file}: ${description}</option>`)}
        </select>
        <button title="Ctrl+Enter" @click=${run}>Race it</button>
        <button title="For the command line, or your own editor"
          @click=${() => download(savedAs(file), text, "text/javascript")}>${icon("save")} Download</button>
      </header>
      <elastic-code rule .text=${live(text)} .mistake=${mistake} .parameters=${this.outline?.parameters ?? []}
        @code-input=${({ detail }: CustomEvent<string>) => this.edit({ text: detail })} @code-run=${run}></elastic-code>
      ${mistakeBar(mistake, () => this.code?.reveal())}
      <details class="reference">
        <summary>What a rule can use</summary>
        <dl>${members.map(({ name, signature, help }) => html`<dt><code>${name}${signature}</code></dt><dd>${help}</dd>`)}</dl>
        ${manualLink("protocols/script", "More on rules")}
      </details>
    </section>`;
  }
}
