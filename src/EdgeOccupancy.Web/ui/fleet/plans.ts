import { get, post } from "../data/server";
import { button, controls, el, fill, labelled, linkButton, note, section, table } from "../dom";
import { count } from "../format";
import { shortTime, type BandRange, type Fleet, type Member, type PlanChange } from "./model";
import { PlanForm } from "./planForm";
import { PlanPreview } from "./planPreview";
import { sendingFailure, TargetChoice, viewerNote } from "./target";

const MOST_SHOWN = 20;
const MOST_REASONS = 5;

function answers(plan: PlanChange, members: Member[]): HTMLElement {
  const reasons = members
    .filter((member) => member.wanted_plan_version === plan.version && member.plan_reason)
    .slice(0, MOST_REASONS)
    .map((member) => el("small", { className: "missing" }, `${member.node}: ${member.plan_reason}`));
  return el("div", {}, plan.answers, ...reasons);
}

/** The form that sends a plan, and the log of those that were sent. */
export class Plans {
  private readonly target = new TargetChoice(() => this.update());
  private readonly fields = new PlanForm(() => this.update());
  private readonly text = el("textarea", { rows: 12, spellcheck: false, oninput: () => this.editAsText(true) });
  private readonly toml = el("details", {}, el("summary", {}, "TOML"), labelled("Plan", this.text));
  private readonly byHand = el(
    "p",
    { className: "note", hidden: true },
    "The text below is sent as it is. ",
    linkButton("Drop it, and go back to the form", () => this.editAsText(false)),
  );
  private readonly preview = new PlanPreview();
  private readonly outcome = el("p", { role: "status" });
  private readonly sendButton = el("button", { className: "main" }, "Send plan");
  private readonly forViewer = viewerNote("plans");
  private readonly log = el("div", { id: "plan-log" });
  private readonly form = el(
    "form",
    {
      hidden: true,
      onsubmit: (event) => {
        event.preventDefault();
        void this.send();
      },
      // Enter in a field must not send a half-made plan to a fleet.
      onkeydown: (event) => {
        if (event.key === "Enter" && event.target instanceof HTMLInputElement) event.preventDefault();
      },
    },
    note("What a plan leaves out is as in each node's own file. A node applies it when its interval ends."),
    controls(labelled("Send to", this.target.element)),
    this.fields.element,
    this.byHand,
    this.toml,
    this.preview.element,
    controls(this.sendButton),
    this.outcome,
  );
  private answered = "";
  private hasPresets = false;
  /** The request that is on its way or was last sent. A second click must not send it again, until it is changed. */
  private taken: string | undefined;

  readonly element = section("plans", "Plans", this.forViewer, this.form, el("h3", {}, "Sent"), this.log);

  constructor(private readonly sent: () => Promise<void>) {}

  show(fleet: Fleet): void {
    const { overview, members } = fleet;
    this.form.hidden = !overview.may_change;
    this.forViewer.hidden = overview.may_change;
    if (overview.may_change && !this.hasPresets) void this.offerPresets();
    this.target.offer(fleet);
    const answered = JSON.stringify(
      members.map((member) => [member.wanted_plan_version, member.plan_state, member.plan_version]),
    );
    if (answered === this.answered) return;
    this.answered = answered;
    this.list(members).catch((error: unknown) => {
      // The next poll tries again.
      this.answered = "";
      fill(this.log, el("p", { className: "changed" }, `The plans could not be read: ${(error as Error).message}`));
    });
  }

  private async offerPresets(): Promise<void> {
    this.hasPresets = true;
    try {
      this.fields.start(await get<BandRange[]>("page/presets", 20_000));
    } catch (error) {
      // The next poll tries again.
      this.hasPresets = false;
      this.preview.say(`The presets could not be read: ${(error as Error).message}`);
    }
  }

  /** The form cannot show all that the text may hold, so only one of the two is in charge. */
  private editAsText(isByHand: boolean): void {
    this.fields.element.disabled = isByHand;
    this.byHand.hidden = !isByHand;
    this.update();
  }

  private update(): void {
    if (!this.fields.element.disabled) this.text.value = this.fields.text();
    const missing = this.fields.missing();
    if (missing) this.preview.say(`Fill in "${missing}" to see the hops and the revisit time.`);
    else this.preview.show(this.request());
    if (JSON.stringify(this.request()) !== this.taken) this.take(undefined);
  }

  private request(): object {
    return { toml: this.text.value, ...this.target.value };
  }

  private async list(members: Member[]): Promise<void> {
    const plans = await get<PlanChange[]>("api/v1/plans", 20_000);
    if (plans.length === 0) {
      fill(this.log, note("None has been sent. Each node measures by its own file."));
      return;
    }
    const rows = plans
      .slice(0, MOST_SHOWN)
      .map((plan) => [
        plan.version,
        shortTime(plan.time_utc),
        plan.by,
        plan.nodes.length > 3 ? count(plan.nodes.length, "node") : plan.nodes.join(", "),
        answers(plan, members),
        this.foldedText(plan),
      ]);
    fill(this.log, table(["Version", "Time", "By", "To", "Answers", "Text"], rows));
  }

  private foldedText(plan: PlanChange): HTMLElement {
    const edit = button("Edit a copy", () => {
      this.text.value = plan.toml;
      this.toml.open = true;
      this.editAsText(true);
      this.text.focus();
    });
    return el("details", {}, el("summary", {}, "Show"), el("pre", {}, plan.toml), !this.form.hidden && edit);
  }

  private take(request: object | undefined): void {
    this.taken = JSON.stringify(request);
    this.sendButton.disabled = request !== undefined;
  }

  private say(text: string, className: string): void {
    fill(this.outcome, text);
    this.outcome.className = className;
  }

  private async send(): Promise<void> {
    const request = this.request();
    this.take(request);
    try {
      // The preview on the page may be of an earlier text, so it is asked for once more.
      await post("api/v1/plans/preview", request);
      const [plan] = await post<[PlanChange]>("api/v1/plans", request);
      this.say(`Plan ${plan.version} is on its way to ${count(plan.nodes.length, "node")}.`, "note");
      await this.sent();
    } catch (error) {
      this.say(sendingFailure(error), "changed");
      this.take(undefined);
    }
  }
}
