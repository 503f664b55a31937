//! Bad scripts get an error that says where and why, and leave the next run unharmed.

use serde_json::json;

use crate::{run, run_with};

/// A model whose third line is the body of `handle`.
fn handling(body: &str) -> String {
    format!(
        "export const lps = 2, lookahead = 1, parameters = {{ rate: 1 }}; let total = 0; const TABLE = [1];
export function handle(state, event, lp) {{
{body}
}}
export function start(lp) {{ if (lp.id === 1) lp.schedule(2.5, {{ kind: 'tick' }}); return {{ list: [] }}; }}"
    )
}

fn assert_fails(cases: &[(&str, &str)]) {
    for (body, expected) in cases {
        let error = run(&handling(body)).map(|_| ()).expect_err(body).to_string();
        assert!(error.contains(expected) && error.contains("line 3, column"), "{body}: {error}");
    }
}

#[test]
fn a_run_time_error_names_the_line_the_lp_the_event_and_the_time() {
    assert_eq!(
        run(&handling("  state.servd++;")).unwrap_err().to_string(),
        "LP 1 failed on \"tick\" at time 2.5: line 3, column 3: in `state.servd++`, arithmetic \
         needs a number, and has undefined; is a name misspelt, or a field not yet set?"
    );
}

#[test]
fn a_start_that_forgot_to_return_is_named_when_the_state_is_missed() {
    let script = handling("state.list.push(1);");
    let error = run(&script.replace("return { list: [] };", "")).unwrap_err().to_string();
    assert!(error.ends_with("`start` returned nothing"), "{error}");
}

#[test]
fn what_scripts_cannot_have_is_refused_by_name() {
    assert_fails(&[
        ("const f = async () => 1;", "cannot use `async`; to wait, write a generator"),
        ("class A extends Error { constructor() { this.a = 1; super(); } }", "before `super(…)`"),
        ("class A extends Error { constructor() {} }", "must call `super(…)`"),
        ("class A { constructor() { return {}; } }", "a constructor's result"),
        ("class A { m() { this.#x; } }", "`#x` is not declared"),
        ("function F() {} new F();", "write `class`"),
        ("let a; { var a; }", "declared twice"),
        ("JSON.parse('1');", "`JSON` has no `parse`"),
        ("'a'.replace(/[)\"]/, '');", "cannot use regular expressions"),
        ("import('x');", "cannot use imports"),
        ("new Date();", "`lp.now`"),
        ("eval('1');", "cannot use `eval`"),
        ("fetch('x');", "reaches nothing outside"),
        ("010;", "a zero in front"),
        ("let static;", "reserved"),
        ("stat.list = [];", "did you mean `state`?"),
        ("lp.shedule(1, 0);", "did you mean `schedule`?"),
        ("lp.neighbors;", "did you mean `neighbours`?"),
        ("lp.random();", "it has allOf, anyOf, below, beta"),
        ("lp.now();", "leave out the brackets"),
        ("now;", "did you mean `lp.now`?"),
        ("Math.flor(1);", "did you mean `floor`?"),
        ("parameters.rat;", "did you mean `rate`?"),
        ("const a = 1; a = 2;", "is a constant"),
        ("a; let a;", "before its declaration"),
        ("let a, a;", "declared twice"),
        ("continue;", "no such loop"),
        ("f(1 2);", "expected"),
    ]);
}

