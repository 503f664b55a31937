import type { Protocol, Scenario } from "../engine";
import { words } from "../ui/format";
import { platformTraits } from "./platforms";

/** What the user has set up: one scenario, and the protocols to run it under. Never changed in place. */
export interface Setup {
  scenario: Scenario;
  /** At least one. Each takes the place of the scenario's own protocol in turn. */
  protocols: Protocol[];
}

/** The parts of a setup that an example brought, and the user did not choose. */
export type Borrowed = Pick<Setup, "protocols"> & Pick<Scenario, "platform">;

export function borrowedFrom({ scenario: { platform }, protocols }: Setup): Borrowed {
  return { platform, protocols };
}

/** Compares the scenario's own protocol with Time Warp, or Time Warp with Elastic Time. */
export function setupOf({ protocol = { kind: "elastic" }, ...scenario }: Scenario): Setup {
  const protocols: Protocol[] =
    protocol.kind === "time-warp"
      ? [protocol, { kind: "elastic" }]
      : [{ kind: "time-warp" }, protocol];
  return { scenario, protocols };
}

/** The scenario with the last protocol, which is what a saved file holds. `setupOf` undoes it. */
export function mainScenario({ scenario, protocols }: Setup): Scenario {
  return { ...scenario, protocol: protocols.at(-1) };
}

/** Whether something read from a link, a file or storage has the shape that the views rely on. */
export function isSetup(value: unknown): value is Setup {
  const { scenario, protocols } = (value ?? {}) as Partial<Setup>;
  const hasKind = (part?: { kind?: unknown }) => typeof part?.kind === "string";
  return (
    hasKind(scenario?.model) &&
    Array.isArray(protocols) &&
    protocols.length > 0 &&
    protocols.every(hasKind)
  );
}

/** A few words that tell one setup from another. */
export function titleOf({ scenario: { model } }: Setup): string {
  const { file, topology } = model as {
    file?: unknown;
    topology?: { kind?: unknown; file?: unknown };
  };
  const detail = file ?? topology?.file ?? topology?.kind;
  const tells = typeof detail === "string" && detail !== "arcs";
  const kind = model.kind === "petri" ? "Petri net" : words(model.kind);
  return tells ? `${kind}: ${detail}` : kind;
}

/** The file, script or trace that the model holds. */
export function textOf({ model }: Scenario): string {
  const { text, topology } = model as { text?: string; topology?: { text?: string } };
  return text ?? topology?.text ?? "";
}

/** Whether the model comes from a file, a script or the editor, and not from a generator. */
export function isUsersOwn({ scenario: { model } }: Setup): boolean {
  const { text, topology } = model as { text?: unknown; topology?: { kind?: unknown } };
  return text !== undefined || topology?.kind === "file" || topology?.kind === "arcs";
}

/** What tells one piece of the user's work from another, and stays the same while it is edited. */
export function sourceOf({ scenario: { model } }: Setup): unknown[] {
  const { text, topology } = model as { text?: unknown; topology?: Record<string, unknown> };
  const file = model.kind === "script" ? undefined : text;
  return [model.kind, file, topology?.kind === "arcs", topology?.text];
}

/** How many processors a scenario asks for, unless it leaves that to the machine. */
export function processorsOf({ platform }: Scenario): number | undefined {
  const { processors } = (platform ?? {}) as { processors?: unknown };
  return typeof processors === "number" ? processors : undefined;
}

export function usesThreads(scenario: Scenario): boolean {
  return platformTraits(scenario).threaded === true;
}
