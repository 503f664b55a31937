// Widgets in pages as others have them: under a security policy, on paper, and from the keyboard.
import type { Page } from "@playwright/test";
import { expect, ISOLATION, test } from "./support/fixtures";
import { agreedDigest, button, code } from "./support/lab";

/** As docs/embedding.md gives it. */
const LEAST =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; connect-src 'self'; img-src 'self' blob:";
const VIRTUAL = `"platform": { "kind": "virtual", "processors": 2 }`;
const script = (value: string) => `export const lps = 1;
  export function start(lp) { for (let i = 0; i < 50; i++) lp.observe("size", lp.exponential(1)); lp.log(${value}); }`;
const inline = (value: string) => `<script type="text/plain">${script(value)}</script>`;
const FIVE = [
  `<elastic-lab preset="msg-bias" controls="run results progress details" autorun></elastic-lab>`,
  `<elastic-lab view="model" scenario='{ "model": "script", ${VIRTUAL} }' autorun>${inline("1")}</elastic-lab>`,
  `<elastic-lab scenario='{ "model": "queueing", "end_time": 20, ${VIRTUAL} }' controls="form run results" autorun></elastic-lab>`,
  `<elastic-lab view="replay" preset="echo-system" autorun></elastic-lab>`,
  `<elastic-lab view="experiments" topic="sweep" preset="echo-system" settings='{"values":"2","replications":1}' autorun></elastic-lab>`,
];
const FAR = `<pre>${"\n".repeat(400)}</pre>`;

const pageOf = (body: string) => ({
  "page.html": `<!doctype html><html lang="en"><title>Notes</title><script type="module" src="elastic-time.js"></script>${body}`,
});
const under = (policy: string) => ({ ...ISOLATION, "Content-Security-Policy": policy });

/** The size and colour of everything that has a style of its own. */
const looksOf = (page: Page) =>
  page.locator("elastic-lab [style]:not(.u-wrap *, .cm-editor *)").evaluateAll((all) =>
    all.map((element) => {
      const { width, height, backgroundColor, stroke } = getComputedStyle(element);
      return [element.tagName, width, height, backgroundColor, stroke].join(" ");
    }),
  );

test("five widgets look the same with and without a strict policy", async ({ page, host }) => {
  await page.setViewportSize({ width: 1100, height: 9000 });
  await page.emulateMedia({ reducedMotion: "reduce" });
  const complaints: string[] = [];
  page.on(
    "console",
    (message) => /Security.Policy/.test(message.text()) && complaints.push(message.text()),
  );
  const show = async (headers: Record<string, string>) => {
    await page.goto(`${await host({ headers, files: pageOf(FIVE.join("")) })}page.html`);
    await expect(page.locator(".mark.good")).toHaveCount(3);
    await expect(page.getByText(/runs finished/)).toBeVisible();
    await expect(page.locator("elastic-histogram i").first()).toBeVisible();
    await expect(page.locator("elastic-replay canvas").first()).toBeVisible();
  };
  await show(ISOLATION);
  const usual = await looksOf(page);
  expect(usual.length).toBeGreaterThan(30);
  await show(under(LEAST));
  await expect.poll(() => looksOf(page)).toEqual(usual);
  expect(complaints).toEqual([]);
});

for (const [from, to, needed] of [
  [" 'wasm-unsafe-eval'", "", /needs: script-src 'wasm-unsafe-eval'/],
  ["worker-src 'self'", "worker-src 'none'", /needs: worker-src http/],
  ["connect-src 'self'", "connect-src 'none'", /needs: connect-src http/],
] as const) {
  test(`a policy without ${from} is told so`, async ({ page, host }) => {
    const files = pageOf('<elastic-lab preset="echo-system"></elastic-lab>');
    await page.goto(`${await host({ headers: under(LEAST.replace(from, to)), files })}page.html`);
    await expect(page.getByRole("alert")).toContainText(needed);
  });
}

test("a page in the engine's place is named, and the download can be tried again", async ({
  page,
  host,
}) => {
  await page.route("**/*.wasm", (route) =>
    route.fulfill({ contentType: "text/html", body: "<p>Log in" }),
  );
  await page.goto(`${await host({ headers: ISOLATION, files: pageOf(FIVE[0] ?? "") })}page.html`);
  await expect(page.getByRole("alert")).toContainText("sent an HTML page in its place");
  await page.unrouteAll();
  await button(page, "Try again").click();
  await agreedDigest(page);
});

test("a widget far down is reached by Tab, and is not blank on paper", async ({ page, host }) => {
  const files = pageOf(
    `<a href="#top">Top</a>${FAR}${FIVE[0]}${FAR}${FIVE[2]}<a href="#top">End</a>`,
  );
  await page.goto(`${await host({ headers: ISOLATION, files })}page.html`);
  const [first, second] = await page.locator("elastic-lab").all();
  await expect(page.getByRole("button", { name: /A simulation/ })).toHaveCount(2);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await agreedDigest(first ?? page);
  await page.keyboard.press("Tab");
  await expect(button(first ?? page, "Run")).toBeFocused();

  await page.emulateMedia({ media: "print" });
  await expect(page.getByText("Print again to include it")).toBeVisible();
  await page.pdf();
  await agreedDigest(second ?? page);
});

test("a changed script runs, and the editor says how to leave it", async ({ page, host }) => {
  await page.goto(`${await host({ headers: ISOLATION, files: pageOf(FIVE[1] ?? "") })}page.html`);
  const log = page.getByRole("group", { name: "Log" });
  await expect(log).toBeVisible();
  await page
    .locator("elastic-lab > script")
    .evaluate((element, text) => (element.textContent = text), script('"changed"'));
  await expect(log).toContainText("changed");
  await code(page).click();
  await expect(page.getByText("press Esc and then Tab")).toBeVisible();
  await page.keyboard.press("Escape");
  await page.keyboard.press("Tab");
  await expect(code(page)).not.toBeFocused();
});

test("an example has its own title", async ({ page, host }) => {
  const files = pageOf('<elastic-lab preset="msg-bias" view="model"></elastic-lab>');
  await page.goto(`${await host({ headers: ISOLATION, files })}page.html`);
  await expect(page.locator("elastic-model")).toContainText(/bias/i);
});
