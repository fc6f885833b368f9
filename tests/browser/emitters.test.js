import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { edgeocc, inRepository, scratch, text, visit, write } from "./harness.js";

const RATE_HZ = 96_000;
const CENTRE_HZ = 446_050_000;
const LENGTH_S = 20;
const HOSTILE = "<img src=x onerror=alert(1)>";
const CALLS = [
  { hz: 446_031_250, fromS: 2, toS: 5, toneHz: 67.0, levelDb: -20 },
  { hz: 446_031_250, fromS: 10, toS: 12, toneHz: 123.0, levelDb: -30 },
  { hz: 446_068_750, fromS: 14, toS: 19, toneHz: 88.5, levelDb: -25 },
];

function recording() {
  let seed = 1793;
  const uniform = () => {
    seed = (seed * 16807) % 2147483647;
    return seed / 2147483647 - 0.5;
  };
  const iq = Float32Array.from({ length: 2 * RATE_HZ * LENGTH_S }, () => 0.003 * (uniform() + uniform() + uniform()));
  for (const { hz, fromS, toS, toneHz, levelDb } of CALLS) {
    for (let n = fromS * RATE_HZ; n < toS * RATE_HZ; n++) {
      const turn = (2 * Math.PI * n) / RATE_HZ;
      const phase = turn * (hz - CENTRE_HZ) + (500 / toneHz) * Math.sin(turn * toneHz) + 2 * Math.sin(turn * 900);
      iq[2 * n] += 10 ** (levelDb / 20) * Math.cos(phase);
      iq[2 * n + 1] += 10 ** (levelDb / 20) * Math.sin(phase);
    }
  }
  write("calls.sigmf-data", iq);
  const global = { "core:datatype": "cf32_le", "core:sample_rate": RATE_HZ, "core:version": "1.0.0" };
  const capture = { "core:sample_start": 0, "core:frequency": CENTRE_HZ, "core:datetime": "2026-03-16T12:00:00Z" };
  return write("calls.sigmf-meta", JSON.stringify({ global, captures: [capture], annotations: [] }));
}

write("licences.csv", `frequency_mhz,bandwidth_hz,name\n446.03125,12500,${HOSTILE}\n`);
edgeocc(
  ...["analyze", recording(), "--band", "446.01875M:446.08125M:12.5k", "--identify", "--per", "transmission"],
  ...["--assignments", "licences.csv", "--timezone", "UTC", "--report", "calls.html"],
);

/** The same report with other contents, for sizes that would take long to measure. */
function changedReport(name, change) {
  const html = readFileSync(join(scratch, "calls.html"), "utf8");
  const changed = html.replace(/(?<=id="report">).*?(?=<\/script>)/, (json) => {
    const report = JSON.parse(json);
    change(report);
    return JSON.stringify(report).replaceAll("<", "\\u003c");
  });
  return write(name, changed);
}

async function column(page, heading) {
  const place = (await page.locator("#emitters th").allInnerTexts()).findIndex((each) => each.startsWith(heading));
  return page.locator(`#emitters td:nth-child(${place + 1})`).allInnerTexts();
}

function assertNear(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length, `${actual} is not ${expected}`);
  expected.forEach((value, k) => assert.ok(Math.abs(actual[k] - value) <= tolerance, `${actual} is not ${expected}`));
}

/** From and to, as shares of the timeline's width. */
async function extent(page, selector) {
  const whole = await page.locator("#transmissions .drag").boundingBox();
  const part = await page.locator(`#transmissions ${selector}`).boundingBox();
  return [(part.x - whole.x) / whole.width, (part.x + part.width - whole.x) / whole.width];
}

const colourOf = (page, code) =>
  page
    .locator("#transmissions .swatch", { hasText: code })
    .locator("i")
    .evaluate((mark) => mark.style.backgroundColor.match(/\d+/g).map(Number))
    .then((rgb) => `#${rgb.map((part) => part.toString(16).padStart(2, "0")).join("")}`);

