import * as Plot from "@observablehq/plot";
import { figure, GAP, highest, isThin, percentAxis, plot, seriesColor, VEIL, veilKey } from "../charts";
import { el, legend, note, swatch, table, type Content } from "../dom";
import { duration, fixed, interval, NOT_OBSERVED, pct, width } from "../format";
import type { SiteStep, SiteTotal } from "./model";

const MOST_LISTED = 50;

function timeFormat(stepS: number): string {
  if (stepS < 60) return "%H:%M:%S";
  if (stepS <= 3600) return "%m-%d %H:%M";
  return stepS < 86_400 ? "%m-%d" : "%Y-%m-%d";
}

/** One strip for each site, on one scale: lines on top of each other could not show whose gap is whose. */
export function overTime(steps: SiteStep[], nodes: string[]): HTMLElement {
  const bounds = {
    x1: (step: SiteStep) => new Date(step.start_utc),
    x2: (step: SiteStep) => new Date(Date.parse(step.start_utc) + 1000 * step.duration_s),
    fy: "node",
  };
  const coveredShare = (step: SiteStep) => (step.occupancy_pct === null ? 0 : Math.max(0.01, step.covered_pct / 100));
  const thinSteps = steps.filter((step) => isThin(coveredShare(step)));
  return figure(
    `Occupancy (%) in steps of ${duration(steps[0]?.duration_s ?? null)}`,
    (across) =>
      plot(across, {
        height: 70 + 80 * nodes.length,
        x: {
          type: "utc",
          label: "Time (UTC)",
          ticks: Math.max(1.5, (across - 200) / 130),
          tickFormat: timeFormat(steps[0]?.duration_s ?? 0),
        },
        y: { ...percentAxis(highest(steps.map((step) => step.occupancy_pct))), ticks: 2, label: null },
        fy: { domain: nodes, axis: null, padding: 0.25 },
        marks: [
          Plot.rect(
            steps.filter((step) => step.occupancy_pct === null),
            { ...bounds, fill: GAP },
          ),
          Plot.rectY(
            steps.filter((step) => step.occupancy_pct !== null),
            { ...bounds, y: "occupancy_pct", fill: (step: SiteStep) => seriesColor(nodes.indexOf(step.node)) },
          ),
          Plot.rect(thinSteps, { ...bounds, ...VEIL }),
          Plot.ruleY([0]),
          Plot.text(nodes, { fy: (node: string) => node, frameAnchor: "top-left", dy: -14, fontWeight: 600 }),
        ],
        color: { type: "identity" },
      }),
    legend(swatch("gap", NOT_OBSERVED), veilKey(steps.map(coveredShare))),
  );
}

function intervalOf(site: SiteTotal): string {
  if (site.occupancy_pct === null) return "–";
  const lowPct = site.occupancy_low_pct ?? 0;
  const highPct = site.occupancy_high_pct ?? 100;
  return interval({ pct: site.occupancy_pct, lowPct, highPct });
}

/** Those being compared, and then the busiest. */
export function siteTable(sites: SiteTotal[], chosen: string[], toggle: (node: string) => void): Content[] {
  const rank = (site: SiteTotal) => (chosen.includes(site.node) ? 1000 : 0) + (site.occupancy_pct ?? -1);
  const listed = sites.toSorted((a, b) => rank(b) - rank(a)).slice(0, MOST_LISTED);
  const observed = sites.filter((site) => chosen.includes(site.node) && site.occupancy_pct !== null);
  const level = (db: number | null, site: SiteTotal) => (db === null ? "–" : `${fixed(db)} ${site.level_unit}`);
  const picker = (node: string) => {
    const box = el("input", { type: "checkbox", checked: chosen.includes(node), onchange: () => toggle(node) });
    return el("label", { className: "pick" }, box, node);
  };
  const alike = observed.every(
    (site) =>
      site.level_unit === "dBuV/m" &&
      site.threshold_db !== null &&
      site.threshold_db === observed[0]?.threshold_db &&
      site.bandwidth_hz === observed[0].bandwidth_hz,
  );
  return [
    table(
      [
        "Compare",
        ">Occupancy (%)",
        ">95 % interval",
        "Site",
        ">Own (%)",
        ">Busy hour (%)",
        ">Covered (%)",
        ">Threshold",
        ">Highest level",
        ">Width",
        "Flags",
      ],
      listed.map((site) => [
        picker(site.node),
        site.occupancy_pct === null ? NOT_OBSERVED : pct(site.occupancy_pct),
        intervalOf(site),
        site.name,
        pct(site.own_pct),
        pct(site.busy_hour_pct),
        pct(site.covered_pct),
        level(site.threshold_db, site),
        level(site.level_max_db, site),
        site.bandwidth_hz === null ? "–" : width(site.bandwidth_hz),
        site.flags.join(", "),
      ]),
    ),
    sites.length > MOST_LISTED &&
      note(
        `${MOST_LISTED} of ${sites.length} sites are listed. The CSV has them all, and a click on the map adds any.`,
      ),
    observed.length > 1 &&
      !alike &&
      note(
        "These sites do not share one threshold in dBuV/m and one channel width, " +
          "so a signal may count at one and not at another. " +
          "For a border case, calibrate both and set a common threshold.",
      ),
  ];
}
