/** What a processor spends its time on, in the same colours in every view. */
export const TIME_USES = [
  { use: "event", label: "Events", color: "var(--series-0)" },
  { use: "rollback", label: "Rollback", color: "var(--series-3)" },
  { use: "communication", label: "Communication", color: "var(--series-2)" },
  { use: "wait", label: "Waiting", color: "var(--series-1)" },
  { use: "idle", label: "Idle", color: "var(--line-strong)" },
] as const;
