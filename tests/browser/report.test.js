import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { download, edgeocc, inRepository, rows, text, visit, write } from "./harness.js";

const HOSTILE = "</script><script>alert(1)</script>";

// Two days from 16 March, a sweep a minute, with 06:00 to 09:00 UTC of the first missing. Step 2 has a strong user for the first
// 12 minutes of every hour, and a weak one for the rest of 13:00 to 14:00 UTC on the second day. Step 5 is always on.
const log = write(
  "site.csv",
  Array.from({ length: 2880 }, (_, minute) => {
    const levels = Array.from({ length: 32 }, (_, step) =>
      step === 5 ? -25.5 : step !== 2 ? -60 : minute % 60 < 12 ? -10.5 : Math.floor(minute / 60) === 37 ? -30.5 : -60,
    );
    const stamp = new Date(Date.UTC(2026, 2, 16, 0, minute)).toISOString().slice(0, 19).replace("T", ", ");
    return minute >= 360 && minute < 540
      ? ""
      : `${stamp}, 100000000, 100400000, 12500.00, 400, ${levels.join(", ")}, -60\n`;
  }).join(""),
);
edgeocc("analyze", log, "--threshold", "-40", "--timezone", "UTC", "--data", "data");
write(
  "site.toml",
  `[site]\nname = "${HOSTILE}"\nlatitude = -33.5\nlongitude = 18.25\nantenna = "Discone"\ntimezone = "Europe/Berlin"\n`,
);
write("assigned.csv", "frequency_mhz,name,user_type\n100.025,=1+1,taxi\n100.100,<img src=x>,fire brigade\n");
edgeocc(
  "report",
  "--data",
  "data",
  "--out",
  "site.html",
  "--config",
  "site.toml",
  "--assignments",
  "assigned.csv",
  "--split",
  "2026-03-17T01:00",
);

const STRONG = 45 * 12,
  WEAK = 48,
  SWEEPS = 2700;
const pct = (count) => ((100 * count) / SWEEPS).toFixed(1);

test("it opens with the findings, holds the items of 2.9.2 and 2.2, and shows what is missing", () =>
  visit("site.html", async (page) => {
    assert.match(
      await text(page, "#findings"),
      new RegExp(`100.025 MHz \\(=1\\+1\\), busy ${pct(STRONG + WEAK)} % .* from 14:00 on 17 March, it was 100.0 %`),
    );
    assert.match(
      await text(page, "#site"),
      /33.50000° S, 18.25000° E Antenna type Discone Antenna position missing Obstructions missing/,
    );
    assert.match(
      await text(page, "#measurement"),
      /16 Mar 2026 01:00 to 18 Mar 2026 01:00 .* 32 channels.* taxi; fire brigade .* −40.0 dB \(fixed\).* 100.0 % .* 60 s/,
    );
    assert.match(await text(page, "header"), /Europe\/Berlin/);
    assert.match(
      await text(page, "#cautions"),
      /mean over its interval.* gaps.* mobile.* emergency.* not calibrated.* Wanted and unwanted/,
    );
    assert.match(
      await text(page, "#assignments"),
      /Busy but unassigned \(1\).* 100.0625 .*Assigned but idle \(1\).* 100.100 <img src=x>/,
    );
    assert.match(await text(page, "#campaigns"), /1 channel differed.* 100.025 =1\+1 20.0 23.3 \+3.3/);
  }));

test("names stay text on the page and in its CSV", () =>
  visit("site.html", async (page) => {
    assert.equal(await text(page, "h1"), HOSTILE);
    assert.equal(await page.title(), `Channel occupancy: ${HOSTILE}`);
    assert.equal(rows(await download(page, "CSV by channel"))[2].name, "'=1+1");
  }));

