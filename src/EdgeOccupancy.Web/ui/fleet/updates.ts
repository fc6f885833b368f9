import { get, post, upload } from "../data/server";
import { button, controls, el, fill, labelled, note, section, table } from "../dom";
import { count, fixed } from "../format";
import { shortTime, updateFailed, type Fleet, type Member, type Rollout } from "./model";
import { sendingFailure, TargetChoice, viewerNote } from "./target";

const MOST_NODES_SHOWN = 200;

/** What needs the operator comes first, and then what is moving. */
const STATE_ORDER = ["reverted", "refused", "retrying", "trying", "pending", "downloading", "sent", "waiting"];

const MEANINGS: Record<string, string> = {
  waiting: "It is offline, or comes after the first nodes.",
  pending: "It restarts when its interval ends.",
  trying: "It runs the new system on trial.",
};

function rank(member: Member): number {
  const index = STATE_ORDER.indexOf(member.update_state ?? "");
  return index < 0 ? STATE_ORDER.length : index;
}

const nodeRow = (member: Member) => [
  member.node,
  member.system_version ?? "–",
  el("span", { className: updateFailed(member) ? "missing" : "" }, member.update_state),
  member.update_fetched_bytes === null ? "–" : fixed(member.update_fetched_bytes / 1e6, 1),
  el("div", { className: "reason" }, member.update_reason ?? MEANINGS[member.update_state ?? ""]),
];

const rolloutRow = (rollout: Rollout) => [
  rollout.version ?? "no signature",
  shortTime(rollout.time_utc),
  el("div", { className: "reason" }, rollout.by),
  rollout.nodes.length > 3 ? count(rollout.nodes.length, "node") : rollout.nodes.join(", "),
  el(
    "div",
    { className: "reason" },
    rollout.answers,
    rollout.stopped && el("small", { className: "missing" }, rollout.stopped),
  ),
];

/** The form that sends a system update, and how the updates stand. */
export class Updates {
  private readonly target = new TargetChoice(() => fill(this.outcome));
  private readonly file = el("input", { type: "file", accept: ".raucb", required: true });
  private readonly first = el("input", { type: "number", min: "1", max: "1000", value: "3", required: true });
  private readonly sendButton = el("button", { className: "main" }, "Send update");
  private readonly stopButton = Object.assign(
    button("Stop updating", () => void this.stop()),
    { hidden: true },
  );
  private readonly outcome = el("p", { role: "status" });
  private readonly form = el(
    "form",
    {
      hidden: true,
      onsubmit: (event) => {
        event.preventDefault();
        void this.send();
      },
    },
    note(
      "Nodes take only a bundle that is signed with your key. The others wait until the first nodes have succeeded. " +
        "The update stops by itself if nodes go back to their old system, or fall silent.",
    ),
    controls(
      labelled("Bundle", this.file),
      labelled("Send to", this.target.element),
      labelled("First nodes", this.first),
    ),
    controls(this.sendButton, this.stopButton),
    this.outcome,
  );
  private readonly forViewer = viewerNote("updates");
  private readonly log = el("div", { id: "update-log" });
  private readonly nodes = el("div", { id: "update-nodes" });
  private drawn = "";

  readonly element = section(
    "updates",
    "Updates",
    this.forViewer,
    this.form,
    el("h3", {}, "Sent"),
    this.log,
    this.nodes,
  );

  constructor(private readonly sent: () => Promise<void>) {}

  show(fleet: Fleet): void {
    this.form.hidden = !fleet.overview.may_change;
    this.forViewer.hidden = fleet.overview.may_change;
    this.target.offer(fleet);
    this.list(fleet.members).catch((error: unknown) => {
      this.drawn = "";
      fill(this.log, el("p", { className: "changed" }, `The updates could not be read: ${(error as Error).message}`));
    });
  }

  private async list(members: Member[]): Promise<void> {
    const rollouts = await get<Rollout[]>("api/v1/updates", 20_000);
    const updated = members.filter((member) => member.update_state !== null).sort((a, b) => rank(a) - rank(b));
    const states = updated.map((each) => [
      each.system_version,
      each.update_state,
      each.update_reason,
      each.update_fetched_bytes,
    ]);
    const drawn = JSON.stringify([rollouts, states]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    this.stopButton.hidden = !rollouts.some((rollout) => rollout.open);
    if (rollouts.length === 0) {
      fill(this.log, note("None has been sent."));
      return;
    }
    fill(this.log, table(["Version", "Time", "By", "To", "Answers"], rollouts.map(rolloutRow)));
    fill(
      this.nodes,
      el("h3", {}, "Each node's latest update"),
      table(["Node", "Runs", "State", ">Fetched (MB)", "Reason"], updated.slice(0, MOST_NODES_SHOWN).map(nodeRow)),
      updated.length > MOST_NODES_SHOWN &&
        note(`The first ${MOST_NODES_SHOWN} of ${count(updated.length, "node")} are shown.`),
    );
  }

  private say(text: string, isFailure = false): void {
    fill(this.outcome, text);
    this.outcome.className = isFailure ? "changed" : "note";
  }

  private async send(): Promise<void> {
    const bundle = this.file.files?.[0];
    if (!bundle) return;
    const { group, nodes } = this.target.value;
    const query = new URLSearchParams({ first: this.first.value, group: group ?? "", nodes: nodes?.join(",") ?? "" });
    this.sendButton.disabled = true;
    this.say(`Sending ${fixed(bundle.size / 1e6, 0)} MB to the hub. Keep this page open.`);
    try {
      const [rollout] = await upload<[Rollout]>(`api/v1/updates?${query.toString()}`, bundle);
      this.say(`Version ${rollout.version} is on its way to ${count(rollout.nodes.length, "node")}.`);
      // A second click then has nothing to send.
      this.file.value = "";
      await this.sent();
    } catch (error) {
      this.say(sendingFailure(error), true);
    } finally {
      this.sendButton.disabled = false;
    }
  }

  private async stop(): Promise<void> {
    try {
      await post("api/v1/updates/stop", {});
      this.say("Stopped. A node that has installed the update still tries it.");
      await this.sent();
    } catch (error) {
      this.say(`It was not stopped: ${(error as Error).message}`, true);
    }
  }
}
