import type { Levels } from "../data/liveLevels";
import { get } from "../data/server";
import { button, controls, el, fill, labelled, note, select } from "../dom";
import { duration } from "../format";
import type { Report } from "../model";
import { alertTiles, health, type Status } from "./health";
import { LiveView } from "./live";
import { showReport } from "./report";

const POLL_MS = 1000;
const PERIODS: [name: string, days: number][] = [
  ["Last 24 hours", 1],
  ["Last 7 days", 7],
  ["Last 28 days", 28],
  ["Everything", Infinity],
];

/** By the node's clock, which stamped the records, even if it is wrong. */
function periodQuery(status: Status, days: number): string {
  if (!Number.isFinite(days)) return "";
  const fromMs = Date.parse(status.time_utc) - 1000 * (days * 86400 + status.interval_s);
  return `?from=${new Date(fromMs).toISOString()}`;
}

/** The node's own page: how it is doing now, and the report of what it has stored. */
export function showNode(into: HTMLElement): void {
  const title = el("h1");
  const alarm = el("p", { className: "changed", hidden: true, role: "alert" });
  const tiles = el("div", { className: "tiles" });
  const alerts = el("div", { className: "tiles" });
  const chart = new LiveView();
  const stored = el("div", { id: "stored" });
  const file = el("a", { download: "report.html" }, "Save as a report");
  let status: Status | undefined;
  let days = 1;
  let loads = 0;
  let isEmpty = false;

  const load = async () => {
    if (!status) return;
    const query = periodQuery(status, days);
    loads++;
    const turn = loads;
    file.href = `report.html${query}`;
    fill(stored, note("Reading the records…"));
    try {
      const report = await get<Report | null>(`page/report${query}`, 600_000);
      if (turn !== loads) return;
      isEmpty = report === null;
      file.hidden = isEmpty;
      if (report) await showReport(report, stored, () => file.href);
      else
        fill(
          stored,
          note(`There are no records in this period yet. One is stored every ${duration(status.interval_s)}.`),
        );
    } catch (error) {
      fill(stored, el("p", { className: "changed" }, `The records could not be read: ${(error as Error).message}`));
    }
  };
  const poll = async () => {
    try {
      const before = status;
      const [now, levels] = await Promise.all([get<Status>("api/v1/status", 5000), get<Levels>("api/v1/live", 5000)]);
      status = now;
      title.textContent = now.node;
      fill(tiles, ...health(now));
      fill(alerts, ...alertTiles(now));
      chart.show(levels);
      alarm.hidden = true;
      if (!before || (isEmpty && before.last_record_utc !== now.last_record_utc)) void load();
    } catch {
      alarm.textContent = "The node does not answer. What is shown here is old.";
      alarm.hidden = false;
      chart.show(null);
    }
    setTimeout(() => void poll(), POLL_MS);
  };

  const choosePeriod = (index: number) => {
    days = PERIODS[index]?.[1] ?? 1;
    void load();
  };
  const periodNames = PERIODS.map(([name]) => name);
  fill(
    into,
    el(
      "div",
      { id: "live", className: "unprinted" },
      el("header", {}, el("p", { className: "kicker" }, "edgeocc node"), title),
      alarm,
      tiles,
      chart.element,
      // Under the chart, which must not jump while an antenna is aimed by it.
      alerts,
    ),
    controls(
      labelled("Stored records", select(periodNames, 0, choosePeriod)),
      button("Refresh", () => void load()),
      file,
    ),
    stored,
  );
  void poll();
}
