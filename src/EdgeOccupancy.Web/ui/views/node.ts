import type { Levels } from "../data/liveLevels";
import { get, RefusalError } from "../data/server";
import { el, fill } from "../dom";
import { alertTiles, health, unknownHealth, type Status } from "./health";
import { LiveView } from "./live";
import { StoredRecords } from "./stored";

const POLL_MS = 1000;
const TIMEOUT_MS = 5000;

function explain(error: unknown): string {
  if (!(error instanceof RefusalError)) return "The node does not answer. What is shown here is old.";
  if (error.status === 401) return "The node no longer takes your password. Load the page again to log in.";
  return `The node answers with an error, so what is shown here is old: ${error.message}`;
}

/** The node's own page: how it is doing now, and the report of what it has stored. */
export function showNode(into: HTMLElement): void {
  const title = el("h1");
  const alarm = el("p", { className: "changed", hidden: true, role: "alert" });
  const tiles = el("div", { className: "tiles" });
  const alerts = el("div", { className: "tiles" });
  const chart = new LiveView();
  const stored = new StoredRecords();
  let latest: Status | undefined;

  const show = (status: Status, levels: Levels) => {
    latest = status;
    title.textContent = status.node;
    alarm.hidden = true;
    fill(tiles, ...health(status));
    fill(alerts, ...alertTiles(status));
    chart.show(levels);
    stored.follow(status);
  };
  const showFailure = (error: unknown) => {
    alarm.textContent = explain(error);
    alarm.hidden = false;
    if (latest) fill(tiles, ...unknownHealth(latest));
    chart.show(null);
  };
  const poll = async () => {
    const answers = Promise.all([get<Status>("api/v1/status", TIMEOUT_MS), get<Levels>("api/v1/live", TIMEOUT_MS)]);
    try {
      await answers.then(([status, levels]) => show(status, levels), showFailure);
    } finally {
      setTimeout(() => void poll(), POLL_MS);
    }
  };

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
    stored.element,
  );
  void poll();
}
