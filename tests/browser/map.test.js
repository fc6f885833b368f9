// The fleet's map, for a node that was moved. The hub is real, and its fleet is made up.
import assert from "node:assert/strict";
import { test } from "node:test";
import { text, visit } from "./harness.js";
import { loneHub, member, pretend } from "./servers.js";

const url = await loneHub();
const bands = [{ name: "PMR446", first_hz: 446_006_250, last_hz: 446_193_750 }];
const figures = { occupancy_pct: 40, covered_pct: 100, bandwidth_hz: 12_500, threshold_db: null, level_max_db: null };
const vanAt = (latitudeDeg, flags = []) => ({
  node: "van",
  latitude_deg: latitudeDeg,
  longitude_deg: latitudeDeg && 5,
  flags,
  ...figures,
});

test("the map follows a node to where it stood, and says why a period with a move has no place", () =>
  visit(
    url,
    async (page) => {
      let van = vanAt(50);
      const show = (period) => page.goto(`${url}?band=PMR446&period=${period}#map`);
      await page.route("**/api/v1/map?*", (route) => route.fulfill({ json: [van] }));
      await page.route("**/api/v1/compare?*", (route) => route.fulfill({ json: [] }));
      await pretend(page, { overview: { bands }, nodes: [member("van")] });
      await show("1h");
      const before = await page.locator(".site").boundingBox();

      van = { ...vanAt(40), occupancy_pct: 70 };
      await page.getByLabel("Period").selectOption("6h");
      const after = await page.locator(".site", { hasText: "70" }).boundingBox();
      assert.ok(Math.abs(after.y - before.y) < 2, `The site went from ${before.y} to ${after.y}.`);

      van = vanAt(null, ["moved"]);
      await page.getByLabel("Period").selectOption("24h");
      await page.getByText("moved in this period: van").waitFor();
      assert.equal(await page.locator(".site").count(), 0);
      assert.doesNotMatch(await text(page, "#occupancy"), /want of latitude/);
    },
    { ready: "#attention li" },
  ));
