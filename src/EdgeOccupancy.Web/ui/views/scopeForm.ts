import { recalled, remember, type Scope } from "../data/memory";
import { widerEnds } from "../data/reportUrl";
import { controls, el, labelled, timeInput, type Content } from "../dom";
import type { State } from "../state";
import type { Status } from "./health";

const DAY_S = 86400;
const TYPED = "From and to";
const DAYS_BY_NAME = new Map([
  ["Last 24 hours", 1],
  ["Last 7 days", 7],
  ["Last 28 days", 28],
  ["Everything", Infinity],
]);

const named = (name: string): Scope => ({ name, from: "", to: "" });

/** By the node's clock, which stamped the records, even if it is wrong. */
const startS = (status: Status, days: number): number =>
  Date.parse(status.time_utc) / 1000 - days * DAY_S - status.interval_s;

/** The choice of the period whose records a node's page shows. */
export class ScopeForm {
  private readonly names = el(
    "select",
    { onchange: () => this.submit() },
    ...[...DAYS_BY_NAME.keys(), TYPED].map((name) => el("option", {}, name)),
  );
  private readonly from = timeInput({ id: "period-from", oninput: () => this.beginTyping() });
  private readonly to = timeInput({ id: "period-to", oninput: () => this.beginTyping() });
  private readonly button = el("button");
  private scope = recalled().scope ?? named("Last 24 hours");

  readonly element: HTMLElement;

  constructor(
    private readonly chosen: () => void,
    beside: Content,
  ) {
    const onsubmit = (event: Event) => {
      event.preventDefault();
      this.submit();
    };
    const fields = controls(
      labelled("Stored records", this.names),
      labelled("From (site's time)", this.from),
      labelled("To (site's time)", this.to),
      this.button,
      beside,
    );
    this.element = el("form", { onsubmit }, fields);
    this.show();
  }

  query(status: Status): URLSearchParams {
    const { name, from, to } = this.scope;
    const days = DAYS_BY_NAME.get(name) ?? Infinity;
    if (Number.isFinite(days))
      return new URLSearchParams({ from: new Date(1000 * startS(status, days)).toISOString() });
    return new URLSearchParams({ ...(from && { from }), ...(to && { to }) });
  }

  /** Changes to a period that holds the times complained of. */
  widen(state: State, status: Status): void {
    const { fromS, toS } = widerEnds(state);
    if (this.scope.name === TYPED) {
      const midnightBefore = (utcS: number) => `${state.zone.iso(utcS).slice(0, 10)}T00:00`;
      const from = fromS === null ? this.scope.from : midnightBefore(fromS);
      const to = toS === null ? this.scope.to : midnightBefore(toS + DAY_S);
      this.set({ name: TYPED, from, to });
      return;
    }
    const longEnough = [...DAYS_BY_NAME].find(([, days]) => startS(status, days) <= (fromS ?? Infinity));
    this.set(named(longEnough?.[0] ?? "Everything"));
  }

  private beginTyping(): void {
    this.names.value = TYPED;
    this.button.textContent = "Show";
  }

  private submit(): void {
    const name = this.names.value;
    this.set(name === TYPED ? { name, from: this.from.value, to: this.to.value } : named(name));
    this.chosen();
  }

  private set(scope: Scope): void {
    this.scope = scope;
    remember({ scope });
    this.show();
  }

  private show(): void {
    this.names.value = this.scope.name;
    this.from.value = this.scope.from;
    this.to.value = this.scope.to;
    this.button.textContent = "Refresh";
  }
}
