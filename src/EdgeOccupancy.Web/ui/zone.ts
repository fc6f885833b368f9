import type { Period } from "./model";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const DAY_S = 86400;
const TICK_UNITS_S = [
  1,
  5,
  15,
  60,
  300,
  900,
  1800,
  3600,
  3 * 3600,
  6 * 3600,
  12 * 3600,
  ...[1, 2, 7, 14, 28, 91, 364].map((days) => days * DAY_S),
];

/** The report's time zone, whatever the browser's is. */
export class Zone {
  constructor(
    readonly name: string,
    private readonly offsetsS: [number, number][],
  ) {}

  localS(utcS: number): number {
    const change = this.offsetsS.findLast(([fromS]) => fromS <= utcS) ?? this.offsetsS[0];
    const offsetS = change?.[1] ?? 0;
    return utcS + offsetS;
  }

  utcS(localS: number): number {
    const guessS = 2 * localS - this.localS(localS);
    return localS - (this.localS(guessS) - guessS);
  }

  /** Reads the value of a datetime-local input. */
  parse(text: string): number {
    return this.utcS(Date.parse(`${text}Z`) / 1000);
  }

  iso(utcS: number): string {
    return new Date(1000 * this.localS(utcS)).toISOString();
  }

  time(utcS: number, seconds = false): string {
    return this.iso(utcS).slice(11, seconds ? 19 : 16);
  }

  day(utcS: number): string {
    const iso = this.iso(utcS);
    const dayOfMonth = Number(iso.slice(8, 10));
    const month = MONTHS[Number(iso.slice(5, 7)) - 1] ?? "";
    return `${dayOfMonth} ${month}`;
  }

  date(utcS: number): string {
    return `${this.day(utcS)} ${this.iso(utcS).slice(0, 4)}`;
  }

  dayTime(utcS: number): string {
    return `${this.day(utcS)} ${this.time(utcS)}`;
  }

  period([fromS, toS]: Period, seconds = false): string {
    const endDate = this.date(toS) === this.date(fromS) ? "" : `${this.date(toS)} `;
    return `${this.date(fromS)} ${this.time(fromS, seconds)} to ${endDate}${this.time(toS, seconds)}`;
  }

  /** For an axis of Unix seconds, with ticks at round local times. */
  timeAxis(
    fromS: number,
    toS: number,
    mostTicks: number,
  ): { domain: number[]; ticks: number[]; tickFormat: (utcS: number) => string; label: string } {
    const unitS = TICK_UNITS_S.find((each) => (toS - fromS) / each <= mostTicks) ?? toS - fromS;
    const ticks: number[] = [];
    for (let localS = unitS * Math.ceil(this.localS(fromS) / unitS); localS <= this.localS(toS); localS += unitS) {
      ticks.push(this.utcS(localS));
    }
    const beginsDay = (utcS: number) => this.localS(utcS) % DAY_S === 0;
    return {
      domain: [fromS, toS],
      ticks,
      tickFormat: (utcS) => (beginsDay(utcS) ? this.day(utcS) : this.time(utcS, unitS < 60)),
      label: ticks.some(beginsDay) ? `Time (${this.name})` : `Time (${this.name}), from ${this.date(fromS)}`,
    };
  }

  /**
   * For an axis that counts rows, so that a pause between campaigns takes no room: the rows at which a round local time
   * begins.
   */
  axis(
    startsS: number[],
    stepS: number,
    mostTicks: number,
  ): { domain: number[]; ticks: number[]; tickFormat: (row: number) => string; label: string } {
    const unitS =
      TICK_UNITS_S.find((each) => each >= stepS && (startsS.length * stepS) / each <= mostTicks) ?? Infinity;
    const beforeFirstS = (startsS[0] ?? 0) - stepS;
    const periodOf = (row: number, lengthS: number) => Math.floor(this.localS(startsS[row] ?? beforeFirstS) / lengthS);
    const beginsPeriod = (row: number, lengthS: number) => periodOf(row, lengthS) !== periodOf(row - 1, lengthS);
    const leastRowsApart = (0.7 * startsS.length) / mostTicks;
    const ticks: number[] = [];
    for (const row of startsS.keys()) {
      const rowsSinceTick = row - (ticks.at(-1) ?? -Infinity);
      if (beginsPeriod(row, unitS) && rowsSinceTick >= leastRowsApart) ticks.push(row);
    }
    return {
      domain: [0, startsS.length],
      ticks: ticks.length > 0 ? ticks : [0],
      tickFormat: (row) =>
        beginsPeriod(row, DAY_S) ? this.day(startsS[row] ?? 0) : this.time(startsS[row] ?? 0, unitS < 60),
      label: `Time (${this.name})`,
    };
  }
}
