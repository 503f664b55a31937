import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { findCircles, readCrate } from "../../scripts/lib/circles.mjs";
import { root } from "../../scripts/lib/shell.mjs";

/** @param {Record<string, string>} sources */
const circlesIn = (sources) => findCircles(new Map(Object.entries(sources)));

test("a circle is found through a re-export, a nested module and a path in the code", () => {
  const circles = circlesIn({
    crate: "pub use self::{a::A as First, b::B};",
    "crate::a": "fn f() { super::b::g() }",
    "crate::b": "",
    "crate::b::inner": "use crate::{c::{self, C}};",
    "crate::c": "use super::First;",
  });
  assert.deepEqual(circles, ["crate: a → b → c → a"]);
});

test("comments, texts, tests and a folder's own items make none", () => {
  const circles = circlesIn({
    crate: "use a::A; use serde::serde; pub struct Own;",
    "crate::a": "use super::{Own, b::B, serde};",
    "crate::b":
      '// crate::a\nconst T: &str = "crate::a";\n#[cfg(test)]\nmod tests {\n use crate::a;\n}',
  });
  assert.deepEqual(circles, []);
});

test("no modules of one folder of a crate import each other", () => {
  const folder = (/** @type {string} */ name) => join(root, "crate", name, "src");
  const crates = readdirSync(join(root, "crate")).filter((name) => existsSync(folder(name)));
  const circles = crates.flatMap((name) =>
    findCircles(readCrate(folder(name))).map((circle) => circle.replace("crate", name)),
  );
  assert.deepEqual(circles, []);
});
