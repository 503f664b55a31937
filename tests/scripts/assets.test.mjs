import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { keepingLastAssets } from "../../scripts/lib/assets.mjs";

test("a build keeps the assets of the last version, and no older ones", async (context) => {
  const site = mkdtempSync(join(tmpdir(), "elastic-site-"));
  context.after(() => rmSync(site, { recursive: true }));
  const publish = async (/** @type {string} */ version) => {
    await keepingLastAssets(site, async () => {
      rmSync(site, { recursive: true });
      mkdirSync(join(site, "assets"), { recursive: true });
      for (const name of ["same", version]) writeFileSync(join(site, "assets", name), name);
    });
    return readdirSync(join(site, "assets")).sort().join(" ");
  };
  assert.equal(await publish("a"), "a same");
  assert.equal(await publish("b"), "a b same");
  assert.equal(await publish("b"), "a b same");
  assert.equal(await publish("c"), "b c same");
});
