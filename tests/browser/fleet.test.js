import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import { after, test } from "node:test";
import { binary, eventually, inRepository, rows, text, visit } from "./harness.js";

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
const SEVEN_SITES = ".site[data-node]:not(.gap) >> nth=6";
const HOUR_MS = 3_600_000;
const iso = (ms) => new Date(ms).toISOString().replace(".000", "");
const startedUtc = iso(5000 * Math.ceil(Date.now() / 5000));
const open = (page, view) => page.getByRole("navigation").getByRole("link", { name: view }).click();
const onFirstScreen = (work, options) => visit(url, work, { ready: "#attention :is(.concerns, .calm)", ...options });
const onFleet = (work, options) =>
  onFirstScreen(async (page, problems) => {
    await open(page, "Map");
    await page.waitForSelector(SEVEN_SITES);
    await work(page, problems);
  }, options);

const until = (condition) => eventually(async () => assert.ok(await condition(), `Waited in vain for ${condition}`));

const isMeasuring = (node) => node.last_record_utc >= startedUtc && node.backlog === "0";
await until(async () => (await csv("nodes?")).filter(isMeasuring).length === 7);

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
    await open(page, "Alerts");
    await page
      .locator("#alerts tr", { hasText: /ch-basel.*occupancy.*raised.*PMR446: occupancy is over 95 %/ })
      .waitFor();

    await open(page, "Map");
    await page.getByLabel("or channel (MHz)").fill("100");
    await page.getByRole("button", { name: "Show", exact: true }).click();
    await page.locator(".site.gap").nth(6).waitFor();
    await open(page, "Nodes");
    assert.match(await text(page, "#nodes tr:has-text('ch-bern')"), /online .* [\d.]+ /);
    await page.locator("#nodes tr:has-text('ch-zurich')").getByRole("link", { name: "week" }).click();
    await page.waitForSelector("#band image");
    assert.match(await text(page, "h1"), /Zürich/);
  }));

test("an emitter is shown at each site, and levels in dBFS are not ranked", () =>
  onFleet(async (page) => {
    await page.getByLabel("or channel (MHz)").fill("446.13125");
    await page.getByRole("button", { name: "Show", exact: true }).click();
    await open(page, "Emitters");
    await page.locator("#heard-at h3", { hasText: /446\.131\d MHz/ }).waitFor();
    // Basel's stuck carrier fades by up to 1.5 dB around -45 dBFS, and Bern has nothing on that channel.
    assert.match(await text(page, "#heard-at tr:has-text('ch-basel')"), /−4[3-6]\.\d dBFS (100\.0|>?99\.\d)/);
    assert.match(await text(page, "#heard-at tr:has-text('ch-bern')"), /not heard/);
    assert.doesNotMatch(await text(page, "#heard-at"), /Field strength/);
  }));

test("the demo has two weeks of simulated history, with the simulator's daily pattern and a gap", async () => {
  const toMs = HOUR_MS * Math.floor(Date.parse(startedUtc) / HOUR_MS - 1);
  const period = `from=${iso(toMs - 334 * HOUR_MS)}&to=${iso(toMs)}`;
  const hours = await csv(`compare?frequency=446.00625M&nodes=ch-basel&resolution=60m&${period}`);
  const observed = hours.filter((hour) => hour.occupancy_pct !== "");
  const meanPctAt = (time) => {
    const those = observed.filter((hour) => hour.start_utc.includes(time));
    return those.reduce((sum, hour) => sum + Number(hour.occupancy_pct), 0) / those.length;
  };

  assert.equal(hours.length - observed.length, 9);
  assert.ok(observed.every((hour) => hour.flags.includes("simulated")));
  // The offices' duty is 2 % at night, and 60 % from 10:00 to 11:00. Some 3,000 transmissions give ±1 point.
  assert.ok(Math.abs(meanPctAt("T01:00") - 2) < 2);
  assert.ok(Math.abs(meanPctAt("T10:00") - 59) < 5);
});

