import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { binary, edgeocc, scratch, text, visit, write } from "./harness.js";

// A sweep a minute for a day. Step 1 holds a steady carrier at -39.5 dB, and step 4 is used for one minute.
function day(date) {
  const sweeps = Array.from({ length: 1440 }, (_, minute) => {
    const levels = [-60, -39.5, -60, -60, minute === 700 ? -10 : -60, -60, -60, -60];
    const stamp = new Date(Date.UTC(2026, 2, date, 0, minute)).toISOString().slice(0, 19).replace("T", ", ");
    return `${stamp}, 100000000, 100100000, 12500.00, 400, ${levels.join(", ")}, -60\n`;
  });
  return write(`${date}.csv`, sweeps.join(""));
}

write("harbour.toml", '[site]\nname = "Harbour"\n');
write("hill.toml", '[site]\nname = "Hill"\n');
write("licences.csv", "frequency_mhz,name\n100.050,Seldom\n100.075,Never\n");
const stored = ["--timezone", "UTC", "--data", "data", "--config", "harbour.toml"];
edgeocc("analyze", day(16), "--threshold", "-50", ...stored);
edgeocc("analyze", day(17), "--threshold", "-30", ...stored);
const options = ["--data", "data", "--out", "doubts.html", "--config", "hill.toml", "--assignments", "licences.csv"];
const { stderr } = spawnSync(binary, ["report", ...options], { cwd: scratch, encoding: "utf8" });

test("two thresholds are both named, and their mean is not shown", () =>
  visit("doubts.html", async (page) => {
    const rules = "Threshold not the same throughout: fixed at -50 dB; fixed at -30 dB";
    assert.match(await text(page, "#measurement"), new RegExp(rules));
    assert.match(await text(page, "#cautions"), /differ in their threshold or margin/);
    assert.doesNotMatch(await text(page, "body"), /[−-]40\.0 dB/);
    assert.match(edgeocc("export", "--data", "data", "--format", "table"), new RegExp(rules));
  }));

test("a licence that is used for a minute a day is listed apart from an idle one", () =>
  visit("doubts.html", async (page) =>
    assert.match(await text(page, "#assignments"), /Assigned but idle \(1\).* Never .*Rarely used \(1\).* Seldom /),
  ));

test("a site that replaces the recorded one is owned up to", () =>
  visit("doubts.html", async (page) => {
    assert.match(await text(page, "#site"), /Location Hill/);
    assert.match(await text(page, "#cautions"), /They state the name "Harbour"/);
    assert.match(stderr, /They state the name "Harbour"/);
  }));
