// The fleet's page where something fails, or is done twice. The hub is real, and its fleet is made up.
/* global window -- in the functions that the page runs */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { binary, download, excuseFailedRequests, rows, scratch, text, visit } from "./harness.js";
import { alert, hoursAgo, loneHub, member, pretend } from "./servers.js";

const url = await loneHub();
const bands = [{ name: "PMR446", first_hz: 446_006_250, last_hz: 446_193_750 }];
const open = (page, view) => page.getByRole("navigation").getByRole("link", { name: view }).click();
const onHub = (work, options) => visit(url, work, { ready: "#attention li", ...options });
const answer = (page, route, json) => page.route(`**/api/v1/${route}?*`, (asked) => asked.fulfill({ json }));

const NO_FIGURES = { latitude_deg: null, longitude_deg: null, threshold_db: null, level_max_db: null, flags: [] };

/** Two steps at 40 %, of which the second was observed for 4 % of its time. */
async function compareSites(page) {
  const step = (hours, coveredPct) => {
    return { node: "a", start_utc: hoursAgo(hours), duration_s: 3600, occupancy_pct: 40, covered_pct: coveredPct };
  };
  await answer(page, "map", [{ node: "a", occupancy_pct: 40, covered_pct: 52, bandwidth_hz: 12_500, ...NO_FIGURES }]);
  await answer(page, "compare", [step(2, 100), step(1, 4)]);
  await pretend(page, { overview: { bands }, nodes: [member("a")] });
}

function hearing(emitter, frequencyHz, code, node) {
  const heard = { state: "heard", level_db: -40, level_unit: "dBFS", rank: null, last_seen_utc: null, flags: [] };
  return { emitter, frequency_hz: frequencyHz, bandwidth_hz: 9000, kind: null, code, node, ...heard };
}

async function hearEmitters(page, message) {
  await answer(page, "emitters", [
    hearing(1, 446_006_250, null, "a"),
    hearing(1, 446_006_250, null, "b"),
    hearing(2, 446_031_250, "CTCSS 67.0", "a"),
    hearing(3, 446_031_250, "CTCSS 88.5", "a"),
    hearing(4, 446_156_250, "CC 1", "a"),
  ]);
  const alerts = [alert("a", "new_emitter", 2, { band: "PMR446", message })];
  await pretend(page, { overview: { bands }, nodes: [member("a"), member("b")], alerts });
}

test("a chart that is hidden before its next frame is not drawn at no width, nor one in a tiny window", () =>
  onHub(async (page, problems) => {
    await compareSites(page);
    await open(page, "Map");
    await page.waitForSelector("#compare svg");

    // A busy machine is slow to give the frame in which a chart is drawn for its new width.
    await page.evaluate(() => {
      const chart = window.document.querySelector("#compare .chart");
      const { requestAnimationFrame } = window;
      return new Promise((resolve) => {
        window.requestAnimationFrame = (draw) => {
          window.requestAnimationFrame = requestAnimationFrame;
          chart.hidden = true;
          requestAnimationFrame(draw);
          requestAnimationFrame(resolve);
        };
        chart.style.width = "50px";
      });
    });
    assert.deepEqual(problems, []);
    await page.locator("#compare .chart").evaluate((chart) => (chart.hidden = false));
    await page.waitForSelector("#compare svg[width='200']");
  }));

test("a step that was barely observed is veiled in the comparison", () =>
  onHub(async (page) => {
    await compareSites(page);
    await open(page, "Map");
    await page.getByText("observed for less than half the step").waitFor();

    const second = await page.locator("#compare [aria-label=rect]:not(.thin) rect").last().boundingBox();
    const veil = await page.locator("#compare .thin rect").boundingBox();
    assert.deepEqual([veil.x, veil.width], [second.x, second.width]);
  }));

test("a comparison or an emitter's sites that could not be read are asked for again", () =>
  onHub(async (page, problems) => {
    await compareSites(page);
    await hearEmitters(page, "Why.");
    const failOnce = (pattern) =>
      page.route(pattern, (route) => route.fulfill({ status: 502, body: "<p>" }), { times: 1 });
    await failOnce(/compare\?/);
    await failOnce(/emitters\?.*frequency=/);

    // A period of the past is not read again for being old.
    await page.goto(`${url}?band=PMR446&period=1h&to=2026-03-01T12:00:00Z#map`);
    await page.waitForSelector("#compare svg");
    await open(page, "Emitters");
    await page.waitForSelector("#heard-at table");
    excuseFailedRequests(problems);
  }));

