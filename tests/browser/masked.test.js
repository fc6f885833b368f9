import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

// No file gives masked time, so this gives the page's arithmetic the bytes that a node's report would hold.
const entry = fileURLToPath(new URL("../../src/EdgeOccupancy.Web/ui/data/figures.ts", import.meta.url));
const [bundle] = buildSync({ entryPoints: [entry], bundle: true, format: "esm", write: false }).outputFiles;
const { atThreshold } = await import(`data:text/javascript,${encodeURIComponent(bundle.text)}`);

const varint = (value) => (value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))]);

/** A quarter of an hour with a look each second. Those that are not masked are at 10 dB. */
function quarter(stepsOn, busy) {
  const levels = busy > 0 ? [2 * 10, 1, busy] : [0, 0];
  return [stepsOn, 1000 * busy, 1000 * (900 - busy), busy, ...levels].flatMap(varint);
}

function figuresOf(busyByQuarter) {
  const bytes = busyByQuarter.flatMap((busy, k) => quarter(Math.sign(k), busy));
  const channel = { histogramsAt: 0, histogramsBytes: bytes.length, histogramStepS: 900 };
  const report = {
    map: { stepS: 900, startsS: busyByQuarter.map((_, k) => 900 * k) },
    channels: [{ ...channel, levelsS: [], flags: [], users: [] }],
  };
  return atThreshold(report, Uint8Array.from(bytes), 0);
}

test("at another threshold, a step that was masked throughout is a gap, and counts in the busy hour", () => {
  const figures = figuresOf([900, 0, 900, 900]);
  const { pct, highPct } = figures.channels[0].busyHour;

  assert.deepEqual([...figures.coveredS], [900, 0, 900, 900]);
  assert.deepEqual([pct, highPct], [75, 100]);
});
