//! The mistakes that people make with processes are named at their lines.

use crate::run;

/// A model whose third line is the body of its one process.
fn process(body: &str) -> String {
    format!(
        "export const lps = 2, lookahead = 1; class Patient {{ static count = 0; }} function* rest(lp) {{ yield lp.timeout(1); }}
function* main(lp, {{ desk, shelf, tank }}) {{
{body}
}}
export function start(lp) {{
  const state = {{ desk: lp.resource('desk'), shelf: lp.store('shelf'), tank: lp.container('tank', {{ capacity: 9 }}) }};
  if (lp.id === 0) lp.process(main(lp, state));
  return state;
}}"
    )
}

pub fn assert_fails(cases: &[(&str, &str)]) {
    for (body, expected) in cases {
        let error = run(&process(body)).map(|_| ()).expect_err(body).to_string();
        assert!(error.contains(expected) && error.contains("line 3, column"), "{body}: {error}");
    }
}

fn notes(body: &str) -> String {
    run(&process(body)).unwrap_or_else(|error| panic!("{body}: {error}")).notes.join("\n")
}

#[test]
fn a_yield_that_is_missing_or_of_the_wrong_kind() {
    assert_fails(&[
        ("lp.timeout(1);", "a timeout that nothing waits for; put `yield` before it"),
        ("const pause = (time) => lp.timeout(time); pause(1);", "put `yield` before it"),
        ("const unused = lp.timeout(1);", "put `yield` before it"),
        ("lp.move(1, 1);", "put `yield` before it"),
        ("shelf.get();", "put `yield` before it"),
        ("desk.request();", "the request is thrown away"),
        ("const item = shelf.get(); item.size;", "Is a `yield` missing"),
        (
            "void desk.request(); const late = desk.request(); yield lp.timeout(1); late.release();",
            "without waiting for this request",
        ),
        (
            "const request = yield desk.request(); request.release();",
            "write `const request = resource.request()`",
        ),
        ("yield rest(lp);", "write `yield*`"),
        ("yield* lp.timeout(1);", "without the `*`"),
        ("yield 5;", "write `yield lp.timeout(delay)`"),
        ("yield;", "yields undefined, which is no wait"),
        ("yield desk;", "`const request = resource.request()`"),
        ("yield lp.anyOf(lp.timeout(1), 5);", "each part must be a wait"),
        ("yield lp.anyOf(lp.move(1, 1));", "`move` cannot be part"),
        ("[1].forEach(() => { yield lp.timeout(1); });", "generator"),
    ]);
}

#[test]
fn a_generator_that_is_never_started() {
    assert_fails(&[
        ("rest(lp);", "called but never started"),
        ("[1, 2].forEach(() => rest(lp));", "called but never started"),
        ("lp.process((function* () { return rest(lp); })());", "The process returns it"),
        ("lp.process(rest);", "call it, as in"),
        ("lp.process((() => {})());", "declared with `function*`?"),
        ("const one = rest(lp); lp.process(one); lp.process(one);", "started already"),
    ]);
    let kept = "lp.state.later = [1, 2].map(() => rest(lp)); yield lp.timeout(1);";
    assert!(
        notes(kept).starts_with("2 times, the generator of line 1 was called and never started")
    );
    assert_eq!(
        notes(&format!("{kept} lp.process(lp.state.later[0]); yield* lp.state.later[1];")),
        ""
    );
    let error = run("export const lps = 1; export function* start(lp) {}").unwrap_err().to_string();
    assert!(error.contains("`start` gives a generator, which nothing starts"), "{error}");
}

#[test]
fn a_process_that_never_lets_time_pass() {
    let advice = "Does the process `main` ever yield a wait that takes time?";
    assert_fails(&[("for (;;) {}", advice), ("for (;;) yield lp.timeout(0);", advice)]);
}

#[test]
fn wrong_arguments_and_errors_that_nothing_catches() {
    assert_fails(&[
        ("yield lp.timeout(-1);", "from 0, and is -1"),
        ("yield lp.timeout();", "and is undefined"),
        ("lp.resource({ capacity: 2 });", "needs a name first"),
        ("lp.resource('a', 2);", "as in `{ capacity: 2 }`"),
        ("lp.resource('a', { capcity: 2 });", "no option `capcity`"),
        ("lp.resource('a', { capacity: lp.state.size });", "`capacity` is undefined"),
        ("desk.capacity = 1.5;", "whole number from 0"),
        ("desk.queue.length;", "it has name, capacity, count, waiting"),
        ("yield tank.get(10);", "would wait for ever"),
        ("lp.signal().succeed().succeed();", "triggered already"),
        (
            "const other = lp.process(rest(lp)); yield other; other.interrupt();",
            "ask whether it is `alive`",
        ),
        (
            "lp.process((function* () { yield lp.signal(); })()).interrupt('broken');",
            "nothing catches that (Interrupt: broken)",
        ),
        (
            "yield lp.process((function* () { try { throw new RangeError('no'); } finally { yield* rest(lp); } })());",
            "column 40: RangeError: no",
        ),
        ("lp.signal().fail(new Error('unheard'));", "unheard"),
        ("Patient.count++;", "`lp.state`"),
        ("lp.send(1, 1, lp.timeout(1));", "an event can hold only data"),
    ]);
    let error = run(&process("yield lp.timeout(2); null.x;")).unwrap_err().to_string();
    assert!(error.starts_with("LP 0 failed on \"main, line 3\" at time 2: line 3"), "{error}");
    let error = run(&process("lp.schedule(1, 'tick');")).unwrap_err().to_string();
    assert!(error.contains("needs `export function handle"), "{error}");
}

#[test]
fn a_request_that_is_never_released_and_a_get_that_nothing_waits_for() {
    assert!(
        notes("yield desk.request();")
            .starts_with("Once, a process ended while it held the request of line 3, for \"desk\"")
    );
    let queued = notes(
        "const first = desk.request(); yield lp.process((function* () { yield lp.anyOf(desk.request(), lp.timeout(1)); })()); first.release();",
    );
    assert!(queued.contains("was still queued with the request of line 3"), "{queued}");
    let race = "const get = shelf.get(); yield lp.anyOf(get, lp.timeout(1));";
    assert!(
        notes(&format!("{race} yield shelf.put(1);"))
            .contains("the `get` of line 3 took from \"shelf\"")
    );
    for mended in
        ["get.cancel(); yield shelf.put(1);", "shelf.put(1); yield lp.timeout(1); yield get;"]
    {
        assert_eq!(notes(&format!("{race} {mended}")), "", "{mended}");
    }
}

#[test]
fn a_deadlock_has_its_processes_lines_and_cycle() {
    let both = "const door = lp.resource('door');
        function* left() { yield desk.request(); yield lp.timeout(1); yield door.request(); }
        function* right() { yield door.request(); yield lp.timeout(1); yield desk.request(); }
        lp.process(left()); lp.process(right()); yield lp.anyOf(shelf.get(), tank.get(1));";
    let (left, right) = (
        "`left` waits at line 4 for the resource \"door\"",
        "`right` waits at line 5 for the resource \"desk\"",
    );
    let main = "`main` waits at line 6 for something from \"shelf\" or something from \"tank\"";
    assert_eq!(
        notes(both),
        format!(
            "No event was left, but processes still wait: 1 × {left}; 1 × {main}; 1 × {right}.\n\
             There is a deadlock at LP 0: {left}, which depends on the next: {right}, which depends on the first."
        )
    );
}
