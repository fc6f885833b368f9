// The stored records on a node's page: the period, the complaint, what is saved, and what fails.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { download, edgeocc, excuseFailedRequests, scratch, text, visit, write } from "./harness.js";
import { deadPort, freePort, serve } from "./servers.js";

const HOURS = 50;
const START_MS = 3_600_000 * (Math.floor(Date.now() / 3_600_000) - HOURS);
const timeAt = (minute) => new Date(START_MS + 60_000 * minute).toISOString().slice(0, 16);

/** Of the five minutes for which step 9 is on. All are about two days ago. */
const DISTURBED_MINUTES = [67, 141, 233, 322, 449, 518];

// A sweep a minute, with hours 10 to 15 missing. In each hour, step 2 has a strong user for 12 minutes and a weak one
// for 6. Step 5 is on for the first 15 minutes.
function levelDb(step, minute) {
  if (step === 2 && minute % 60 < 18) return minute % 60 < 12 ? -10.5 : -30.5;
  if (step === 5 && minute % 60 < 15) return -25.5;
  return step === 9 && DISTURBED_MINUTES.some((first) => minute >= first && minute < first + 5) ? -15.5 : -60;
}

function sweep(minute) {
  const levels = Array.from({ length: 17 }, (_, step) => levelDb(step, minute));
  return `${timeAt(minute).replace("T", ", ")}:00, 100000000, 100200000, 12500.00, 400, ${levels.join(", ")}\n`;
}

const minutes = [...Array(60 * HOURS).keys()].filter((minute) => minute < 600 || minute >= 900);
write("site.csv", minutes.map(sweep).join(""));
edgeocc("analyze", "site.csv", "--threshold", "-40", "--timezone", "UTC", "--data", "data");

const noReceiver = `[receiver]\nsource = "rtl_tcp://127.0.0.1:${await deadPort()}"\n[[band]]\npreset = "PMR446"`;
const NEVER_DUE = '[schedule]\nstart = "2199-01-01T00:00"\nduration = "1h"';

const running = (name, settings) => (listen) => {
  const config = `[node]\nid = "n"\ndata_dir = "${name}"\n${noReceiver}\n[web]\nlisten = "${listen}"\n${settings}\n`;
  return ["run", "--config", write(`${name}.toml`, config)];
};

const { url } = await serve(null, running("data", NEVER_DUE));

async function choosePeriod(page, name) {
  await page.getByLabel("Stored records").selectOption(name);
  await loaded(page);
}

const loaded = (page) => page.waitForSelector("#stored:not([inert]) #band image");

async function type(page, selector, value) {
  await page.fill(selector, value);
  await page.press(selector, "Enter");
}

async function complainOf(page, minute) {
  await page.fill("#complaint-from", timeAt(minute));
  await page.fill("#complaint-to", timeAt(minute + 5));
  await page.getByRole("button", { name: "Add this time" }).click();
  await loaded(page);
}

const listedTimes = async (page) =>
  (await page.locator("#complaint-times li").allInnerTexts()).map((line) => /\d\d:\d\d/.exec(line)[0]);

const clockTimes = (some) => some.map((minute) => timeAt(minute).slice(11));

test("a node with no receiver says that nothing was observed, on its page and in its report", async (context) => {
  const node = await serve(context, running("deaf", '[measurement]\ninterval = "1s"'));
  const saysSo = async (page) => {
    assert.match(await text(page, "#findings"), /Nothing was observed in this period/);
    assert.match(await text(page, "#channels tbody tr"), /not observed/);
    await type(page, "#threshold", "-40");
    await page.getByRole("button", { name: "Add this time" }).click();
    assert.doesNotMatch(await text(page, "main"), /NaN|Infinity|undefined|null/);
  };
  await visit(node.url, saysSo);
  edgeocc("report", "--data", "deaf", "--out", "deaf.html");
  await visit("deaf.html", saysSo);
});

test("a report in which nothing was observed gives way to the first record that has observations", () =>
  visit(url, async (page) => {
    const status = await (await fetch(`${url}api/v1/status`)).json();
    const report = await (await fetch(`${url}page/report`)).json();
    const deaf = {
      ...report,
      findings: ["Nothing yet."],
      channels: report.channels.map((each) => ({ ...each, share: null })),
    };
    await page.route("**/page/report*", (route) => route.fulfill({ json: deaf }), { times: 1 });
    await page.getByRole("button", { name: "Refresh" }).click();
    await page.getByText("Nothing yet.").waitFor();

    const later = { ...status, receiver: "ok", last_record_utc: status.time_utc };
    await page.route("**/api/v1/status", (route) => route.fulfill({ json: later }));
    await page.locator("#findings", { hasText: "were in use" }).waitFor();
  }));

test("a load that failed is tried again", () =>
  visit(url, async (page, problems) => {
    let isDown = true;
    await page.route("**/page/report*", (route) => (isDown ? route.abort() : route.continue()));
    await page.getByRole("button", { name: "Refresh" }).click();
    await page.getByText("The records could not be read").waitFor();
    isDown = false;

    await page.waitForSelector("#findings");
    excuseFailedRequests(problems);
  }));

test("a changed password is told from a dead node, and a cancelled login ends on a page", async (context) => {
  const port = await freePort();
  const withPassword = (password) =>
    serve(context, running("locked", `password = "${password}"\n${NEVER_DUE}`), { port });
  const node = await withPassword("the first one");
  const afterChange = async (page, problems) => {
    await node.stop();
    await page.getByText("The node does not answer").waitFor();
    await withPassword("the second one");
    await page.getByText("The node no longer takes your password").waitFor();
    assert.equal(await page.locator(".tile.good").count(), 0);

    await page.reload();
    assert.match(await text(page, "body"), /^You are not logged in Give the password .* Log in$/);
    excuseFailedRequests(problems);
  };
  await visit(node.url, afterChange, {
    ready: ".tile.good",
    httpCredentials: { username: "me", password: "the first one" },
  });
});