#[test]
fn mistakes_that_would_pass_in_silence_are_errors() {
    assert_fails(&[
        ("total++;", "all LPs share"),
        ("TABLE.push(2);", "all LPs share"),
        ("parameters.rate = 2;", "all LPs share"),
        ("'2' * 3;", "has a string"),
        ("'a' + state.nothing;", "cannot join undefined"),
        ("state.nothing < 1;", "cannot be put in order"),
        ("state.a.b;", "`b` cannot be read from undefined"),
        ("state.list.psuh(1);", "did you mean `push`?"),
        ("state.list[-1] = 1;", "whole number from 0"),
        ("[2, 1].sort((a, b) => a > b);", "such as `a - b`"),
        ("lp.schedule(1, { f: () => 1 });", "an event can hold only data"),
        ("lp.schedule(-1, 0);", "from 0, and is -1"),
        ("lp.send(2, 1, 0);", "LP 2, which does not exist"),
        ("lp.send(0, 1 / 3, 0);", "the delay, 0.3333, is less than the link's lookahead, 1"),
        ("lp.send(0, 0.9999993333, 0);", "the delay, 0.999999, is less"),
        ("lp.observe('x', 0 / 0);", "cannot take the value NaN"),
        ("lp.withdraw(state.timer);", "takes a ticket"),
        ("lp.uniform(2, 5);", "too many arguments for `lp.uniform()`; for a range"),
        ("((it) => it.schedule(1, 'job', { size: 2 }))(lp);", "in one object"),
        ("'a'.localeCompare('b');", "write `a < b"),
        ("new Map().values().reduce(() => 0);", "spread it into an array"),
        ("throw new Error(`no ${1}`);", "column 1: no 1"),
    ]);
}

#[test]
fn a_limit_or_a_mistake_that_javascript_lets_pass_cannot_be_caught() {
    assert_fails(&[
        ("try { for (;;); } catch {}", "is a loop endless?"),
        ("const f = () => f(); try { f(); } finally { return; }", "is a recursion endless?"),
        ("try { state.nothing + 1; } catch {}", "arithmetic needs a number"),
        ("try { total++; } catch {}", "all LPs share"),
        ("try { 'a'.substr(1); } catch {}", "use `slice"),
    ]);
}

#[test]
fn a_new_state_from_handle_is_an_error() {
    for body in [
        "return { ...state, seen: true };",
        "state = { list: [1] };",
        "const next = (old) => ({ list: [...old.list, 1] }); return next(state);",
        "state = structuredClone(state); state.list.push(1);",
    ] {
        let error = run(&handling(body)).unwrap_err().to_string();
        assert!(error.contains("`handle` makes a new state"), "{body}: {error}");
    }
    for harmless in [
        "const f = (state) => { state = {}; return {}; }; return state.list.push(f());",
        "return { job: 1 };",
        "return state;",
        "return (state.next = { list: [] });",
        "state = state.list;",
    ] {
        assert!(run(&handling(harmless)).unwrap().notes.is_empty(), "{harmless}");
    }
}

#[test]
fn a_chance_beyond_one_and_a_change_of_what_is_frozen_are_errors() {
    assert_fails(&[
        ("lp.chance(30);", "for 30 % write 0.3"),
        ("lp.chance(-0.1);", "from 0 to 1"),
        ("'a'.padStart(3, { toString: () => 'b' });", "write `String(object)`"),
        ("const o = { toString: () => `${o}` }; String(o);", "does one call itself?"),
    ]);
    assert!(run(&handling("lp.chance(0.1 * 3 + 0.7000000000000002); lp.chance(0);")).is_ok());
    for change in ["o.a = 2", "o.b = 2", "delete o.a", "list.push(1)", "list[0]++", "list.sort()"] {
        let top = "const o = Object.freeze({ a: 1 }), list = Object.freeze([2, 1]);";
        let error = run(&format!("{} {top} {change};", handling(""))).unwrap_err().to_string();
        assert!(error.contains("`Object.freeze` has frozen"), "{change}: {error}");
    }
}

#[test]
fn a_name_that_was_meant_for_an_export_is_an_error() {
    let with =
        |line: &str| run(&format!("{}\n{line}", handling("").replace(" lookahead = 1,", "")));
    for (line, meant) in [
        ("export const end_time = 50;", "endTime"),
        ("export const ENDTIME = 50;", "endTime"),
        ("const endTime = 50; const half = endTime / 2;", "endTime"),
        ("const END_TIME = 50;", "endTime"),
        ("export const result = () => 1;", "results"),
        ("function results() {}", "results"),
        ("export const lookAhead = 1;", "lookahead"),
    ] {
        let error = with(line).unwrap_err().to_string();
        assert!(error.contains(&format!("export `{meant}`")), "{line}: {error}");
    }
    for line in ["export const helper = 1;", "const lookahead = 1, twice = 2 * lookahead;"] {
        assert_eq!(with(line).unwrap().notes.len(), 1, "{line}");
    }
}

