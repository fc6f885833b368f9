import { el, section, type Content } from "../dom";
import { count, duration, fixed, mhz, span } from "../format";
import type { State } from "../state";

const MOST_LISTED = 6;

const listed = (items: string[]): string =>
  items.slice(0, MOST_LISTED).join("; ") +
  (items.length > MOST_LISTED ? `; and ${items.length - MOST_LISTED} more` : "");

function period({ report, zone }: State): string {
  const sameDay = zone.date(report.startS) === zone.date(report.endS),
    seconds = report.durationS < 600;
  return `${zone.date(report.startS)} ${zone.time(report.startS, seconds)} to ${sameDay ? "" : `${zone.date(report.endS)} `}${zone.time(report.endS, seconds)}`;
}

export function heading(state: State): HTMLElement {
  const { report } = state;
  return el(
    "header",
    {},
    el("p", { className: "kicker" }, "Frequency channel occupancy · ITU-R SM.1793"),
    el("h1", {}, report.site.name ?? listed(report.bands.map((band) => band.name))),
    el("p", { className: "period" }, `${period(state)} · all times in ${report.zone}`),
  );
}

export const findings = ({ report }: State): HTMLElement =>
  section("findings", "Findings", el("ul", {}, ...report.findings.map((text) => el("li", {}, text))));

export const cautions = ({ report }: State): HTMLElement =>
  section(
    "cautions",
    "Read with care",
    el(
      "ul",
      {},
      ...report.cautions.map((caution) =>
        el(
          "li",
          { className: caution.distorts ? "distorts" : "" },
          caution.text,
          caution.clause && el("span", { className: "clause" }, ` SM.1793\u00a0${caution.clause}`),
        ),
      ),
    ),
  );

/** The items of SM.1793 2.2 and 2.9.2. */
export function survey(state: State): HTMLElement {
  const { report } = state,
    { site, channels } = report;
  const degrees = (value: number, positive: string, negative: string) =>
    `${Math.abs(value).toFixed(5)}° ${value < 0 ? negative : positive}`;
  const threshold = span(
    channels.map((channel) => channel.thresholdDb),
    fixed,
  );
  const facts = (items: [string, Content][]) =>
    el(
      "dl",
      {},
      ...items.flatMap(([name, value]) => [
        el("dt", {}, name),
        el("dd", { className: value ? "" : "missing" }, value || "missing"),
      ]),
    );
  return el(
    "div",
    { className: "pair" },
    section(
      "site",
      "Site",
      facts([
        ["Location", site.name],
        [
          "Coordinates",
          site.latitudeDeg !== null &&
            site.longitudeDeg !== null &&
            `${degrees(site.latitudeDeg, "N", "S")}, ${degrees(site.longitudeDeg, "E", "W")}`,
        ],
        ["Antenna type", site.antenna],
        ["Antenna position", site.antennaPosition],
        ["Obstructions", site.obstructions],
        ["Equipment", listed([...report.nodes.map((node) => `node ${node}`), ...report.equipment])],
      ]),
    ),
    section(
      "measurement",
      "Measurement",
      facts([
        ["Period", `${period(state)} (${duration(report.durationS)})`],
        [
          "Frequencies",
          `${count(channels.length, "channel")}, ${span(
            channels.map((channel) => channel.frequencyHz),
            mhz,
          )} MHz`,
        ],
        [
          "Type of user",
          listed([...new Set(channels.map((channel) => channel.userType))].filter((type) => type !== null)),
        ],
        ["Threshold", threshold && `${threshold} ${channels[0]?.unit} (${report.thresholdRule})`],
        [
          "Busy hour",
          channels.some((channel) => channel.busyHour)
            ? `${span(
                channels.map((channel) => channel.busyHour?.pct ?? null),
                fixed,
              )} % by channel`
            : "none: no hour was more than half observed",
        ],
        [
          "Revisit time",
          span(
            channels.map((channel) => channel.revisitS),
            duration,
          ),
        ],
      ]),
    ),
  );
}
