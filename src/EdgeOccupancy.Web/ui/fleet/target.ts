import { el, fill } from "../dom";
import type { Fleet } from "./model";

export interface Target {
  group?: string;
  nodes?: string[];
}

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
