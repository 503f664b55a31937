// A line of machines with buffers between them. They break down, and share the repairers.
// Shows: classes whose methods are processes, stores, and interrupts.
// Try: is a second repairer worth more than larger buffers?

export const parameters = {
  machines: 4,
  buffer: 3, // The parts that fit between two machines
  cycle: 5, // The minutes that a machine needs for a part
  uptime: 200, // The mean minutes of work between two breakdowns
  repair: 30, // The mean minutes of a repair
  repairers: 1,
};
export const lps = 1;
export const endTime = 50_000;

class Machine {
  made = 0;
  isWorking = false;

  constructor(lp, input, output) {
    Object.assign(this, { lp, input, output });
    this.process = lp.process(this.produce());
    lp.process(this.wear());
  }

  *produce() {
    for (;;) {
      const part = this.input ? yield this.input.get() : { started: this.lp.now };
      yield* this.work(parameters.cycle);
      this.made++;
      if (this.output) yield this.output.put(part);
      else this.lp.observe("lead time", this.lp.now - part.started);
    }
  }

  // After a breakdown it goes on with the same part.
  *work(minutes) {
    const began = this.lp.now;
    try {
      this.isWorking = true;
      yield this.lp.timeout(minutes);
      this.isWorking = false;
    } catch (error) {
      if (!(error instanceof Interrupt)) throw error;
      const left = Math.max(0, minutes - (this.lp.now - began));
      yield* this.mend();
      yield* this.work(left);
    }
  }

  *mend() {
    this.isWorking = false;
    const request = this.lp.state.repairers.request();
    yield request;
    yield this.lp.timeout(this.lp.exponential(parameters.repair));
    request.release();
  }

  *wear() {
    for (;;) {
      yield this.lp.timeout(this.lp.exponential(parameters.uptime));
      if (this.isWorking) this.process.interrupt("breakdown");
    }
  }
}

export function start(lp) {
  const buffers = Array.from({ length: parameters.machines - 1 }, (_, index) =>
    lp.store(`buffer ${index + 1}`, { capacity: parameters.buffer }),
  );
  return {
    repairers: lp.resource("repairers", { capacity: parameters.repairers }),
    machines: Array.from(
      { length: parameters.machines },
      (_, index) => new Machine(lp, buffers[index - 1], buffers[index]),
    ),
  };
}

export const results = ([{ machines }]) => ({ made: machines.map((machine) => machine.made) });