test("an alert on the first screen leads to its band and site, and no emitters are asked for", () =>
  onFirstScreen(async (page) => {
    const asked = [];
    page.on("request", (request) => asked.push(request.url()));
    await page.reload();
    await page.locator("#news a", { hasText: /occupancy.*ch-basel/ }).click();
    await page.locator("#compare svg").getByText("ch-basel").waitFor();

    assert.equal(await page.locator("#compare input:checked").count(), 1);
    assert.match(await text(page, "#occupancy [role=status]"), /^PMR446, /);
    assert.ok(!asked.some((address) => address.includes("/emitters")));
  }));

test("the slider goes by whole hours from the keyboard, and its link, Back and Forward show the same", () =>
  onFleet(async (page) => {
    const caption = (pattern) => page.locator("#occupancy [role=status]", { hasText: pattern }).waitFor();
    await page.getByLabel("or channel (MHz)").fill("446.00625");
    await page.getByLabel("Period").selectOption("1 hour");
    await caption(/^446.00625 MHz, \S+ \d\d:00:00 UTC to now/);
    await page.getByRole("slider", { name: "Time" }).focus();
    await page.keyboard.press("Home");
    await page.keyboard.press("ArrowRight");
    await page.keyboard.press("ArrowRight");
    const reading = await page.getByRole("slider").getAttribute("aria-valuetext");
    const [, day, time] = /^until (\S+) (\d\d:00) UTC$/.exec(reading);
    const past = new RegExp(`^446.00625 MHz, .* to ${day} ${time}:00 UTC`);
    await caption(past);

    const toMs = Date.parse(`${day}T${time}Z`);
    const hoursAgo = (Date.now() - toMs) / HOUR_MS;
    assert.ok(hoursAgo >= 333 && hoursAgo < 334.1, `${hoursAgo} hours ago`);
    const [basel] = await csv(`map?frequency=446.00625M&nodes=ch-basel&from=${iso(toMs - HOUR_MS)}&to=${iso(toMs)}`);
    const figure = await text(page, ".site[data-node=ch-basel]");
    assert.ok(basel.occupancy_pct !== "" && Math.abs(parseFloat(figure) - basel.occupancy_pct) <= 0.051, figure);

    const shared = page.url();
    await page.goBack();
    await caption(/UTC to now/);
    await page.goForward();
    await caption(past);
    await page.goto("about:blank");
    await page.goto(shared);
    await caption(past);
    assert.equal(await text(page, ".site[data-node=ch-basel]"), figure);
    assert.equal(await page.getByRole("slider").getAttribute("aria-valuetext"), reading);
  }));

test("the compared sites, the emitter and a filter are in the link, and a damaged link says so", () =>
  onFirstScreen(async (page) => {
    await page.goto(`${url}?band=PMR446&period=365d&compare=fr-belfort,gone#map`);
    await page.locator("#compare svg").getByText("fr-belfort").waitFor();
    await page.locator("#compare").getByLabel("ch-bern").click();
    await page.waitForURL(/compare=fr-belfort,ch-bern/);

    await page.goto(`${url}?band=PMR446&period=1h#emitters`);
    const third = page.locator("#emitters tbody button").nth(2);
    const title = page.locator("#heard-at h3", { hasText: (await third.innerText()).slice(0, -1) });
    await third.click();
    await page.reload();
    await title.waitFor();

    await open(page, "Nodes");
    await page.getByLabel("Find").locator("visible=true").pressSequentially("de-");
    await page.reload();
    await page.waitForSelector("#nodes table");
    assert.equal(await page.locator("#nodes tbody tr").count(), 2);
    await page.goBack();
    await page.locator("#nodes tbody tr").nth(6).waitFor();

    await page.goto(`${url}?band=%3Cb%3E&mhz=1e999&period=9y&to=2026-13-45T00:00Z&threshold=%ZZ&unit=V#map`);
    await page.getByText("could not be used: period, to, band, mhz, threshold, unit.").waitFor();
    await page.waitForSelector(SEVEN_SITES);
  }));

