import { post } from "../data/server";
import { el, fill, note, table, type Content } from "../dom";
import { count, duration, mhz } from "../format";

const TYPING_RESTS_MS = 250;
const MOST_HOPS_LISTED = 100;

interface Forecast {
  channels: number;
  hops: { center_hz: number; channels: number; first_hz: number; last_hz: number; bands: string[] }[];
  revisit_s?: number;
  assumed: string;
  warnings: string[];
}

function hopList({ hops }: Forecast): HTMLElement {
  const rows = hops
    .slice(0, MOST_HOPS_LISTED)
    .map((hop) => [
      mhz(hop.center_hz),
      String(hop.channels),
      mhz(hop.first_hz),
      mhz(hop.last_hz),
      hop.bands.join(", "),
    ]);
  return el(
    "details",
    {},
    el("summary", {}, "List the hops"),
    table([">Centre (MHz)", ">Channels", ">From (MHz)", ">To (MHz)", "Bands"], rows),
    hops.length > rows.length && note(`These are the first ${rows.length} of ${count(hops.length, "hop")}.`),
  );
}

function described(forecast: Forecast): Content[] {
  if (forecast.revisit_s === undefined) return [note(forecast.assumed)];
  const tile = (name: string, value: string) =>
    el("div", { className: "tile" }, el("span", {}, name), el("b", {}, value));
  return [
    el(
      "div",
      { className: "tiles" },
      tile("Channels", forecast.channels.toLocaleString("en")),
      tile("Hops", forecast.hops.length.toLocaleString("en")),
      tile("Revisit time", duration(forecast.revisit_s)),
    ),
    note(forecast.assumed),
    ...forecast.warnings.map((warning) => el("p", { className: "changed" }, warning)),
    hopList(forecast),
  ];
}

/** The hops and revisit time of a plan, as the hub's planner gives them. */
export class PlanPreview {
  readonly element = el("div", { id: "preview", ariaLive: "polite" });
  private turn = 0;

  show(request: object): void {
    this.turn++;
    const turn = this.turn;
    this.element.className = "outdated";
    setTimeout(() => void this.ask(request, turn), TYPING_RESTS_MS);
  }

  say(text: string): void {
    this.turn++;
    this.put([note(text)]);
  }

  private async ask(request: object, turn: number): Promise<void> {
    if (turn !== this.turn) return;
    let content: Content[];
    try {
      content = described(await post<Forecast>("api/v1/plans/preview", request));
    } catch (error) {
      content = [el("p", { className: "changed" }, (error as Error).message)];
    }
    if (turn === this.turn) this.put(content);
  }

  private put(content: Content[]): void {
    this.element.className = "";
    fill(this.element, ...content);
  }
}
