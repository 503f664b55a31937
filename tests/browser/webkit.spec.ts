import { expect } from "./support/fixtures";
import { runNatively } from "./support/native";
import { SMALL, THREADED } from "./support/scenarios";
import { test, type WebKit } from "./support/webkit";

/** The text, or else a style, of each visible element that matches, through all shadow roots. */
const found = (webkit: WebKit, selector: string, style = "") =>
  webkit.evaluate(
    ([selector, style]) => {
      const within = (root: ParentNode): Element[] =>
        [...root.querySelectorAll("*")].flatMap((one) => [
          one,
          ...(one.shadowRoot ? within(one.shadowRoot) : []),
        ]);
      return within(document)
        .filter((one) => one.matches(selector) && one.getClientRects().length > 0)
        .map((one) => (style ? getComputedStyle(one).getPropertyValue(style) : one.textContent));
    },
    [selector, style] as const,
  );

const MACHINES = {
  "with shared memory, on real threads": { JSC_useSharedArrayBuffer: "1", clock: "real" },
  "isolated but without it, on simulated ones": { JSC_useSharedArrayBuffer: "0", clock: "virtual" },
};

for (const [name, { clock, ...variables }] of Object.entries(MACHINES)) {
  test(`WebKit runs the API and the lab ${name}`, async ({ baseURL, startWebKit }) => {
    // Under this locale, the browser's language is a tag that `Intl` refuses.
    const webkit = await startWebKit({ ...variables, LC_ALL: "C.UTF-8" });
    await webkit.goto(`${baseURL}api.html`);
    const result = await webkit.evaluate(
      (scenario) =>
        elastic.run(scenario).then(({ clock, digest }) => [crossOriginIsolated, clock, digest]),
      THREADED,
    );
    expect(result).toEqual([true, clock, runNatively(SMALL).digest]);

    await webkit.goto(`${baseURL}#preset=echo-system`);
    await expect.poll(() => found(webkit, ".mark.good, .conclusion")).toHaveLength(2);
    await expect.poll(async () => (await found(webkit, ".uplot canvas")).length).toBeGreaterThan(3);
    const notes = (await found(webkit, "main > .note")).join();
    expect(notes.includes("no threads")).toBe(clock === "virtual");

    await webkit.goto(`${baseURL}#view=lessons&topic=echoing`);
    await expect.poll(() => found(webkit, ".task .chosen td")).toEqual(["17 s", "14 s"]);
    expect(new Set(await found(webkit, "dfn", "border-bottom-style"))).toEqual(new Set(["dotted"]));
  });
}
