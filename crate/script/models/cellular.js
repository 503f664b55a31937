// A mobile network. Each node is a cell with a few channels. A caller who moves is handed over to
// a neighbouring cell, and is cut off if that has no channel free.
// Shows: events with no lookahead at all, which optimistic protocols were made for.
// Try: reserve 1 or 2 channels. Fewer calls are dropped, and more are blocked. Sweep `reserved`.

export const parameters = {
  channels: 10, // Channels in each cell
  reserved: 0, // Channels that only hand-overs may take
  calls: 2.5, // New calls per minute in each cell
  duration: 3, // The mean minutes of a call
  dwell: 4, // The mean minutes for which a caller stays in one cell
};
export const endTime = 1000;

export function start(lp) {
  lp.schedule(lp.exponential(1 / parameters.calls), { kind: "call" });
  return { busy: 0, calls: 0, blocked: 0, handovers: 0, dropped: 0 };
}

export function handle(cell, event, lp) {
  switch (event.kind) {
    case "call":
      cell.calls++;
      if (cell.busy >= parameters.channels - parameters.reserved) cell.blocked++;
      else connect(cell, lp.exponential(parameters.duration), lp);
      lp.schedule(lp.exponential(1 / parameters.calls), { kind: "call" });
      break;
    case "enter":
      cell.handovers++;
      if (cell.busy >= parameters.channels) cell.dropped++;
      else connect(cell, event.left, lp);
      break;
    case "move":
      cell.busy--;
      lp.send(lp.neighbours[lp.below(lp.neighbours.length)], 0, { ...event, kind: "enter" });
      break;
    case "hang up":
      cell.busy--;
  }
  lp.level("busy channels", cell.busy);
}

function connect(cell, left, lp) {
  cell.busy++;
  const stay = lp.neighbours.length > 0 ? lp.exponential(parameters.dwell) : Infinity;
  if (stay < left) lp.schedule(stay, { kind: "move", left: left - stay });
  else lp.schedule(left, { kind: "hang up" });
}

export function results(cells) {
  const total = (name) => cells.reduce((sum, cell) => sum + cell[name], 0);
  return {
    share_blocked: total("blocked") / total("calls"),
    share_dropped: total("dropped") / total("handovers"),
  };
}
