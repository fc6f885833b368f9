import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { edgeocc, scratch, text, visit } from "./harness.js";

const REPORT = "edgeocc-demo.html";

edgeocc("demo");

test("the demo fits a phone", () =>
  visit(REPORT, async (page) => assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360), {
    viewport: { width: 360, height: 700 },
  }));

test("the demo prints to A4 without its controls", () =>
  visit(REPORT, async (page) => {
    const pdf = join(scratch, "demo.pdf");
    await page.pdf({ path: pdf, preferCSSPageSize: true });
    const printed = execFileSync("pdftotext", [pdf, "-"], { encoding: "utf8" });
    assert.match(execFileSync("pdfinfo", [pdf], { encoding: "utf8" }), /\(A4\)/);
    assert.match(printed, /Findings[^]*Frequency \(MHz\)[^]*Transmissions[^]*Mean level of the reference beacons/);
    assert.doesNotMatch(printed, /CSV by channel|Zoom in/);
  }));

test("the demo's report sets own use, spill and ghosts apart", () =>
  visit(REPORT, async (page) => {
    const findings = await text(page, "#findings");
    assert.match(findings, /busy only with spill from a strong neighbour.*446\.04375/);
    assert.match(findings, /false ones on .{0,40}446\.18125\sMHz \(PMR 15\).*Lower gain_db/);
    assert.doesNotMatch(findings, /no assignment:[^.]*446\.(04375|18125)/);
    assert.match(await text(page, "#band"), /own use.*spill from a neighbour.*the receiver made a signal here/s);
    await page.fill("#frequency", "446.04375");
    await page.dispatchEvent("#frequency", "change");
    assert.match(await text(page, "#channel"), /Own use\s*(0\.0|<0\.1) %.*only the skirts of a neighbour/s);
  }));

test("the demo's verdict names both parents, and is not shown for other times", () =>
  visit(REPORT, async (page) => {
    assert.match(await text(page, "#causes tbody tr"), /^1 .*strong A mixing product 2A−B.*Shuttle buses.*Warehouse/);
    assert.match(await text(page, "#emitters tr:has-text('Warehouse')"), /CTCSS 88\.5/);

    await page.getByRole("button", { name: "Add this time" }).click();
    assert.equal(await page.locator("#causes").count(), 0);
  }));

test("the demo's timeline hatches hours 27 to 30 of its 48", () =>
  visit(REPORT, async (page) => {
    const whole = await page.locator("#transmissions .drag").boundingBox();
    const gap = await page.locator("#transmissions .gaps").first().boundingBox();
    const hours = [gap.x, gap.x + gap.width].map((x) => ((48 * (x - whole.x)) / whole.width).toFixed(1));
    assert.deepEqual(hours, ["27.0", "30.0"]);
    assert.match(await text(page, "#transmissions"), /CTCSS 67\.0.*times complained of.*coarse/);
  }));
