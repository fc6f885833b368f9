import { button, controls, el, fill, note, section, type Content } from "../dom";
import { link } from "./address";
import { concerns, news, newsIsCut, type Concern } from "./concerns";
import type { Alert, Fleet } from "./model";
import { summary } from "./nodes";

const FIRST_LINES = 7;
const MORE_LINES = 200;

function line(concern: Concern): HTMLElement {
  const label = el("span", { className: concern.isUrgent ? "label urgent" : "label" }, concern.label);
  const text = el("span", {}, el("b", {}, concern.subject), " ", concern.detail);
  return el("li", {}, link(concern.view, concern.choices, label, text));
}

class ConcernList {
  readonly element = el("div");
  private limit = FIRST_LINES;
  private drawn = "";

  show(all: Concern[], whenEmpty: string): void {
    // Drawing the same again would take the keyboard's focus away.
    const content = JSON.stringify([all, whenEmpty, this.limit]);
    if (content === this.drawn) return;
    this.drawn = content;
    const more = () => {
      this.limit += MORE_LINES;
      this.show(all, whenEmpty);
    };
    const hidden = all.length - this.limit;
    const list: Content = el("ol", { className: "concerns" }, ...all.slice(0, this.limit).map(line));
    fill(
      this.element,
      all.length === 0 ? el("p", { className: "calm" }, whenEmpty) : list,
      hidden > 0 && controls(button(`Show more (${hidden} left)`, more)),
    );
  }
}

/** The first screen. It needs only what the page polls anyway, so it is as quick for any fleet. */
export class Today {
  private readonly tiles = el("div", { className: "tiles" });
  private readonly attention = new ConcernList();
  private readonly onTheAir = new ConcernList();
  private readonly cut = note("There were more alerts in this time than the hub lists, so older ones are missing.");

  readonly element = el(
    "div",
    {},
    this.tiles,
    section("attention", "Needs attention", this.attention.element),
    section(
      "news",
      "New on the air",
      this.onTheAir.element,
      this.cut,
      note("These are the alerts of the last 24 hours. A band is watched only if its plan or file sets alerts."),
    ),
  );

  show(fleet: Fleet, alerts: Alert[]): void {
    const hasNodes = fleet.members.length > 0;
    fill(this.tiles, ...summary(fleet));
    this.attention.show(concerns(fleet, alerts), hasNodes ? "Nothing needs attention." : "No node has been heard yet.");
    this.onTheAir.show(news(fleet, alerts), "No node has reported anything new.");
    this.cut.hidden = !newsIsCut(fleet, alerts);
  }
}