#[test]
fn what_would_never_end_or_fit_is_stopped() {
    assert_fails(&[
        ("for (;;) {}", "is a loop endless?"),
        ("for (;;) lp.schedule(1, 0);", "is a loop endless?"),
        ("const f = () => [1].map(f); f();", "is a recursion endless?"),
        ("lp.work(6); lp.work(6);", "up to 10 seconds of work"),
        ("new Array(1e9);", "MB of memory"),
        ("state.list[4e9] = 1;", "MB of memory"),
        ("let a = [1]; for (;;) a = a.concat(a);", "MB of memory"),
        ("let s = 'a'; for (;;) s += s;", "longer than 4 million"),
        ("state.s = `${state.s ?? ''}${'x'.repeat(99)}`; lp.schedule(1, 0);", "join them in"),
        ("'ab'.repeat(1e18);", "longer than 4 million"),
        ("const a = []; a.push(a); `${a}`;", "holds itself"),
        ("Math.max(...new Array(1e6).fill(0));", "too many for one call"),
    ]);
    let growing = handling("state.list.push(new Array(999).fill(0)); lp.schedule(0.01, 0);");
    assert!(run(&growing).unwrap_err().to_string().contains("state has grown beyond 48 MB"));
    let at_load = run(&format!("{} while (true);", handling(""))).unwrap_err().to_string();
    assert!(at_load.contains("line 5") && at_load.contains("endless"), "{at_load}");
    assert!(run(&handling("")).is_ok());
}

#[test]
fn deep_source_is_refused_before_it_overflows_a_stack() {
    let openers = [
        "(",
        "[",
        "{",
        "`${",
        "!",
        "- ",
        "x=",
        "x=>",
        "x?x:",
        "new ",
        "2**",
        "if(x)",
        "a:",
        "do ",
        "x+",
        "x.x.",
        "x&&",
        "if(x)x;else ",
        "if(x){}else ",
        "typeof\nx+",
        "x=\n",
        "f(x)[x]?.",
        "[...",
        "function f(){",
        "({a:",
        "while(x)\n",
        "x?x=x:",
        "(x,",
    ];
    for opener in openers {
        let error = run(&handling(&format!("let x, f; {}x", opener.repeat(50_000)))).unwrap_err();
        assert!(error.to_string().contains("too "), "{opener}: {error}");
    }
    let long = "if (lp.now < 0) { state.a = -1 } else state.a = lp.now / 2\nstate.b = !state.a\n";
    assert!(run(&handling(&long.repeat(2000))).is_ok());
}

#[test]
fn a_failure_in_results_keeps_the_rest_of_the_run() {
    let script = format!("{}\nexport const results = (all) => all.total.x;", handling(""));
    let error = run(&script).unwrap_err();
    assert!(error.to_string().starts_with("the model's results failed: line 6"), "{error}");
    assert_eq!(error.partial().unwrap().totals.committed_events, 1);
}

#[test]
fn what_only_a_speculative_event_did_is_no_error() {
    // LP 0 is slow to warn LP 1, which meanwhile runs ahead into the trap.
    for trap in ["for (;;);", "const f = () => f(); f();", "new Array(1e9);", "throw 'no';"] {
        let script = format!(
            "export const lps = 2;
            export function start(lp) {{ lp.schedule(1 + lp.id * 5, 'go'); return {{ safe: false }}; }}
            export function handle(state, event, lp) {{
              if (lp.id === 0) {{ lp.work(0.01); lp.send(1, 1, 'warn'); }}
              else if (event === 'warn') state.safe = true;
              else if (state.safe) lp.log('passed');
              else {{ lp.log('trapped'); lp.observe('trapped', 1); {trap} }}
            }}"
        );
        let platform = json!({ "kind": "virtual", "processors": 2 });
        let fields = json!({ "platform": platform, "protocol": "time-warp" });
        let report = run_with(&script, fields).unwrap();
        assert!(report.totals.rolled_back_events > 0 && report.statistics.is_empty(), "{trap}");
        assert_eq!(report.log.iter().map(|line| &*line.text).collect::<Vec<_>>(), ["passed"]);
        assert_eq!(report.digest, run(&script).unwrap().digest);
    }
}
