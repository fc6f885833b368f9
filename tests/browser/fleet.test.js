import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import { after, test } from "node:test";
import { binary, inRepository, rows, text, visit } from "./harness.js";

const demo = spawn(inRepository("scripts/fleet-demo"), [dirname(binary)], {
    env: { ...process.env, PORT: 19_000 },
    stdio: ["ignore", "pipe", "inherit"],
  }),
  ended = once(demo, "exit");
after(() => {
  demo.kill();
  return ended;
});
const url = /http:\S+/.exec(await once(demo.stdout, "data"))[0];
const csv = async (route) => rows(await (await fetch(`${url}api/v1/${route}&format=csv`)).text());
const onFleet = (work, options) => visit(url, work, { ready: ".site[data-node]:not(.gap) >> nth=6", ...options });

async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    assert.ok(tries < 300, `Waited in vain for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}

await until(async () => (await csv("nodes?")).filter((node) => Number(node.entries) >= 3).length === 7);

test("the map shows a channel at each site with no network, and sites can be compared", () =>
  onFleet(async (page) => {
    await page.getByLabel("or channel (MHz)").fill("446.13125");
    await page.getByRole("button", { name: "Show", exact: true }).click();
    await page.getByText(/^446.13125 MHz, /).waitFor();
    // The simulator's stuck carrier is on the eleventh channel at the first site, and one lower at each further site.
    assert.equal(await text(page, ".site[data-node=ch-basel]"), "100.0 ch-basel");
    assert.equal(await text(page, ".site[data-node=ch-bern]"), "0.0 ch-bern");
    assert.ok(
      await page.locator(".site-map canvas").evaluate((canvas) =>
        canvas
          .getContext("2d")
          .getImageData(0, 0, canvas.width, canvas.height)
          .data.some((value, at) => at % 4 === 0 && value > 100 && value < 200),
      ),
      "no border is drawn",
    );
    await page.locator("#compare tbody tr:first-child", { hasText: /ch-basel.*100.0/ }).waitFor();
    const other = await text(page, "#compare tbody tr:last-child label");
    await page.locator(`.site[data-node=${other}]`).click();
    await page.locator("#compare svg").getByText(other).waitFor();
    assert.match(await text(page, "#nodes tr:has-text('ch-bern')"), /online .* [\d.]+ /);
    assert.match(await text(page, "#alerts"), /ch-basel occupancy raised PMR446: occupancy is over 95 %/);

    await page.getByLabel("or channel (MHz)").fill("100");
    await page.getByRole("button", { name: "Show", exact: true }).click();
    await page.locator(".site.gap").nth(6).waitFor();
    await page.locator("#nodes tr:has-text('ch-zurich')").getByRole("link", { name: "week" }).click();
    await page.waitForSelector("#band image");
    assert.match(await text(page, "h1"), /Zürich/);
  }));

test("an emitter is shown at each site, and levels in dBFS are not ranked", () =>
  onFleet(async (page) => {
    await page.getByLabel("or channel (MHz)").fill("446.13125");
    await page.getByRole("button", { name: "Show", exact: true }).click();
    await page.locator("#heard-at h3", { hasText: /446\.131\d MHz/ }).waitFor();
    // Basel's stuck carrier is at -45 dBFS, and Bern has nothing on that channel.
    assert.match(await text(page, "#heard-at tr:has-text('ch-basel')"), /−4[4-6]\.\d dBFS (100\.0|>?99\.\d)/);
    assert.match(await text(page, "#heard-at tr:has-text('ch-bern')"), /not heard/);
    assert.doesNotMatch(await text(page, "#heard-at"), /Field strength/);
  }));

test("the plan log is fetched again after a failure", () =>
  onFleet(async (page, problems) => {
    await page.route("**/api/v1/plans", (route) => route.abort(), { times: 1 });
    await page.reload();
    await page.getByText("The plans could not be read").waitFor();
    await page.getByText("None has been sent").waitFor();
    problems.length = 0;
  }));

test("a plan goes from the page to a node's next record, and a bad one is refused with its reason", () =>
  onFleet(async (page) => {
    const send = async (toml) => {
      await page.getByRole("textbox", { name: "Plan" }).fill(toml);
      await page.getByLabel("Send to").selectOption("de-konstanz");
      await page.getByRole("button", { name: "Send plan" }).click();
    };
    const planned = async () =>
      (await csv("export?node=de-konstanz&per=interval")).filter(
        (row) => row.frequency_hz === "446500000" && row.threshold_db === "-47",
      );

    await send(
      '[[band]]\nname = "<img src=x onerror=alert(1)>"\nfrequency = "446.5M"\nbandwidth = "25k"\nthreshold_db = -47',
    );
    await page.locator("#plans").getByText("1 applied").waitFor();
    await until(async () => (await planned()).length > 0);
    const [first] = await planned(),
      before = (await csv(`export?node=de-konstanz&per=interval&to=${first.start_utc}`)).at(-1);
    assert.equal(Date.parse(first.start_utc) - Date.parse(before.start_utc), 5000);
    await page.locator("#map option", { hasText: "<img src=x" }).waitFor({ state: "attached" });

    await send('[[band]]\npreset = "PMR447"');
    await page
      .locator("#plans")
      .getByText(/de-konstanz: plan, line 2: .*PMR446/)
      .waitFor();
    const measured = (await planned()).length;
    await until(async () => (await planned()).length > measured);
  }));

test("the fleet page fits a phone", () =>
  onFleet(
    async (page) => {
      assert.equal(await page.locator("html").evaluate((root) => root.scrollWidth), 390);
    },
    { viewport: { width: 390, height: 800 } },
  ));
