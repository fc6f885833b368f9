import { controls, el, fill, note, section, table } from "../dom";
import { Find } from "./find";
import { shortTime, type Alert } from "./model";

const MOST_RAISED = 200;
const MOST_PAST = 100;

function showAlerts(alerts: Alert[], into: HTMLElement, isNarrowed: boolean): void {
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
    raised.length === 0
      ? note(isNarrowed ? "None that matches is raised." : "None is raised.")
      : rows(raised.slice(0, MOST_RAISED)),
    raised.length > MOST_RAISED && note(`${raised.length - MOST_RAISED} more are raised; api/v1/alerts has them all.`),
    past.length > 0 && el("h3", {}, "Earlier"),
    past.length > 0 && rows(past),
  );
}

export class AlertList {
  private readonly find = new Find("node, kind or words");
  private readonly body = el("div");

  readonly element = section("alerts", "Alerts", controls(this.find.element), this.body);

  show(alerts: Alert[]): void {
    const found = this.find.narrow(alerts, (alert) => [alert.node, alert.kind, alert.band, alert.message]);
    showAlerts(found, this.body, found.length < alerts.length);
  }
}
