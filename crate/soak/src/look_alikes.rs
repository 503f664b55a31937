//! Random scripts whose events and states look alike to a hash, and depend on news that comes late.

use model::Random;

/// A name, two values, and a test of `v` that holds for the first alone.
const PAIRS: [(&str, &str, &str, &str); 12] = [
    ("keys", "{ put: 1 }", "{ get: 1 }", "'put' in v"),
    ("strings", "'station 60'", "'station 384'", "v === 'station 60'"),
    ("empty object", "{}", "0", "v !== 0"),
    ("constants", "SLOW", "FAST", "v.output === 1"),
    ("fields", "{ at: 'station 60', n: [] }", "{ at: 'station 384', n: [] }", "v.at.length === 10"),
    ("zeros", "0", "-0", "1 / v > 0"),
    ("nothing", "null", "undefined", "v === null"),
    ("order", "{ a: 1, b: 1 }", "{ b: 1, a: 1 }", "Object.keys(v)[0] === 'a'"),
    ("holes", "[undefined]", "new Array(1)", "0 in v"),
    ("sharing", "twice([])", "[[], []]", "v[0] === v[1]"),
    ("sets", "new Set([1, 2])", "new Set([2, 1])", "[...v][0] === 1"),
    ("made strings", "`n${lp.id}`", "`n${lp.id} `", "!v.endsWith(' ')"),
];

const TEMPLATE: &str = r#"
const SLOW = { output: 1 }, FAST = { output: 10 };
const twice = (it) => [it, it];
const delay = (lp) => (lp.chance(TIES) ? lp.below(3) / 2 : lp.exponential(0.5));
const to = (lp, step) => (lp.id + step) % lps;

export function start(lp) {
  lp.schedule(1, "tick");
  return { news: 0, firsts: 0, made: 0, mode: value(lp, true), recent: [], timeout: null };
}

export function handle(state, event, lp) {
  if (event === "tick") {
    lp.send(to(lp, 5), lookahead + 1, value(lp, state.news % 2 === 0));
    state.made += isFirst(state.mode) ? 1 : 10;
    const turn = (lp.now + lp.id) % 3;
    if (turn < 2) lp.send(to(lp, 7), lookahead + 0.25 * turn, lp.chance(0.5) ? "news" : "switch");
    if (lp.chance(EXTRAS)) {
      if (state.timeout) lp.withdraw(state.timeout);
      state.timeout = lp.schedule(4 * delay(lp), "timeout");
      if (state.recent.push({ time: lp.now, mode: state.mode }) > 5) state.recent.shift();
      lp.level("made", state.made);
    }
    lp.schedule(1, "tick");
  } else if (event === "news") state.news++;
  else if (event === "switch") state.mode = value(lp, !isFirst(state.mode));
  else if (event === "timeout") {
    lp.log("timeout", state.recent);
    lp.send(to(lp, lp.below(lps)), lookahead + delay(lp), "news");
  } else {
    if (isFirst(event)) state.firsts++;
    if (EXTRAS > 0) lp.observe(`from ${lp.source % 12}`, state.firsts);
  }
}

export const results = (all) => all.map((it) => [it.firsts, it.made, isFirst(it.mode)]);
"#;

/// Gives the name of its pair, and its text.
pub(super) fn script(random: &mut Random, most_lps: u32) -> (&'static str, String) {
    // The first four collide in the digest, and so come most often.
    let among = if random.chance(0.5) { 4 } else { PAIRS.len() as u32 };
    let (name, first, second, test) = PAIRS[random.below(among) as usize];
    let lps = 2 + random.below(most_lps - 1);
    let [lookahead, ties, extras] =
        [[0.0, 0.0, 0.25], [0.0, 0.5, 1.0], [0.0, 0.1, 0.6]].map(|it| it[random.below(3) as usize]);
    let text = format!(
        "export const lps = {lps}, lookahead = {lookahead};
         const TIES = {ties}, EXTRAS = {extras};
         const value = (lp, isFirst) => (isFirst ? {first} : {second});
         const isFirst = (v) => {test};
         {TEMPLATE}"
    );
    (name, text)
}
