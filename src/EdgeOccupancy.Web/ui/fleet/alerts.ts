import { el, fill, note, table } from "../dom";
import { shortTime, type Alert } from "./model";

const MOST_RAISED = 200;
const MOST_PAST = 15;

export function showAlerts(alerts: Alert[], into: HTMLElement): void {
  const raised = alerts.filter((alert) => alert.standing);
  // A new emitter is an event: that its alert was cleared says nothing.
  const isNews = (alert: Alert) => alert.kind !== "new_emitter" || alert.state === "raised";
  const past = alerts.filter((alert) => !alert.standing && isNews(alert)).slice(0, MOST_PAST);
  const rows = (some: Alert[]) =>
    table(
      ["Time", "Node", "Kind", "State", "Message"],
      some.map((alert) => [
        shortTime(alert.time_utc),
        alert.node,
        alert.kind,
        alert.state,
        alert.message ?? alert.band,
      ]),
    );
  fill(
    into,
    el("h2", {}, "Alerts"),
    raised.length === 0 ? note("None is raised.") : rows(raised.slice(0, MOST_RAISED)),
    raised.length > MOST_RAISED && note(`${raised.length - MOST_RAISED} more are raised; api/v1/alerts has them all.`),
    past.length > 0 && el("h3", {}, "Earlier"),
    past.length > 0 && rows(past),
  );
}
