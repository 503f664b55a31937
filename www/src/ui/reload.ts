/**
 * A browser does not ask again for a script that has failed. It may have failed because a new
 * version is out, so the entries that name the old one's files are fetched past the cache.
 */
export async function reloadAfresh(): Promise<void> {
  const entry = "../elastic-time.js";
  await fetch(new URL(entry, import.meta.url), { cache: "reload" }).catch(() => {});
  location.reload();
}
