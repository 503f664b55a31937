//! Processes that move between LPs.

use crate::process_mistakes::assert_fails;
use crate::run;

#[test]
fn a_process_takes_what_it_will_use_and_ends_where_it_left() {
    let script = "export const lps = 3, lookahead = 1;
        const ROUTE = [1, 2];
        class Traveller {
          #stamps = new Map();
          constructor(lp) { this.lp = lp; this.process = lp.process(this.run()); }
          *run() {
            const { lp } = this, note = (text) => this.#stamps.set(lp.id, text);
            for (const to of ROUTE) {
              const request = lp.state.desk.request();
              try {
                yield request;
                request.release();
                yield* this.travel(to);
                note(lp.state.name);
              } finally { request.release(); }
            }
            lp.log(this.#stamps, this.process.alive, lp.source);
          }
          *travel(to) { yield this.lp.move(to, 1.5); }
        }
        export function start(lp) {
          const state = { name: `town ${lp.id}`, desk: lp.resource('desk') };
          function* nested() { lp.log(state.name); yield lp.move(0, 9); lp.log(lp.state.name); }
          if (lp.id === 2) lp.process(nested());
          if (lp.id === 0) lp.process((function* () { lp.log(yield new Traveller(lp).process); })());
          return state;
        }";
    let report = run(script).unwrap();
    let lines: Vec<_> = report.log.iter().map(|line| (line.time, line.lp, &*line.text)).collect();
    let arrived = (3.0, 2, "Map {1 => \"town 1\", 2 => \"town 2\"} true 1");
    assert_eq!(lines, [(0.0, 0, "{movedTo: 1}"), (0.0, 2, "town 2"), arrived, (9.0, 0, "town 0")]);
    assert_eq!(report.notes, [""; 0]);
}

#[test]
fn what_belongs_to_an_lp_cannot_go() {
    assert_fails(&[
        ("yield lp.move(1, 1); desk.count;", "still use `desk`, which is a resource"),
        ("const own = lp.state; yield lp.move(1, 1); own.desk;", "`own`, which is this LP's state"),
        ("const bag = { shelf }; yield lp.move(1, 1); bag.shelf;", "`bag`, which holds a store"),
        (
            "const held = desk.request(); yield held; yield lp.move(1, 1); held.release();",
            "`held`, which is a request that is not released",
        ),
        (
            "const later = lp.timeout(5); yield lp.move(1, 1); yield later;",
            "`later`, which is a wait that is still pending",
        ),
        (
            "function* inner() { yield lp.move(1, 1); tank.level; } yield* inner();",
            "still use `tank`",
        ),
        ("yield lp.move(1, 0.5);", "less than the link's lookahead"),
        ("yield lp.move(2, 1);", "LP 2, which does not exist"),
    ]);
}

#[test]
fn what_has_gone_cannot_be_used_where_it_was() {
    let uses = [
        (
            "{ a: 1 }",
            [
                "it.a",
                "it.b = 1",
                "({ ...it })",
                "'a' in it",
                "lp.send(1, 1, [it])",
                "JSON.stringify(it)",
            ],
        ),
        ("[1]", ["it[0]", "it.length", "it.push(1)", "[...it]", "it[0] = 1", "[].concat(it)"]),
        (
            "new Map()",
            ["it.size", "it.get(1)", "it.set(1, 1)", "[...it]", "it.has(1)", "structuredClone(it)"],
        ),
    ];
    let moves = "lp.process((function* (own) { yield lp.move(1, 1); lp.log(own); })(it)); yield lp.timeout(1);";
    for (value, uses) in uses {
        for code in uses {
            assert_fails(&[(
                &format!("const it = {value}; {moves} {code};"),
                "when it moved to LP 1",
            )]);
        }
    }
    let shared = "let count = 0; lp.process((function* () { yield lp.move(1, 1); count++; })()); yield lp.timeout(1); count;";
    assert_fails(&[(shared, "a variable that a process took along")]);
}
