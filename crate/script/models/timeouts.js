// Messages over lossy links. Each node sends to the next on a ring, and sends again if no
// acknowledgement comes in time.
// Shows: tickets. An acknowledgement withdraws the time-out, so most time-outs never happen.
// Try: set `timeout` below 2, the least round trip, and count the needless copies.

export const parameters = {
  nodes: 32, // Nodes on the ring
  loss: 0.1, // The chance that a packet is lost
  timeout: 5, // How long a sender waits for an acknowledgement
  rate: 0.5, // New messages per unit of time at each node
};
export const lps = parameters.nodes;
export const lookahead = 1;
export const links = Array.from({ length: lps }, (_, node) => [
  [node, (node + 1) % lps],
  [(node + 1) % lps, node],
]).flat();
export const endTime = 2000;

export function start(lp) {
  lp.schedule(lp.exponential(1 / parameters.rate), { kind: "create", number: 0 });
  return { unacknowledged: new Map(), delivered: 0, copies: 0 };
}

export function handle(node, { kind, number }, lp) {
  const message = node.unacknowledged.get(number);
  if (kind === "create") {
    node.unacknowledged.set(number, { created: lp.now, tries: 1, timer: attempt(number, lp) });
    lp.schedule(lp.exponential(1 / parameters.rate), { kind: "create", number: number + 1 });
  } else if (kind === "timeout") {
    message.tries++;
    message.timer = attempt(number, lp);
    node.copies++;
  } else if (kind === "data") {
    transmit(lp.source, { kind: "ack", number }, lp);
  } else if (message) {
    lp.withdraw(message.timer);
    node.unacknowledged.delete(number);
    node.delivered++;
    lp.observe("delay", lp.now - message.created);
    lp.observe("tries", message.tries);
  }
  lp.level("unacknowledged", node.unacknowledged.size);
}

function attempt(number, lp) {
  transmit((lp.id + 1) % lps, { kind: "data", number }, lp);
  return lp.schedule(parameters.timeout, { kind: "timeout", number });
}

function transmit(to, packet, lp) {
  if (!lp.chance(parameters.loss)) lp.send(to, lookahead + lp.exponential(0.3), packet);
}

export const results = (nodes) => ({
  delivered: nodes.reduce((sum, node) => sum + node.delivered, 0),
  copies: nodes.reduce((sum, node) => sum + node.copies, 0),
});