test("the plan form shows the hops and revisit time, and a name stays text in the TOML", () =>
  onFirstScreen(async (page) => {
    const name = 'a "b" \\ <img src=x> \x7f [schedule]';
    const band = page.locator("fieldset.band");
    const tiles = (pattern) => page.locator("#preview:not(.outdated) .tiles", { hasText: pattern }).waitFor();
    await open(page, "Plans");
    await tiles(/Channels16Hops1Revisit/);

    await band.getByLabel("Kind").selectOption("Raster of channels");
    await band.getByLabel("First (MHz)").fill("150");
    await band.getByLabel("Last (MHz)").fill("155");
    await page.getByText('Fill in "Step (kHz)"').waitFor();
    await band.getByLabel("Step (kHz)").fill("25");
    await band.getByLabel("Name").fill(name);
    await band.getByLabel("Alert over (%)").fill("60");
    await page.getByLabel("Interval").selectOption("5m");
    await page.getByLabel("Gain (dB)").fill(".5");
    // 5 MHz in spans of under 2 MHz. Each hop has 50 ms to retune, 4 ms to settle, and a few to observe.
    await tiles(/Channels201Hops3Revisit time(19|20)\d(\.\d+)? ms/);
    assert.match(await text(page, "#preview .note"), /usual for an RTL-SDR.*50 ms to retune \(a cautious guess\)/);

    // At this node's 250 kHz, a hop spans 200 kHz, which is eight channels.
    await page.locator("#plans").getByLabel("Send to").selectOption("ch-bern");
    await tiles(/Channels201Hops26Revisit/);
    await page.getByText("List the hops").click();
    assert.equal(await page.locator("#preview td:last-child").first().textContent(), name);

    await page.getByText("TOML", { exact: true }).click();
    const toml = page.getByRole("textbox", { name: "Plan" });
    assert.match(await toml.inputValue(), /interval = "5m"\n\n\[receiver\]\ngain_db = 0.5\n.*alert_over_pct = 60$/s);
    await toml.fill('[[band]]\nfrequency = "446.5M"\nbandwidth = "25k"');
    await tiles(/Channels1Hops1Revisit/);
    await page.getByRole("button", { name: "go back to the form" }).click();
    await tiles(/Channels201Hops26Revisit/);
  }));

test("the plan log is fetched again after a failure", () =>
  onFirstScreen(async (page, problems) => {
    await page.route("**/api/v1/plans", (route) => route.abort(), { times: 1 });
    await open(page, "Plans");
    await page.getByText("The plans could not be read").waitFor();
    await page.getByText("None has been sent").waitFor();
    problems.length = 0;
  }));