test("times from two days ago widen the period, and give the cause that the command finds", () =>
  visit(url, async (page) => {
    const options = DISTURBED_MINUTES.flatMap((minute) => ["--complaint", `${timeAt(minute)}Z/5m`]);
    edgeocc("report", "--data", "data", "--out", "cause.html", "--channel", "100.1125M", ...options);
    const [, answer] = /"answer":("[^"]*")/.exec(readFileSync(join(scratch, "cause.html"), "utf8"));

    await type(page, "#frequency", "100.1125");
    for (const minute of DISTURBED_MINUTES) await complainOf(page, minute);
    assert.equal(await page.getByLabel("Stored records").inputValue(), "Last 7 days");
    assert.match(await text(page, "#complaint"), /100.1125 MHz was busy [\d.]+ % of the time, which is more than/);

    // The search still reaches them from a period that leaves them out.
    await choosePeriod(page, "Last 24 hours");
    assert.match(await text(page, "#complaint"), /leaves out 6 times/);
    assert.doesNotMatch(await text(page, "#complaint"), /not observed/);
    await page.getByRole("link", { name: "Find the cause" }).click();
    assert.match(await text(page, ".verdict"), /likeliest cause .* a user of the channel.* at 6 of the 6 times/);
    assert.equal(await page.locator(".verdict").textContent(), JSON.parse(answer));
  }));

test("typed times outlast another period and Back, and one is removed alone", () =>
  visit(url, async (page) => {
    const recent = [2500, 2600, 2700];
    await type(page, "#frequency", "100.0625");
    for (const minute of recent) await complainOf(page, minute);
    await choosePeriod(page, "Everything");
    assert.deepEqual(await listedTimes(page), clockTimes(recent));

    await page.getByRole("link", { name: "Find the cause" }).click();
    await page.waitForSelector("#causes");
    await page.goBack();
    await loaded(page);
    assert.equal(await page.getByLabel("Stored records").inputValue(), "Everything");
    assert.match(await text(page, "#channel h2"), /100.0625/);

    await page.getByRole("button", { name: "Remove" }).nth(1).click();
    assert.deepEqual(await listedTimes(page), clockTimes([2500, 2700]));
  }));

test("a mistyped year is refused in the form, and in an address it ends on a page", () =>
  visit(url, async (page, problems) => {
    await page.fill("#complaint-from", "0226-03-01T14:00");
    await page.getByRole("button", { name: "Add this time" }).click();
    assert.match(await text(page, "#complaint"), /Check the date and the year/);
    assert.deepEqual(await listedTimes(page), []);

    await page.goto(`${url}report.html?from=<b>0226`);
    assert.match(await text(page, "body"), /^This page cannot be shown from: "<b>0226" is not a time/);
    excuseFailedRequests(problems);
  }));

const FIGURES = ["#measurement dd", "#channel h2", "#channel .tile b", "#complaint-times", "#complaint table"];
const figuresOn = (page) => Promise.all(FIGURES.map((selector) => text(page, selector)));

test("the saved report has the page's period, threshold, channel and complaint", () =>
  visit(url, async (page) => {
    await page.fill("#period-from", timeAt(20 * 60));
    await type(page, "#period-to", timeAt(40 * 60));
    await loaded(page);
    await type(page, "#threshold", "-20");
    await complainOf(page, 30 * 60);
    const shown = await figuresOn(page);
    assert.match(shown.join("|"), /\(20 h\)\|Channel 100.025 MHz\|20.0 %/);

    write("saved.html", await download(page, "Save as a report", "link"));
    await visit("saved.html", async (saved) => assert.deepEqual(await figuresOn(saved), shown));

    await type(page, "#frequency", "100.0625");
    write("other.html", await download(page, "Save as a report", "link"));
    await visit("other.html", async (saved) => assert.match(await text(saved, "#channel h2"), /100.0625/));
  }));

test("records that come later are not in the saved report", async (context) => {
  const node = await serve(context, running("growing", '[measurement]\ninterval = "1s"'));
  const lastRecord = async () => (await (await fetch(`${node.url}api/v1/status`)).json()).last_record_utc;
  await visit(node.url, async (page) => {
    await choosePeriod(page, "Everything");
    const period = await text(page, "#stored .period");
    for (const seen = new Set(); seen.size < 3; seen.add(await lastRecord())) await page.waitForTimeout(200);

    write("grown.html", await download(page, "Save as a report", "link"));
    await visit("grown.html", async (saved) => assert.equal(await text(saved, ".period"), period));
  });
});

test("the period that is stated is the one that the observed share is of", () =>
  visit(url, async (page) => {
    await choosePeriod(page, "Last 7 days");
    const facts = await text(page, "#measurement");
    const [, days, ofPeriodPct] =
      /\(([\d.]+) days\) Observed ([\d.]+) % of the period/.exec(facts) ?? assert.fail(facts);

    // 45 of the 50 hours were observed. The period ends with them, up to an hour or so ago.
    assert.ok(days >= 6.9 && days <= 7, facts);
    assert.ok(Math.abs(ofPeriodPct - (100 * 45) / (24 * days)) < 0.3, facts);
    assert.match(facts, /and 90.0 % of the 50 h from/);
  }));
