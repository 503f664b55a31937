// What the lab opens on.
import { type Setup, setupOf } from "./setup";

/** Its events are long enough for a second core to pay, and few enough to finish at first sight. */
export const OPENING: Setup = setupOf({
  end_time: 200,
  model: {
    kind: "synthetic",
    topology: { kind: "torus", rows: 4, columns: 8 },
    population: 4,
    event_cost: { kind: "exponential", mean: 2e-5 },
  },
  platform: { kind: "threads", processors: 2 },
});

export const OPENING_CAPTION = {
  title: "Jobs on a grid, 20 µs an event",
  description:
    "Jobs hop between the 32 parts of a model, and each hop keeps a core busy. Lower the event cost, and the gain shrinks",
};
