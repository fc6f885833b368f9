import { button, el } from "../dom";
import { choose } from "./address";
import { isoOf, shortTime } from "./model";
import { floorTo, type Period } from "./question";

/** A drag passes many steps, and only the one that it rests on is worth asking for. */
const REST_MS = 150;

const minuteOf = (unixS: number): string => shortTime(isoOf(unixS)).slice(0, 16);

/** Moves the period's end. Position 0 is now, −1 the last whole step, and so on back. */
export class TimeSlider {
  private readonly input = el("input", {
    type: "range",
    min: "-1",
    max: "0",
    value: "0",
    ariaLabel: "Time",
    oninput: () => this.moved(),
  });
  private readonly earliest = el("span");
  private readonly reading = el("b");
  private readonly earlier = button("◀", () => this.step(-1));
  private readonly later = button("▶", () => this.step(1));
  private stepS = 1;
  private lastWholeS = 0;
  private periodId = "";
  private timer: number | undefined;

  readonly element = el(
    "div",
    { className: "slider unprinted" },
    Object.assign(this.earlier, { ariaLabel: "Earlier" }),
    el("div", {}, this.input, el("div", { className: "scale" }, this.earliest, this.reading, el("span", {}, "now"))),
    Object.assign(this.later, { ariaLabel: "Later" }),
  );

  show(period: Period, endS: number | undefined, nowS: number): void {
    if (this.timer !== undefined) return;
    this.stepS = period.stepS;
    this.lastWholeS = floorTo(nowS, this.stepS);
    const position = endS === undefined ? 0 : Math.min(-1, Math.round((endS - this.lastWholeS) / this.stepS) - 1);
    // A link may reach further back than the slider. Its scale then grows, and must not shrink under the hand.
    const reached = period.id === this.periodId ? Number(this.input.min) : 0;
    const lowest = Math.min(-Math.ceil(period.reachS / this.stepS), position, reached);
    this.periodId = period.id;
    this.input.min = String(lowest);
    this.input.value = String(position);
    this.earliest.textContent = isoOf(this.endAt(lowest) ?? nowS).slice(0, 10);
    this.describe(endS);
  }

  private endAt(position: number): number | undefined {
    return position === 0 ? undefined : this.lastWholeS + (position + 1) * this.stepS;
  }

  private describe(endS: number | undefined): void {
    const text = endS === undefined ? "until now" : `until ${minuteOf(endS)} UTC`;
    this.reading.textContent = text;
    this.input.ariaValueText = text;
    this.later.disabled = endS === undefined;
  }

  private step(by: number): void {
    this.input.valueAsNumber += by;
    this.moved();
  }

  private moved(): void {
    const endS = this.endAt(this.input.valueAsNumber);
    this.describe(endS);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.timer = undefined;
      choose({ to: endS === undefined ? null : isoOf(endS) }, "slider");
    }, REST_MS);
  }
}
