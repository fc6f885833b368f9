import { controls, el, fill, labelled, timeInput } from "../dom";
import { mhz } from "../format";
import { choose, type Choices } from "./address";
import { isoOf, type Fleet } from "./model";
import { commonIntervalS, floorTo, HOUR_S, nowS, PERIODS, UNITS, type Question } from "./question";
import { TimeSlider } from "./slider";

/** A number field also takes "4e2", which an address does not. */
const numberIn = (input: HTMLInputElement): string | null => (input.value ? String(input.valueAsNumber) : null);

/** The choice of channel or band and time. It writes the address, and shows what the address holds. */
export class QuestionForm {
  private readonly band = el("select", { onchange: () => this.submit({ mhz: null }) });
  private readonly frequency = el("input", { type: "number", step: "any", min: "0", placeholder: "whole band" });
  private readonly period = el(
    "select",
    { onchange: () => this.changePeriod() },
    ...PERIODS.map((period) => el("option", { value: period.id }, period.name)),
  );
  private readonly end = timeInput();
  private readonly threshold = el("input", { type: "number", step: "1", placeholder: "site's own" });
  private readonly unit = el("select", {}, ...UNITS.map((unit) => el("option", {}, unit)));
  private readonly thresholdFields = [labelled("Threshold", this.threshold), labelled("Unit", this.unit)];
  private readonly slider = new TimeSlider();
  private readonly damage = el("p", { className: "changed", hidden: true });
  private intervalS = 1;
  private shownBands = "";
  private shownQuestion = "";

  readonly element = el(
    "form",
    {
      id: "question",
      onsubmit: (event) => {
        event.preventDefault();
        this.submit();
      },
    },
    this.damage,
    controls(
      labelled("Band", this.band),
      labelled("or channel (MHz)", this.frequency),
      labelled("Period", this.period),
      labelled("Ending (UTC; empty is now)", this.end),
      ...this.thresholdFields,
      el("button", {}, "Show"),
    ),
    this.slider.element,
  );

  show(question: Question, fleet: Fleet, takesThreshold: boolean): void {
    for (const field of this.thresholdFields) field.hidden = !takesThreshold;
    this.offerBands(fleet);
    this.intervalS = commonIntervalS(fleet);
    for (const [place, option] of [...this.period.options].entries()) {
      option.disabled = (PERIODS[place]?.lengthS ?? 0) < this.intervalS;
    }
    this.slider.show(question.period, question.endS, nowS(fleet));
    // A poll must not undo what is being typed.
    const content = JSON.stringify(question);
    if (content === this.shownQuestion) return;
    this.shownQuestion = content;
    this.band.value = question.band;
    this.frequency.value = question.mhz ?? "";
    this.period.value = question.period.id;
    this.end.value = question.endS === undefined ? "" : isoOf(question.endS).slice(0, 16);
    this.threshold.value = question.threshold ?? "";
    this.unit.value = question.unit;
    this.damage.hidden = question.damaged.length === 0;
    this.damage.textContent =
      `Part of this link could not be used: ${question.damaged.join(", ")}. ` +
      "The usual choice is shown instead. Choose below, or ask for the link again.";
  }

  private offerBands({ overview }: Fleet): void {
    const content = JSON.stringify(overview.bands.map((band) => band.name).sort());
    if (content === this.shownBands) return;
    this.shownBands = content;
    const selected = this.band.value;
    const options = overview.bands.map((band) =>
      el("option", { value: band.name }, `${band.name} (${mhz(band.first_hz)}–${mhz(band.last_hz)} MHz)`),
    );
    fill(this.band, ...options);
    this.band.value = selected;
  }

  /** A record counts whole or not at all, so an end inside an interval would not be the true one. */
  private endOnWhole(stepS: number): string | null {
    const endS = Date.parse(`${this.end.value}Z`) / 1000;
    return this.end.value && !Number.isNaN(endS) ? isoOf(floorTo(endS, stepS)) : null;
  }

  private changePeriod(): void {
    const stepS = PERIODS[this.period.selectedIndex]?.stepS ?? HOUR_S;
    this.submit({ to: this.endOnWhole(Math.min(stepS, HOUR_S)) });
  }

  private submit(overriding: Choices = {}): void {
    choose({
      band: this.band.value || null,
      mhz: numberIn(this.frequency),
      period: this.period.value,
      to: this.endOnWhole(this.intervalS),
      threshold: numberIn(this.threshold),
      unit: this.threshold.value ? this.unit.value : null,
      ...overriding,
    });
  }
}
