import { el, fill, note } from "../dom";
import { RefusalError } from "../data/server";
import type { Fleet } from "./model";

export interface Target {
  group?: string;
  nodes?: string[];
}

/** Stands in place of a form that only an operator has. */
export const viewerNote = (what: string): HTMLElement =>
  Object.assign(
    note(
      `You are logged in as a viewer, and only an operator can send ${what}. Whoever runs the hub gives that role with `,
      el("code", {}, "edgeocc-hub user NAME --role operator"),
      ".",
    ),
    { hidden: true },
  );

/** Without the hub's answer, nobody knows whether the request reached it. */
export const sendingFailure = (error: unknown): string =>
  error instanceof RefusalError
    ? `Nothing was sent: ${error.message}`
    : "The hub did not answer. Look in the list below before you send it again.";

/** The choice of a group or a node, to which a plan or an update goes. */
export class TargetChoice {
  readonly element = el("select", { required: true, onchange: () => this.changed() });
  private offered = "";

  constructor(private readonly changed: () => void) {}

  get value(): Target {
    return JSON.parse(this.element.value || "{}") as Target;
  }

  offer({ overview: { groups }, members }: Fleet): void {
    const nodes = members.map((member) => member.node);
    const offered = JSON.stringify([groups, nodes]);
    if (offered === this.offered) return;
    this.offered = offered;
    const chosen = this.element.value;
    const option = (text: string, target: Target) => el("option", { value: JSON.stringify(target) }, text);
    fill(
      this.element,
      el("option", { value: "" }, "Choose…"),
      el("optgroup", { label: "Groups" }, ...groups.map((group) => option(`group ${group}`, { group }))),
      el("optgroup", { label: "Nodes" }, ...nodes.map((node) => option(node, { nodes: [node] }))),
    );
    this.element.value = chosen;
  }
}