test("the map tells busy, idle and not observed apart, and a click opens the channel", () =>
  visit("site.html", async (page) => {
    const pixel = (step, hour) =>
      page.locator("#band image").evaluate(
        async (shown, [x, y]) => {
          const { Image, OffscreenCanvas } = shown.ownerDocument.defaultView,
            image = Object.assign(new Image(), { src: shown.href.baseVal });
          await image.decode();
          const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
          canvas.drawImage(image, 0, 0);
          return [...canvas.getImageData(x * image.width, y * image.height, 1, 1).data];
        },
        [(step + 0.5) / 32, hour / 48],
      );
    const [busy, idle, gap] = [await pixel(5, 3), await pixel(6, 3), await pixel(6, 7.5)];
    assert.ok(busy[0] < 40 && idle[0] > 240 && idle[3] === 255 && gap[3] === 0, `${busy} / ${idle} / ${gap}`);

    assert.match(
      await text(page, "#channel"),
      new RegExp(`Channel 100.025 MHz.*about −11 dB ${pct(STRONG)} .*about −31 dB ${pct(WEAK)} `),
    );
    const box = await page.locator("#band image").boundingBox();
    await page.locator("#band image").click({ position: { x: (box.width * 5.5) / 32, y: (box.height * 7.5) / 48 } });
    assert.match(await text(page, "#channel"), /^Channel 100.0625 MHz.*Occupancy 100.0 %/);
    assert.match(await text(page, ".readout"), /100.0625 MHz, 16 Mar 08:\d\d: not observed/);
  }));

test("the threshold control redraws everything, and agrees with export", () =>
  visit("site.html", async (page) => {
    const map = () => page.locator("#band image").getAttribute("href"),
      before = await map();
    await page.fill("#threshold", "-20");
    await page.press("#threshold", "Enter");

    assert.notEqual(await map(), before);
    // The 45 observed minutes at the edge of the gap, 12 of them busy, are no busy hour.
    assert.match(await text(page, "#channel .tiles"), /Occupancy 20.0 %.*Busy hour 20.0 %/);
    const exported = rows(edgeocc("export", "--data", "data", "--threshold", "-20")),
      shown = rows(await download(page, "CSV by channel"));
    for (const column of ["occupancy_pct", "occupancy_low_pct", "occupancy_high_pct", "busy_hour_pct"]) {
      shown.forEach((row, k) =>
        assert.ok(Math.abs(row[column] - exported[k][column]) < 0.001, `${column} of ${row.frequency_hz}`),
      );
    }
    const cells = rows(await download(page, "CSV over time")).filter((row) => row.frequency_hz === "100025000");
    assert.deepEqual(
      [cells.length, cells[0].occupancy_pct, cells[1].occupancy_pct, cells[25].occupancy_pct],
      [192, "80", "0", ""],
    );

    await page.getByRole("button", { name: "Reset" }).click();
    assert.equal(await map(), before);
  }));

test("a CSV holds the channels that the map is zoomed to", () =>
  visit("site.html", async (page) => {
    await page.locator("#band image").scrollIntoViewIfNeeded();
    const box = await page.locator("#band image").boundingBox();
    await page.mouse.move(box.x + (box.width * 2.5) / 32, box.y + box.height / 2);
    await page.mouse.down();
    await page.mouse.move(box.x + (box.width * 4.5) / 32, box.y + box.height / 2);
    await page.mouse.up();

    for (const name of ["CSV by channel", "CSV over time"]) {
      const frequenciesHz = new Set(rows(await download(page, name)).map((row) => row.frequency_hz));
      assert.deepEqual([...frequenciesHz], ["100025000", "100037500", "100050000"], name);
    }
  }));

test("Go to opens only a channel that holds the frequency, and else offers the nearest", () =>
  visit("site.html", async (page) => {
    const goTo = async (mhz) => {
      await page.fill("#frequency", mhz);
      await page.press("#frequency", "Enter");
      return text(page, "#channel");
    };
    assert.match(await goTo("100.055"), /^Channel 100.050 MHz/);
    assert.match(await goTo("446"), /^Channel 100.050 MHz.* 446 MHz was not measured. The nearest channel is 100.3875/);
    await page.locator("#channel").getByRole("button", { name: "100.3875" }).click();
    assert.doesNotMatch(await text(page, "#channel"), /100.050|not measured/);
  }));