test("each new emitter leads to itself, and to no other when it is not listed", () =>
  onHub(async (page) => {
    await hearEmitters(page, "PMR446: not seen before: 446.0313 MHz CTCSS 88.5, 446.1562 MHz, 446.1 MHz and 2 more.");
    const follow = async (name) => {
      await open(page, "Today");
      await page.locator("#news").getByRole("link", { name }).click();
      await page.waitForSelector("#occupancy[aria-busy=false] #heard-at > *");
    };
    const shows = (pattern) => page.locator("#heard-at", { hasText: pattern }).waitFor();

    await follow("446.0313");
    await shows(/^446.031\d MHz, CTCSS 88.5: heard at 1 site/);
    await follow("446.1562");
    await shows(/^446.156\d MHz, CC 1/);
    await follow("446.1 MHz");
    await shows(/^The emitter that was chosen is not listed in this period. Choose one from the list.$/);
    assert.match(await page.locator("#news li").last().textContent(), /2 more/);
  }));

test("a CSV holds the rows that are shown", () =>
  onHub(async (page) => {
    await hearEmitters(page, "Why.");
    await open(page, "Nodes");
    await page.locator("#nodes").getByLabel("Find").fill("b");
    const nodes = rows(await download(page, "Save as CSV", "link"));
    assert.deepEqual([nodes.length, nodes[0].node, nodes[0].state], [1, "b", "online"]);

    await page.goto(`${url}?band=PMR446&period=1h&emitter=446031250&code=CTCSS+67.0#emitters`);
    const sites = rows(await download(page.locator("#heard-at"), "Save as CSV", "link"));
    assert.deepEqual([sites.length, sites[0].code], [1, "CTCSS 67.0"]);
  }));

test("a double click sends a plan once, and a changed plan can be sent", () =>
  onHub(async (page) => {
    execFileSync(`${binary}-hub`, ["enroll", "a", "--config", "hub.toml"], { cwd: scratch, stdio: "pipe" });
    const send = page.getByRole("button", { name: "Send plan" });
    await open(page, "Plans");
    await page.getByText("Revisit time", { exact: true }).waitFor();
    await page.locator("#plans").getByLabel("Send to").selectOption("a");

    await send.dblclick();
    await page.getByText("is on its way to 1 node").waitFor();
    // The second click may also come after the hub's answer.
    await send.click({ force: true });
    await page.getByLabel("Gain (dB)").fill("20");
    await send.click();
    await page.locator("#plan-log pre", { hasText: "gain_db" }).waitFor({ state: "attached" });
    assert.equal((await (await fetch(`${url}api/v1/plans`)).json()).length, 2);
  }));

test("a viewer is told why there are no forms", () =>
  onHub(async (page) => {
    await open(page, "Plans");
    assert.doesNotMatch(await text(page, "#plans"), /viewer/);

    await pretend(page, { overview: { may_change: false } });
    assert.match(await text(page, "#plans"), /only an operator can send plans/);
    await open(page, "Updates");
    assert.match(await text(page, "#updates"), /only an operator can send updates/);
  }));

test("a sign-out that failed stays on the page", () =>
  onHub(async (page, problems) => {
    await pretend(page, { overview: { may_sign_out: true } });
    await page.route("**/logout", (route) => route.fulfill({ status: 503 }));
    await page.getByRole("button", { name: "Sign out" }).click();
    await page.getByText("You are still signed in").waitFor();

    // The second poll begins only when the first has been drawn.
    await page.waitForRequest("**/page/overview");
    await page.waitForRequest("**/page/overview");
    assert.ok(await page.getByText("You are still signed in").isVisible());
    excuseFailedRequests(problems);
  }));

test("the tiles are not green while the hub does not answer", () =>
  onHub(async (page, problems) => {
    const colour = () =>
      page
        .locator(".tile b")
        .first()
        .evaluate((value) => window.getComputedStyle(value).color);
    await pretend(page, { nodes: [member("a")] });
    const whenWell = await colour();

    await page.route("**/page/overview", (route) => route.abort());
    await page.getByText("The hub does not answer").waitFor();
    assert.notEqual(await colour(), whenWell);
    excuseFailedRequests(problems);
  }));

test("on a phone, a node's links are in sight, and its table says that it has more", () =>
  onHub(
    async (page) => {
      await pretend(page, { nodes: [member("ch-basel")] });
      await open(page, "Nodes");
      await page.locator("#nodes").getByText("Scroll sideways").waitFor();

      const { x, width } = await page.getByRole("link", { name: "week" }).boundingBox();
      assert.ok(x + width <= 360, `${x}`);
    },
    { viewport: { width: 360, height: 700 } },
  ));
