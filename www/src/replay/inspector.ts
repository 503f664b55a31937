// The selected item in words, with buttons that lead to its causes and effects.
import { html, nothing, type TemplateResult } from "lit";
import { counted, formatSeconds, words } from "../ui/format";
import { icon } from "../ui/icons";
import { cascadeOf, rootOf } from "./causes";
import type { Execution, Item, Message, Rollback } from "./recording";
import { formatApart, formatTime } from "./scene";

const MAX_LISTED = 12;

export class Inspector {
  constructor(
    /** The name of each LP. */
    private readonly names: string[],
    private readonly select: (item?: Item) => void,
  ) {}

  render(item: Item): TemplateResult {
    return html`<div class="inspector">
      <h3>${item.kind === "execution" ? `Event “${item.name}”` : words(item.kind)} on P${item.processor}
        <span class="muted">at ${formatSeconds(item.start)}</span></h3>
      <button class="quiet small" aria-label="Clear the selection" @click=${() => this.select()}>${icon("close")}</button>
      ${this.describe(item)}
    </div>`;
  }

  private describe(item: Item): TemplateResult {
    if (item.kind === "execution") return this.execution(item);
    if (item.kind === "rollback") return this.rollback(item);
    if (item.kind !== "wait") return this.message(item);
    return html`<p>The processor had an event, but was held back for ${formatSeconds(item.end - item.start)}.</p>`;
  }

  private lp(lp: number): string {
    return `LP ${(this.names[lp] ?? String(lp)).replace(/^LP /, "")}`;
  }

  private link(item: Item, text: string): TemplateResult {
    return html`<button class="link" @click=${() => this.select(item)}>${text}</button>`;
  }

  private event(execution: Execution): TemplateResult {
    const { name, time, processor } = execution;
    return this.link(execution, `“${name}” at time ${formatTime(time)} on P${processor}`);
  }

  private execution({ lp, time, start, end, sender, undoneBy, committedAt }: Execution) {
    const fate = undoneBy
      ? html`It was undone by ${this.link(undoneBy, `a rollback at ${formatSeconds(undoneBy.start)}`)}.`
      : Number.isFinite(committedAt)
        ? `It was committed at ${formatSeconds(committedAt)}, when GVT had passed it.`
        : "It was still speculative when the recording ended.";
    return html`<p>${this.lp(lp)} executed it at logical time ${formatTime(time)}, which took ${formatSeconds(end - start)}.
      ${sender ? html`It was scheduled by ${this.event(sender)}.` : "It was there from the start."} ${fate}</p>`;
  }

  private message({ kind, to, time, start, end, sender, caused }: Message) {
    const stamp = formatTime(time);
    const content = {
      message: `It carried an event for logical time ${stamp}`,
      antimessage: `It cancelled an event for logical time ${stamp}`,
      "null message": `It promised that nothing earlier than ${stamp} would follow`,
    }[kind];
    return html`<p>${content}, and reached P${to} after ${formatSeconds(end - start)}.
      ${sender ? html`The event came from ${this.event(sender)}.` : nothing}
      ${caused ? html`It came too late, and caused ${this.link(caused, "a rollback")}.` : nothing}</p>`;
  }

  private rollback(rollback: Rollback) {
    const { lp, undone } = rollback;
    const root = rootOf(rollback);
    const cascade = cascadeOf(root);
    const sum = (count: (member: Rollback) => number) =>
      cascade.reduce((total, member) => total + count(member), 0);
    const antimessages = sum((member) => member.antimessages.length);
    const straggler = root.byAntimessage
      ? "The cause is not in the recording."
      : html`The straggler${root === rollback ? "" : html` that began it, for time ${formatTime(root.time)},`}
          ${root.sender ? html`was sent by ${this.event(root.sender)}` : "was there from the start"}.`;
    const member = (one: Rollback) => html`<li>
      <button class="small" aria-pressed=${one === rollback} @click=${() => this.select(one)}>
        P${one.processor} undoes ${one.undone.length}</button></li>`;
    const processors = new Set(cascade.map(({ processor }) => processor)).size;
    return html`
      <p>${this.lp(lp)} ${whatArrived(rollback)}, so it undid ${counted(undone.length, "event")}. ${straggler}</p>
      <p>${
        cascade.length > 1
          ? `The cascade: ${counted(cascade.length, "rollback")} on ${counted(processors, "processor")}, ${counted(antimessages, "antimessage")} and ${counted(
              sum((one) => one.undone.length),
              "event",
            )} undone.`
          : antimessages > 0
            ? `It sent ${counted(antimessages, "antimessage")}, which caused no other rollback.`
            : "No other processor was affected."
      }</p>
      <ol class="row" aria-label="The rollbacks of the cascade" ?hidden=${cascade.length === 1}>
        ${cascade.slice(0, MAX_LISTED).map(member)}
        ${cascade.length > MAX_LISTED ? html`<li class="hint">and ${cascade.length - MAX_LISTED} more</li>` : nothing}
      </ol>`;
  }
}

/** How far a rollback's LP had got, and what came too late for that. */
export function whatArrived({ time, undone, byAntimessage }: Rollback): string {
  const latest = undone.at(-1)?.time ?? time;
  const [reached, due] = formatApart(latest, time);
  if (latest !== time) {
    const cause = byAntimessage ? "an antimessage" : "a straggler";
    return `had reached logical time ${reached} when ${cause} for time ${due} arrived`;
  }
  return byAntimessage
    ? `had executed an event at logical time ${due} when the antimessage that cancels it arrived`
    : `had executed an event at logical time ${due} when a straggler arrived that has the same time and goes first`;
}
