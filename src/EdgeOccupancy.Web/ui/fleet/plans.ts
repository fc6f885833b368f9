import { get, post } from "../data/server";
import { button, controls, el, fill, labelled, note, section, table } from "../dom";
import { count } from "../format";
import { shortTime, type Fleet, type Member, type PlanChange } from "./model";

const MOST_SHOWN = 20;
const MOST_REASONS = 5;
const EXAMPLE = `[measurement]
interval = "15m"
margin_db = 5

[receiver]
gain_db = 30

[[band]]
preset = "PMR446"
alert_over_pct = 80`;

function answers(plan: PlanChange, members: Member[]): HTMLElement {
  const reasons = members
    .filter((member) => member.wanted_plan_version === plan.version && member.plan_reason)
    .slice(0, MOST_REASONS)
    .map((member) => el("small", { className: "missing" }, `${member.node}: ${member.plan_reason}`));
  return el("div", {}, plan.answers, ...reasons);
}

/** The form that sends a plan, and the log of those that were sent. */
export class Plans {
  private readonly target = el("select", { required: true });
  private readonly text = el("textarea", { rows: 10, required: true, spellcheck: false, placeholder: EXAMPLE });
  private readonly outcome = el("p", { role: "status" });
  private readonly log = el("div");
  private readonly form = el(
    "form",
    {
      hidden: true,
      onsubmit: (event) => {
        event.preventDefault();
        void this.send();
      },
    },
    labelled("Plan", this.text),
    note(
      "Written like a node's configuration. What it leaves out is as in each node's own file. " +
        "A node applies it when its interval ends.",
    ),
    controls(labelled("Send to", this.target), el("button", {}, "Send plan")),
    this.outcome,
  );
  private targets = "";
  private answered = "";

  readonly element = section("plans", "Plans", this.form, this.log);

  constructor(private readonly sent: () => Promise<void>) {}

  show({ overview, members }: Fleet): void {
    this.form.hidden = !overview.may_change;
    this.offerTargets(
      overview.groups,
      members.map((member) => member.node),
    );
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

  private offerTargets(groups: string[], nodes: string[]): void {
    const targets = JSON.stringify([groups, nodes]);
    if (targets === this.targets) return;
    this.targets = targets;
    const chosen = this.target.value;
    const option = (text: string, target: object) => el("option", { value: JSON.stringify(target) }, text);
    fill(
      this.target,
      el("option", { value: "" }, "Choose…"),
      el("optgroup", { label: "Groups" }, ...groups.map((group) => option(`group ${group}`, { group }))),
      el("optgroup", { label: "Nodes" }, ...nodes.map((node) => option(node, { nodes: [node] }))),
    );
    this.target.value = chosen;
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
    });
    return el("details", {}, el("summary", {}, "Show"), el("pre", {}, plan.toml), !this.form.hidden && edit);
  }

  private async send(): Promise<void> {
    try {
      const [plan] = await post<[PlanChange]>("api/v1/plans", {
        toml: this.text.value,
        ...(JSON.parse(this.target.value) as object),
      });
      fill(this.outcome, `Plan ${plan.version} is on its way to ${count(plan.nodes.length, "node")}.`);
      this.outcome.className = "note";
      await this.sent();
    } catch (error) {
      fill(this.outcome, `Nothing was sent: ${(error as Error).message}`);
      this.outcome.className = "changed";
    }
  }
}