test("on a phone a table shows its main figure, says that it has more, and keeps its place and the focus", () =>
  visit(
    "site.html",
    async (page) => {
      const heading = (name) => page.locator("#channels").getByRole("button", { name, exact: false }).first();
      const scrolledPx = () => page.locator("#channels .scroller").evaluate((scroller) => scroller.scrollLeft);
      const isInSight = async (control) => {
        const { x, width } = await control.boundingBox();
        return x >= 0 && x + width <= 360;
      };
      await page.locator("#channels").getByText("Scroll sideways").waitFor();
      assert.ok(await isInSight(heading("Busy %")));

      await heading("Seen %").focus();
      const beforePx = await scrolledPx();
      await page.keyboard.press("Enter");
      await page.keyboard.press("Enter");

      assert.equal(await text(page, "#channels th[aria-sort=ascending] :focus"), "Seen %");
      assert.ok(beforePx > 100 && (await scrolledPx()) >= beforePx);
      assert.ok(await isInSight(page.locator("#channels tbody button").first()));
    },
    { viewport: { width: 360, height: 700 } },
  ));

test("a time is typed in the report's zone, also beyond a change of the clocks", () =>
  visit("site.html", async (page) => {
    await page.fill("#complaint-from", "2026-04-02T14:00");
    await page.fill("#complaint-to", "2026-04-02T15:00");
    await page.getByRole("button", { name: "Add this time" }).click();
    // Berlin is two hours ahead from 29 March.
    assert.match(await text(page, "#complaint"), /--complaint 2026-04-02T12:00:00Z\/2026-04-02T13:00:00Z/);
  }));

test("a step that was barely observed is not drawn as solid", () => {
  edgeocc("report", "--data", "data", "--out", "days.html", "--resolution", "6h", "--from", "2026-03-16T05:00Z");
  return visit("days.html", async (page) => {
    // Of the first step only 05:00 to 06:00 is in the period. The second is half observed.
    for (const part of ["#band", "#channel"]) {
      const whole = await page.locator(`${part} svg:has(.thin) [aria-label=rule] line`).boundingBox();
      const veil = await page.locator(`${part} .thin rect`).boundingBox();
      assert.equal(Math.round((8 * veil.width) / whole.width), 1);
      assert.match(await text(page, part), /observed for less than half the step/);
    }
  });
});

test("the table sorts", () =>
  visit("site.html", async (page) => {
    await page.locator("#channels").getByRole("button", { name: "Busy %" }).click();
    assert.deepEqual((await page.locator("#channels tbody td:first-child").allInnerTexts()).slice(0, 2), [
      "100.0625",
      "100.025",
    ]);
  }));

test("the complaint view sets the times complained of against the others, in the report's zone", async () => {
  const expected =
    /was busy 100.0 % of the time, which is more than the 20.0 % at other times.*Times complained of 60 min 100.0 \S+ – \S+ 20.0 80.0 Same hours, other days 60 min 20.0/;
  await visit("site.html", async (page) => {
    await page.fill("#complaint-from", "2026-03-17T14:00");
    await page.fill("#complaint-to", "2026-03-17T15:00");
    await page.getByRole("button", { name: "Add this time" }).click();
    assert.match(await text(page, "#complaint"), expected);
  });
  edgeocc(
    "report",
    "--data",
    "data",
    "--out",
    "asked.html",
    "--channel",
    "100.025M",
    "--complaint",
    "2026-03-17T13:00Z/60m",
  );
  await visit("asked.html", async (page) => assert.match(await text(page, "#complaint"), expected));
  edgeocc(
    "report",
    "--data",
    "data",
    "--out",
    "gap.html",
    "--channel",
    "100.025M",
    "--complaint",
    "2026-03-16T07:00Z/60m",
  );
  await visit("gap.html", async (page) =>
    assert.match(await text(page, "#complaint"), /not observed at the times complained of/),
  );
});

const fm = inRepository("../shared/data/rtl_power/fm_90-103M_2h_cropped.csv.gz");
test(
  "the real two-hour FM log draws, with the expected count",
  { skip: !existsSync(fm) && "The real recordings are not in ../shared/data." },
  async () => {
    edgeocc("analyze", fm, "--threshold", "-20", "--report", "fm.html");
    await visit("fm.html", async (page) =>
      assert.match(
        await text(page, "#findings"),
        new RegExp(`2,460 channels .* busy ${((100 * 84544) / 1771200).toFixed(1)} %`),
      ),
    );
  },
);
