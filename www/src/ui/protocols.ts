import { words } from "./format";

const NAMES: Record<string, string> = {
  "time-warp": "Time Warp",
  elastic: "Elastic Time",
  zeta: "ZETA",
  npsi: "NPSI",
  "chandy-misra": "Chandy–Misra",
  "local-time-warp": "Local Time Warp",
  padoc: "PADOC",
  "flow-controlled": "Flow-controlled",
  yawns: "YAWNS",
  script: "Your rule",
};

export function protocolName(kind: string): string {
  return NAMES[kind] ?? words(kind);
}

/** The protocol's CSS colour, the same in every view. */
export function protocolColor(kind: string): string {
  return `var(--protocol-${CSS.escape(kind)}, var(--muted))`;
}

/** A name for each protocol. Variants of one kind are told apart by the parameters that differ. */
export function protocolLabels(protocols: { kind: string }[]): string[] {
  const text = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));
  const labels = protocols.map((protocol) => {
    const twins: Record<string, unknown>[] = protocols.filter(({ kind }) => kind === protocol.kind);
    const differences = Object.entries(protocol)
      .filter(([name, value]) => twins.some((twin) => text(twin[name]) !== text(value)))
      .filter(([name]) => name !== "text")
      .map(([name, value]) => `${name.replaceAll("_", " ")} ${text(value)}`.replace(/^file /, ""));
    return [protocolName(protocol.kind), ...differences].join(", ");
  });
  return labels.map((label, index) => {
    const earlier = labels.slice(0, index).filter((other) => other === label).length;
    return earlier > 0 ? `${label} (${earlier + 1})` : label;
  });
}