test("a plan goes from the page to a node's next record, and a bad one is refused with its reason", () =>
  onFirstScreen(async (page, problems) => {
    await open(page, "Plans");
    await page.getByText("Revisit time", { exact: true }).waitFor();
    await page.getByText("TOML", { exact: true }).click();
    const send = async (toml) => {
      await page.getByRole("textbox", { name: "Plan" }).fill(toml);
      await page.locator("#plans").getByLabel("Send to").selectOption("de-konstanz");
      await page.getByRole("button", { name: "Send plan" }).click();
    };
    const planned = async () =>
      (await csv(`export?node=de-konstanz&per=interval&from=${startedUtc}`)).filter(
        (row) => row.frequency_hz === "446500000" && row.threshold_db === "-47",
      );

    await send(
      '[[band]]\nname = "<img src=x onerror=alert(1)>"\nfrequency = "446.5M"\nbandwidth = "25k"\nthreshold_db = -47',
    );
    await page.locator("#plans").getByText("1 applied").waitFor();
    await until(async () => (await planned()).length > 0);
    const [first] = await planned(),
      before = (await csv(`export?node=de-konstanz&per=interval&from=${startedUtc}&to=${first.start_utc}`)).at(-1);
    assert.equal(Date.parse(first.start_utc) - Date.parse(before.start_utc), 5000);
    await open(page, "Map");
    await page.locator("#question option", { hasText: "<img src=x" }).waitFor({ state: "attached" });
    await open(page, "Plans");

    const bad = '[[band]]\npreset = "PMR447"';
    await send(bad);
    await page.getByText(/^Nothing was sent: .*line 2: .*Did you mean PMR446/).waitFor();
    assert.equal((await (await fetch(`${url}api/v1/plans`)).json()).length, 1);

    // A program may send it all the same, and the node then refuses it.
    const body = JSON.stringify({ toml: bad, nodes: ["de-konstanz"] });
    await fetch(`${url}api/v1/plans`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
    await page
      .locator("#plans")
      .getByText(/de-konstanz: plan, line 2: .*PMR446/)
      .waitFor();
    await page.locator("#preview", { hasText: /line 2: .*Did you mean PMR446/ }).waitFor();
    assert.match(problems.splice(0).join(), /^(Failed to load resource[^,]*400[^,]*,?)+$/);
    await open(page, "Today");
    // The faults of a busy machine rank higher, and may fill the first lines.
    for (const more of await page.locator("#attention button").all()) await more.click();
    await page.locator("#attention li", { hasText: /plan refused.*de-konstanz.*PMR447/ }).waitFor();
    const measured = (await planned()).length;
    await until(async () => (await planned()).length > measured);
  }));

test("every view fits a phone", () =>
  onFirstScreen(
    async (page) => {
      const drawn = {
        Map: "#compare svg",
        Emitters: "#heard-at table",
        Nodes: "#nodes table",
        Alerts: "#alerts table",
        Plans: "#preview .tiles",
        Today: "#attention li",
      };
      for (const [view, selector] of Object.entries(drawn)) {
        await open(page, view);
        await page.waitForSelector(selector);
        assert.equal(await page.locator("html").evaluate((root) => root.scrollWidth), 390, view);
      }
    },
    { viewport: { width: 390, height: 800 } },
  ));

test("an update is sent from the page, and each node's answer shows there and on the first screen", () =>
  onFirstScreen(async (page, problems) => {
    const send = async (buffer) => {
      await page.getByLabel("Bundle").setInputFiles({ name: "edgeocc.raucb", mimeType: "", buffer });
      await page.locator("#updates").getByLabel("Send to").selectOption({ label: "group all" });
      await page.getByRole("button", { name: "Send update" }).click();
    };
    await open(page, "Updates");
    await page.getByText("None has been sent.", { exact: true }).waitFor();
    await send(Buffer.from("holiday photo"));
    await page.getByText(/^Nothing was sent: The file is not an update bundle/).waitFor();
    assert.match(problems.pop(), /400/);

    // Larger than any other request may be. It ends as a bundle does: a manifest, and that one's length.
    const bundle = Buffer.alloc(3_000_000);
    bundle.write("hsqs");
    bundle.write("[update]\nversion=20261201.5\n", bundle.length - 100);
    bundle.writeBigUInt64BE(200n, bundle.length - 8);
    await send(bundle.subarray(0, 2_000_000));
    await page.getByText(/^Nothing was sent: The file was cut short/).waitFor();
    assert.match(problems.pop(), /400/);
    assert.deepEqual(await (await fetch(`${url}api/v1/updates`)).json(), []);

    await send(bundle);
    await page.getByText("Version 20261201.5 is on its way to 7 nodes.").waitFor();
    await page.locator("#update-log tr", { hasText: /20261201.5.*7 refused/ }).waitFor();
    await page.locator("#update-nodes tr", { hasText: /ch-bern.*refused.*no system slots/ }).waitFor();
    await open(page, "Today");
    for (const more of await page.locator("#attention button").all()) await more.click();
    await page.locator("#attention").getByText("update refused").waitFor();
  }));
