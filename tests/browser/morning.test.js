import assert from "node:assert/strict";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { edgeocc, text, visit } from "./harness.js";
import { alert, hoursAgo, listening, loneHub, member, pretend } from "./servers.js";

const HOSTILE = "<img src=x onerror=alert(1)>";
const TILE = `<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">
<path d="M0 0h255v255H0z" fill="#cdb"/></svg>`;

const tileRequests = [];
let hasTiles = true;
const tileServer = createServer((request, response) => {
  tileRequests.push(request.url);
  response.writeHead(hasTiles ? 200 : 404, { "Content-Type": "image/svg+xml", "Cache-Control": "no-store" });
  response.end(hasTiles ? TILE : "");
});
const tileOrigin = `http://127.0.0.1:${await listening(tileServer)}`;

after(() => tileServer.close());
const url = await loneHub(`tiles = "${tileOrigin}/{z}/{x}/{y}.svg?key=k1"\ntiles_attribution = "© Tiles ${HOSTILE}"`);

const onHub = (work) => visit(url, work, { ready: "#attention li" });
const lines = async (page, id) =>
  (await page.locator(`#${id} li`).allInnerTexts()).map((each) => each.replace(/\s+/g, " "));

test("a hub without its broker says so first, and offers no sign-out without a login", () =>
  onHub(async (page) => {
    assert.match(await text(page, "#attention li"), /^not collecting This hub .*(broker|Cannot collect)/);
    assert.equal(await page.getByRole("button", { name: "Sign out" }).count(), 0);
  }));

test("troubles are ranked and lead to their place, and the news is that of one day", () =>
  onHub(async (page) => {
    await pretend(page, {
      nodes: [
        member("thin", { covered_pct: 40 }),
        member("paused", { covered_pct: 5, next_campaign_utc: hoursAgo(-5) }),
        member("stubborn", { plan_state: "reverted", plan_reason: HOSTILE }),
        member("gone", { state: "offline", covered_pct: 10 }),
        member("mute", { state: "silent" }),
        member("well"),
      ],
      alerts: [
        alert("well", "activity", 1, { standing: 0, state: "cleared" }),
        alert("well", "activity", 2, { standing: 0 }),
        alert("well", "new_emitter", 3, { standing: 0 }),
        alert("well", "activity", 4, { standing: 0 }),
        alert("mute", "silent", 5),
        alert("thin", "overload", 6),
        alert("(hub)", "disk_full", 7),
        alert("well", "occupancy", 30),
      ],
    });

    const attention = await lines(page, "attention");
    assert.deepEqual(
      attention.map((line) => /^.*?(This hub|mute|gone|thin|stubborn|well)/.exec(line)[0]),
      [
        "disk full This hub",
        "silent mute",
        "offline gone",
        "overload thin",
        "plan reverted stubborn",
        "occupancy well",
        "poor coverage thin",
      ],
    );
    assert.ok(attention[4].endsWith(HOSTILE));
    assert.match((await lines(page, "news")).join("|"), /^activity well Why. 2 times[^|]*\|new emitter well[^|]*$/);

    await page.getByRole("link", { name: "disk full" }).click();
    assert.match(await text(page, "#alerts tbody"), /^\S+ \S+ \(hub\) disk_full raised Why.$/);
    await page.goBack();
    await page.getByRole("link", { name: "offline" }).click();
    assert.deepEqual(await page.locator("#nodes tbody b").allInnerTexts(), ["gone"]);
  }));

test("one fault at many nodes is one line, and a fleet that is well says so", () =>
  onHub(async (page) => {
    await pretend(page, { alerts: ["a", "b", "c", "d", "e"].map((node) => alert(node, "clock", 1)) });
    assert.match((await lines(page, "attention")).join("|"), /^clock 5 nodes a, b, c and 2 more[^|]*$/);

    await pretend(page, { nodes: [member("well")] });

    assert.equal(await text(page, "#attention .calm"), "Nothing needs attention.");
    assert.equal(await text(page, "#news .calm"), "No node has reported anything new.");
  }));

test("signing out posts JSON and loads the first page, and a lapsed login reloads the page", () =>
  onHub(async (page, problems) => {
    await pretend(page, { overview: { may_sign_out: true } });
    await page.route("**/logout", (route) => route.fulfill({ status: 204 }));
    await page.getByRole("link", { name: "Nodes" }).click();
    const [request] = await Promise.all([
      page.waitForRequest("**/logout"),
      page.waitForEvent("load"),
      page.getByRole("button", { name: "Sign out" }).click(),
    ]);
    assert.deepEqual(
      [request.method(), request.headers()["content-type"], request.postData(), page.url()],
      ["POST", "application/json", "{}", url],
    );

    await page.route("**/api/v1/plans", (route) => route.fulfill({ status: 401, json: { error: "Log in." } }));
    await page.route(url, (route) => route.fulfill({ contentType: "text/html", body: "<h1>The login page</h1>" }));
    await page.getByRole("link", { name: "Plans" }).click();
    await page.getByText("The login page").waitFor();
    assert.equal(page.url(), `${url}#plans`);
    problems.length = 0;
  }));

test("tiles come from the server that is set, with its credit as text, and their failure is told", () =>
  onHub(async (page, problems) => {
    await page.getByRole("link", { name: "Map" }).click();
    await page.waitForSelector(".leaflet-tile-loaded");

    assert.equal(
      await page
        .locator(".leaflet-tile-loaded")
        .first()
        .evaluate((tile) => tile.naturalWidth),
      256,
    );
    assert.match(tileRequests[0], /^\/2\/[0-3]\/[0-3]\.svg\?key=k1$/);
    assert.ok((await text(page, ".leaflet-control-attribution")).endsWith(`© Tiles ${HOSTILE}`));
    assert.deepEqual(
      problems.filter((problem) => !problem.startsWith(tileOrigin)),
      [],
    );

    hasTiles = false;
    await page.getByRole("button", { name: "Zoom in" }).click();
    await page.getByText("The tile server gave no tiles").waitFor();

    await pretend(page, { overview: { tiles: `${tileOrigin}/{z}/{x}/{y}.svg?key={apikey}` } });
    await page.getByText("{apikey}").waitFor();
    problems.length = 0;
  }));

test("a preview agrees with `edgeocc plan`, names a mistake, and sends nothing", async () => {
  const preview = async (body) => {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    return (await fetch(`${url}api/v1/plans/preview`, request)).json();
  };
  const airband = await preview({ toml: '[[band]]\npreset = "airband-25"' });
  const printed = /(\d+) channels in (\d+) hops. Expected revisit time: ([\d.]+) ms/.exec(
    edgeocc("plan", "--band", "airband-25"),
  );

  assert.deepEqual([airband.channels, airband.hops.length], [760, Number(printed[2])]);
  assert.ok(Math.abs(1000 * airband.revisit_s - printed[3]) < 1);
  assert.deepEqual((await preview({ toml: "" })).hops, []);
  assert.match((await preview({ toml: '[measurement]\ninterval = "7m"' })).error, /line 2: .*divides an hour/);
  assert.match((await preview({ toml: '[[band]]\nchannels = "list.csv"' })).error, /line 2: .*channels/);
  assert.match((await preview({ toml: "", group: "north" })).error, /no group "north"/);
  assert.match((await preview({})).error, /not a plan/);
  assert.deepEqual(await (await fetch(`${url}api/v1/plans`)).json(), []);
});
