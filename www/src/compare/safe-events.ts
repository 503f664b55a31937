// Safe events favour some protocols more than others, so a race can do without them.
import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import type { Protocol, Result } from "../engine";
import { inputOf } from "../ui/controls";

/** The share of the committed events that ran with no history. Older results do not say. */
export function safeShareOf(result?: Result): number | undefined {
  return result?.safe_events == null
    ? undefined
    : result.safe_events / (result.committed_events || 1);
}

const isOff = (protocol: Protocol) => "safe_events" in protocol && protocol.safe_events === false;

async function withSafeEvents(protocols: Protocol[], on: boolean): Promise<Protocol[]> {
  const { choicesOf, chosen, scenarioSchema, withField } = await import("../forms/schema");
  const choices = choicesOf((await scenarioSchema()).properties?.protocol ?? {});
  return protocols.map((protocol) =>
    chosen(choices, protocol)?.schema.properties?.safe_events
      ? withField(protocol, "safe_events", on ? undefined : false)
      : protocol,
  );
}

/** Shown once an optimistic protocol has had safe events, and while any does without. */
export function safeEventsSwitch(
  protocols: Protocol[],
  results: (Result | undefined)[],
  set: (protocols: Protocol[]) => void,
) {
  const hadSome = (result?: Result) =>
    safeShareOf(result) && "cancellation" in (result?.scenario.protocol ?? {});
  const off = protocols.some(isOff);
  if (!off && !results.some(hadSome)) return nothing;
  const change = async (event: Event) =>
    set(await withSafeEvents(protocols, inputOf(event).checked));
  return html`<label class="safe-events"><input type="checkbox" .checked=${live(!off)} @change=${change}>
    Safe events <span class="hint">run with no history, as under a conservative protocol. Turn them off to compare the optimism alone.</span></label>`;
}
