// Pages that are open, or in a cache, go on asking for the files of the version that they began with.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Builds a site anew, and puts back the assets of the last build that differed.
 * @param {string} site @param {() => Promise<void>} build */
export async function keepingLastAssets(site, build) {
  const [assets, record] = [join(site, "assets"), join(site, "earlier-assets.json")];
  const names = existsSync(assets) ? readdirSync(assets) : [];
  const old = new Map(names.map((name) => [name, readFileSync(join(assets, name))]));
  /** @type {string[]} */
  const earlier = existsSync(record) ? JSON.parse(readFileSync(record, "utf8")) : [];
  await build();
  const gone = names.filter((name) => !existsSync(join(assets, name)));
  const last = gone.filter((name) => !earlier.includes(name));
  const kept = last.length > 0 ? last : gone;
  for (const name of kept) writeFileSync(join(assets, name), old.get(name) ?? "");
  writeFileSync(record, JSON.stringify(kept));
}
