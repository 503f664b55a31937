import { html, nothing, type PropertyValues } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import { live } from "lit/directives/live.js";
import type { Result } from "../engine";
import type { ViewState } from "../setup/events";
import { borrowedFrom, type Setup } from "../setup/setup";
import { unknownTopic } from "../view/topic";
import { View } from "../view/view";
import "../replay/replay";
import type { Take } from "../replay/take";
import { icon } from "../ui/icons";
import { styled } from "../ui/styles";
import type { Lesson } from "./lesson";
import styles from "./lessons.css?inline";
import { OPTIMISM } from "./optimism";
import { REMEDIES } from "./remedies";
import { YOUR_RULE } from "./rule";
import { WHY } from "./why";

const LESSONS = [WHY, ...OPTIMISM, ...REMEDIES, YOUR_RULE];

/** Where the lab's reader left off, for when they come back from another view. */
let bookmark = LESSONS[0] as Lesson;

/** The figures of each choice that has been run, which outlast a visit to another lesson or view. */
const measured = new Map<Lesson, string[][]>();

/** Short lessons, each a replay with one thing to try. */
@customElement("elastic-lessons")
export class LessonsView extends View {
  static override styles = styled(styles);

  @state() private lesson = LESSONS[0] as Lesson;
  @state() private choice = 0;
  @state() private running!: Setup;
  @query("h2") private heading?: HTMLElement;

  override willUpdate(changed: PropertyValues): void {
    if (this.hasUpdated && !changed.has("topic")) return;
    const lesson =
      LESSONS.find(({ id }) => id === this.topic) ?? (this.embedded ? this.lesson : bookmark);
    if (!this.hasUpdated || lesson !== this.lesson) this.begin(lesson);
  }

  override updated(): void {
    if (!this.topic) this.emit("state-change", { topic: this.lesson.id } satisfies ViewState);
  }

  private begin(lesson: Lesson): void {
    this.lesson = lesson;
    if (!this.embedded) bookmark = lesson;
    this.choose(0);
  }

  private async turnTo(lesson: Lesson | undefined, focus: boolean): Promise<void> {
    if (!lesson) return;
    this.begin(lesson);
    this.emit("topic-change", lesson.id);
    await this.updateComplete;
    if (focus) this.heading?.focus();
  }

  private choose(choice: number): void {
    const { choices, scenario, protocols } = this.lesson;
    const value = choices[choice]?.[1] ?? 0;
    this.choice = choice;
    this.running = { scenario: scenario(value), protocols: protocols(value) };
  }

  private collect({ detail: takes }: CustomEvent<Take[]>): void {
    const { lesson, choice } = this;
    const figures = lesson.figures.map(([, read]) => read(takes));
    measured.set(lesson, Object.assign(measured.get(lesson) ?? [], { [choice]: figures }));
    this.requestUpdate();
  }

  private openInLab(): void {
    const { running, lesson } = this;
    this.changeSetup(running, {
      view: lesson.view ?? "replay",
      opens: { borrowed: borrowedFrom(running) },
    });
  }

  private renderContents() {
    const entry = (lesson: Lesson, index: number) => html`<li>
      <button class="quiet" aria-current=${lesson === this.lesson ? "step" : "false"} @click=${() => this.turnTo(lesson, false)}>
        <span class="number" aria-hidden="true">${index + 1}</span> ${lesson.title}
      </button>
    </li>`;
    const pick = (event: Event) =>
      this.turnTo(LESSONS[(event.target as HTMLSelectElement).selectedIndex], false);
    return html`<nav aria-label="Lessons">
      <ol>${LESSONS.map(entry)}</ol>
      <select aria-label="Lesson" @change=${pick}>
        ${LESSONS.map((lesson, index) => html`<option .selected=${live(lesson === this.lesson)}>${index + 1}. ${lesson.title}</option>`)}
      </select>
    </nav>`;
  }

  private renderTask({ task, setting, choices, figures, answer }: Lesson) {
    const row = ([label]: Lesson["choices"][number], index: number) => html`
      <tr class=${index === this.choice ? "chosen" : ""} @click=${() => index !== this.choice && this.choose(index)}>
        <th scope="row"><label><input type="radio" name="choice" .checked=${live(index === this.choice)}> ${label}</label></th>
        ${figures.map((_, column) => html`<td>${measured.get(this.lesson)?.[index]?.[column] ?? html`<span class="muted">?</span>`}</td>`)}
      </tr>`;
    return html`<section class="card task">
      <h3>Try it</h3>
      <p>${task}</p>
      <table>
        <thead><tr><th scope="col">${setting}</th>${figures.map(([heading]) => html`<th scope="col">${heading}</th>`)}</tr></thead>
        <tbody aria-live="polite">${choices.map(row)}</tbody>
      </table>
      <details><summary>What happens, and why</summary><p class="prose">${answer}</p></details>
    </section>`;
  }

  private renderFooter({ source }: Lesson) {
    const next = this.shows("topics") ? LESSONS[LESSONS.indexOf(this.lesson) + 1] : undefined;
    return html`<footer class="row">
      <p class="hint">${source ? `After ${source}. ` : ""}Every figure comes from this lesson's runs, in simulated time.</p>
      <button ?hidden=${this.embedded} @click=${this.openInLab}>Open in the lab</button>
      ${next ? html`<button class="primary" @click=${() => this.turnTo(next, true)}>Next: ${next.title} ${icon("right")}</button>` : nothing}
    </footer>`;
  }

  override render() {
    const { lesson } = this;
    const page = html`<article class="stack">
      ${unknownTopic(this.topic, LESSONS)}
      <h2 tabindex="-1">${lesson.title}</h2>
      <div class="opening">
        <div class="prose" @keydown=${dismissTerm}>${lesson.text}</div>
        ${this.renderTask(lesson)}
      </div>
      <elastic-replay .setup=${this.running} .autorun=${true} .controls=${lesson.controls} embedded
        .eventsInView=${lesson.eventsInView} @recorded=${this.collect}
        @result=${(event: CustomEvent<Result>) => this.emit("result", event.detail)}></elastic-replay>
      ${this.renderFooter(lesson)}
    </article>`;
    return html`<div class="book ${this.shows("topics") ? "with-contents" : ""}">
      ${this.shows("topics") ? this.renderContents() : nothing} ${keyed(lesson.id, page)}
    </div>`;
  }
}

function dismissTerm({ key, target }: KeyboardEvent): void {
  if (key === "Escape") (target as HTMLElement).blur();
}
