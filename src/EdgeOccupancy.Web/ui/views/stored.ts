import { shownOptions, withOptions } from "../data/reportUrl";
import { get, mayPass } from "../data/server";
import { el, fill, note } from "../dom";
import { duration } from "../format";
import type { Report } from "../model";
import { reveal } from "../place";
import { State } from "../state";
import type { Status } from "./health";
import { showReport } from "./report";
import { ScopeForm } from "./scopeForm";

const TIMEOUT_MS = 600_000;

/** The wait doubles after each failure, since a report is much work for a small board. */
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 120_000;

/** The report of what a node has stored, for the period that its reader chooses. */
export class StoredRecords {
  private readonly saveLink = el("a", { download: "report.html", hidden: true }, "Save as a report");
  private readonly scope = new ScopeForm(() => void this.load(), this.saveLink);
  private readonly progress = el("p", { className: "note unprinted", role: "status" });
  private readonly body = el("div", { id: "stored" });
  private status: Status | undefined;
  private asking = new AbortController();
  /** What the last load gave, and the node's last record when it began. */
  private loaded: { report: Report | null; lastRecordUtc: string | undefined } | undefined;
  private retryAtMs = Infinity;
  private retryAfterMs = FIRST_RETRY_MS;

  readonly element = el("div", {}, this.scope.element, this.progress, this.body);

  /** For each status that the node gives. */
  follow(status: Status): void {
    const isFirst = !this.status;
    this.status = status;
    if (isFirst || this.hasFirstNews(status) || performance.now() >= this.retryAtMs) void this.load();
  }

  /** A page with nothing to show follows the node. Any other stays as it is while it is being read. */
  private hasFirstNews(status: Status): boolean {
    if (!this.loaded || this.loaded.lastRecordUtc === status.last_record_utc) return false;
    const { report } = this.loaded;
    return !report || (status.receiver === "ok" && report.channels.every((channel) => channel.share === null));
  }

  private async load(): Promise<void> {
    const { status } = this;
    if (!status) return;
    this.asking.abort();
    this.asking = new AbortController();
    const { signal } = this.asking;
    const query = this.scope.query(status).toString();
    this.retryAtMs = Infinity;
    this.loaded = undefined;
    this.saveLink.hidden = true;
    this.showProgress(true);
    try {
      const report = await get<Report | null>(`page/report?${query}`, TIMEOUT_MS, signal);
      const state = report && (await State.of(report));
      if (signal.aborted) return;
      this.retryAfterMs = FIRST_RETRY_MS;
      this.loaded = { report, lastRecordUtc: status.last_record_utc };
      if (state) this.show(state, `report.html?${query}`);
      else this.showEmpty(status);
    } catch (error) {
      if (signal.aborted) return;
      this.fail(error as Error);
    }
    this.showProgress(false);
  }

  /** The earlier report stays meanwhile, dimmed, so that the page does not jump. */
  private showProgress(isReading: boolean): void {
    this.progress.textContent = isReading ? "Reading the records…" : "";
    this.body.inert = isReading;
  }

  private show(state: State, url: string): void {
    showReport(state, this.body, { url, widen: () => void this.widen(state) });
    state.on(["threshold", "channel", "complaint"], () => {
      this.saveLink.href = withOptions(url, shownOptions(state)).href;
    });
    this.saveLink.hidden = false;
  }

  private showEmpty(status: Status): void {
    fill(
      this.body,
      note(`There are no records in this period yet. One is stored every ${duration(status.interval_s)}.`),
    );
  }

  private fail(error: Error): void {
    const triesAgain = mayPass(error);
    if (triesAgain) {
      this.retryAtMs = performance.now() + this.retryAfterMs;
      this.retryAfterMs = Math.min(LONGEST_RETRY_MS, 2 * this.retryAfterMs);
    }
    const problem = el("p", { className: "changed" }, `The records could not be read: ${error.message}`);
    fill(this.body, problem, triesAgain && note("The page tries again by itself."));
  }

  private async widen(state: State): Promise<void> {
    if (!this.status) return;
    this.scope.widen(state, this.status);
    await this.load();
    // The charts above it get their heights first.
    requestAnimationFrame(() => reveal("complaint"));
  }
}