test("the list has a row for each code, sorts, and keeps names as text", () =>
  visit("calls.html", async (page) => {
    await page.locator("#emitters").getByRole("button", { name: "Level" }).click();

    assert.deepEqual(await column(page, "Code"), ["CTCSS 67.0", "CTCSS 88.5", "CTCSS 123.0"]);
    assert.deepEqual(await column(page, "Name"), [HOSTILE, "", HOSTILE]);
    assert.deepEqual(await column(page, "Licence"), ["licensed", "unlicensed", "licensed"]);
    assertNear(await column(page, "On %"), [15, 25, 10], 1);
    assert.equal(await page.locator("#emitters svg .emitters rect").count(), 3);
  }));

test("the timeline draws each call at its time in its code's colour, shades a complaint, and zooms", () =>
  visit("calls.html", async (page) => {
    const barOf = async (call) => `.on[fill="${await colourOf(page, call.toneHz.toFixed(1))}"]`;
    for (const call of CALLS) {
      assertNear(await extent(page, await barOf(call)), [call.fromS / LENGTH_S, call.toS / LENGTH_S], 0.01);
    }
    assert.match(await text(page, "#transmissions"), /3 transmissions in 20 s.*exact to [\d.]+ ms/);
    assert.doesNotMatch(await text(page, "#transmissions"), /not observed|coarse|fit in this report/);

    // From 7.5 s to 12.5 s.
    await page.getByRole("button", { name: "Zoom in" }).click();
    assertNear(await extent(page, await barOf(CALLS[1])), [0.5, 0.9], 0.02);

    await page.fill("#complaint-to", "2026-03-16T12:01");
    await page.getByRole("button", { name: "Add this time" }).click();
    assertNear(await extent(page, ".complained"), [0, 1], 0.01);
    assert.match(await text(page, "#complaint"), /--complaint 2026-03-16T12:00:00Z\/2026-03-16T12:01:00Z/);
  }));

test("the timeline is zoomed from the keyboard, which keeps its place", () =>
  visit("calls.html", async (page) => {
    await page.getByRole("button", { name: "Zoom in" }).focus();
    await page.keyboard.press("Enter");
    await page.keyboard.press("Enter");

    assert.match(await text(page, "#transmissions"), /in 2 s, by frequency/);
    assert.equal(await text(page, "#transmissions :focus"), "Zoom out");
  }));

test("2,000 emitters and a week that did not all fit stay usable, and say what is missing", () => {
  const weekS = 7 * 86400;
  const name = changedReport("large.html", (report) => {
    const { startS, log } = report;
    const hzOf = (k) => 446_015_000 + 35 * (k % 2000);
    report.endS = startS + weekS;
    report.emitters = Array.from({ length: 2000 }, (_, k) => ({
      ...report.emitters[0],
      frequencyHz: hzOf(k),
      levelDb: -k / 100,
      code: `NAC ${k % 50}`,
    }));
    log.entries = Array.from({ length: 20_000 }, (_, k) => ({
      ...log.entries[0],
      startS: startS + 15 * k,
      frequencyHz: hzOf(7 * k),
      code: `NAC ${k % 50}`,
    }));
    Object.assign(log, { total: 50_000, resolutionS: 2 });
    log.ranges[0].wholeS = [[startS, startS + weekS / 2]];
  });
  return visit(name, async (page) => {
    await page.locator("#emitters").getByRole("button", { name: "Level" }).click();
    await page.locator("#emitters").getByRole("button", { name: "Level" }).click();
    assert.equal((await column(page, "Level"))[0], "−20.0");
    assert.match(await text(page, "#emitters"), /These are 40 of 2,000 rows/);
    assert.match(await text(page, "#transmissions"), /other codes.*Only 20,000 of 50,000 .* coarse: .* every 2 s/);
    assertNear(await extent(page, ".gaps >> nth=0"), [0.5, 1], 0.01);
  });
});

test("a report from records of version 0.1 has no empty sections, and says why", () => {
  cpSync(inRepository("tests/fixtures/store-1"), join(scratch, "old"), { recursive: true });
  edgeocc("report", "--data", "old", "--out", "old.html");
  return visit("old.html", async (page) => {
    assert.equal(await page.locator("#emitters, #transmissions").count(), 0);
    assert.match(await text(page, "#cautions"), /Records of version 0.1 hold no emitters/);
  });
});
