import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually, text, visit, write } from "./harness.js";
import { serve } from "./servers.js";

/** Of the waterfall, at a share of its width. */
const newestPixel = (page, share) =>
  page.locator("#live .chart").evaluate(async (charts, x) => {
    const { Image, OffscreenCanvas } = charts.ownerDocument.defaultView;
    const image = Object.assign(new Image(), { src: charts.querySelector("image").href.baseVal });
    await image.decode();
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    return [...canvas.getImageData(x * image.width, 0, 1, 1).data];
  }, share);

const shows = (page, selector, pattern) => eventually(async () => assert.match(await text(page, selector), pattern));

test("the demo's page shows health, live levels and the stored records, and says when the node is gone", async (context) => {
  const { url, stop } = await serve(context, (listen) => ["demo", "--serve", "--listen", listen]);
  await visit(url, async (page, problems) => {
    await shows(page, "#live .tiles", /Receiver ✓ measuring Overload ✓ none Clock .* Uplink ✓ off .* Disk . [\d.]+ GB/);
    const drawn = await page.locator("#live .chart").innerHTML();
    await page.waitForFunction(([chart, before]) => chart.innerHTML !== before, [await page.$("#live .chart"), drawn]);
    await page.getByLabel("Stored records").selectOption("Everything");
    await page.getByText(/^Over 48(\.\d)? h, \d+ of the 16 channels/).waitFor();
    assert.deepEqual(problems, []);

    await stop();
    await page.getByText("The node does not answer").waitFor();
    assert.match(await text(page, "#live .tiles"), /^Receiver not known Last: measuring/);
    assert.equal(await page.locator(".tile.good").count(), 0);
    assert.equal((await newestPixel(page, 0.5))[3], 0, "a node that is gone looks idle");
    problems.length = 0;
  });
});

test("a new node's page waits for the first record, behind its password", async (context) => {
  const config = (listen) =>
    `[node]\nid = "n"\ndata_dir = "new"\n[receiver]\nsource = "simulator"\nsample_rate = "250k"\n[measurement]\ninterval = "4s"\n` +
    `[[band]]\npreset = "PMR446"\n[web]\nlisten = "${listen}"\npassword = "long enough"\n`;
  const { url } = await serve(context, (listen) => ["run", "--config", write("node.toml", config(listen))]);
  await visit(url, (page) => shows(page, "#findings", /446.13125 MHz \(PMR 11\)/), {
    httpCredentials: { username: "me", password: "long enough" },
  });
});

const simulated = (name, interval, band) => (listen) => [
  "run",
  "--config",
  write(
    `${name}.toml`,
    `[node]\nid = "n"\ndata_dir = "${name}"\n[receiver]\nsource = "simulator"\nsample_rate = "250k"\n` +
      `[measurement]\ninterval = "${interval}"\n[[band]]\npreset = "PMR446"\n${band}\n[web]\nlisten = "${listen}"\n`,
  ),
];

test("an installer's phone shows the stuck carrier at once, and can aim at it", async (context) => {
  const { url } = await serve(context, simulated("aiming", "60m", ""));
  const onPhone = { ready: "#signals button", viewport: { width: 390, height: 800 } };
  await visit(
    url,
    async (page) => {
      // The simulator's carrier is on PMR 11 at -45 dBFS, and nothing is on PMR 15.
      await eventually(async () => {
        const [busy, idle] = [await newestPixel(page, 10.5 / 16), await newestPixel(page, 14.5 / 16)];
        assert.ok(busy[0] < 160 && busy[3] === 255 && idle[0] > 140 && idle[3] === 255, `${busy} / ${idle}`);
      });
      await page
        .locator("#signals")
        .getByRole("button", { name: /446\.131/ })
        .click();
      await shows(page, "#aimed", /446\.131\d MHz −4[3-7]\.\d dBFS/);
      const box = await page.evaluate('document.querySelector("#live image").getBoundingClientRect().toJSON()');
      await page.mouse.click(box.x + (box.width * 14.5) / 16, box.y + 20);
      await shows(page, "#aimed", /446\.181\d MHz −(5[5-9]|6\d)\.\d dBFS/);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 390);
    },
    onPhone,
  );
});

test("the node's page marks recorded emitters, shows an alert, and takes a complaint", async (context) => {
  const { url } = await serve(context, simulated("asking", "2s", "alert_over_pct = 95"));
  await visit(url, async (page) => {
    await page.getByRole("button", { name: /▼ 446\.131/ }).waitFor();
    await page.locator(".tile", { hasText: /Alert.*occupancy.*PMR446/ }).waitFor();

    await page.fill("#complaint-to", new Date(Date.now() + 120_000).toISOString().slice(0, 16));
    await page.getByRole("button", { name: "Add this time" }).click();
    await page.getByRole("link", { name: "Find the cause" }).click();
    assert.match(await text(page, "#causes"), /complaint on 446\.\d+ MHz/);
  });
});
