// The twin of ../src/job_shop.rs.
export const parameters = { jobs: 30 };
export const lookahead = 0.1;

export function start(lp) {
  for (let number = 0; number < parameters.jobs; number++) {
    const job = { id: lp.id * parameters.jobs + number, operations: 0, arrived: 0 };
    lp.schedule(lp.exponential(1), { kind: "arrive", job });
  }
  return { queue: [], finished: 0, timeInQueue: 0 };
}

export function handle(machine, event, lp) {
  let starts;
  if (event.kind === "arrive") {
    machine.queue.push({ ...event.job, arrived: lp.now });
    starts = machine.queue.length === 1;
  } else {
    const job = machine.queue.shift();
    job.operations++;
    machine.finished++;
    machine.timeInQueue += lp.now - job.arrived;
    lp.send(lp.neighbours[lp.below(lp.neighbours.length)], lookahead, { kind: "arrive", job });
    starts = machine.queue.length > 0;
  }
  if (starts) lp.schedule(lp.exponential(1), { kind: "finish" });
}
