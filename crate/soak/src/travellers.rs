//! Random scripts of processes that queue, race, are interrupted and move, with many ties.

use model::Random;

const TEMPLATE: &str = r#"
const delay = (lp) => (lp.chance(TIES) ? lp.below(3) / 2 : lp.exponential(0.5));

class Traveller {
  #visits = new Map();
  constructor(lp) { this.lp = lp; }
  *serve(priority) {
    const { lp } = this, request = lp.state.desk.request({ priority });
    try {
      if ((yield lp.anyOf(request, lp.timeout(2 * delay(lp)))) === request) yield lp.timeout(delay(lp));
    } catch (interrupt) {
      lp.state.evicted.push(interrupt.cause.since);
      if (lp.state.evicted.length > 3) lp.state.evicted.shift();
    } finally {
      request.release();
    }
  }
  *run(hops) {
    const { lp } = this;
    for (let hop = 0; hop < hops; hop++) {
      yield* this.serve(lp.below(3));
      if (lp.chance(0.3)) lp.state.post.put({ hop });
      if (!this.#visits.delete(lp.id)) this.#visits.set(lp.id, lp.now);
      yield lp.move(lp.below(lps), lookahead + delay(lp));
    }
    for (const [, time] of this.#visits) {
      lp.observe("since", lp.now - time);
      yield lp.timeout(delay(lp));
    }
    lp.send(lp.below(lps), lookahead, this.#visits.size);
  }
}

function* clerk(lp) {
  for (;;) {
    const get = lp.state.post.get((letter) => letter.hop >= lp.state.post.items.length % 2);
    if ((yield lp.anyOf(get, lp.timeout(1))) === get) lp.state.count(get.value.hop);
    else lp.state.desk.capacity = lp.below(3);
    get.cancel();
  }
}

export function start(lp) {
  let total = 0;
  lp.process(clerk(lp));
  lp.process(new Traveller(lp).run(HOPS));
  const desk = lp.resource("desk", { preemptive: PREEMPTIVE });
  return { desk, post: lp.store("post"), evicted: [], count: (more) => (total += more) };
}

export function handle(state, places, lp) {
  lp.log(places, state.count(0));
  lp.process(new Traveller(lp).run(HOPS + places));
}

export const results = (all) => all.map((it) => [it.count(0), it.evicted, it.desk.waiting]);
"#;

pub(super) fn script(random: &mut Random, most_lps: u32) -> String {
    let lps = 2 + random.below(most_lps - 1);
    let mut one_of = |values: [f64; 3]| values[random.below(3) as usize];
    let (lookahead, ties, hops) =
        (one_of([0.0, 0.5, 0.1]), one_of([0.0, 0.5, 0.9]), one_of([1.0, 3.0, 9.0]));
    format!(
        "export const lps = {lps}, lookahead = {lookahead};\nconst TIES = {ties}, HOPS = {hops}, PREEMPTIVE = {};{TEMPLATE}",
        random.chance(0.7)
    )
}
