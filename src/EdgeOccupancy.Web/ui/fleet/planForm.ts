import { button, controls, el, fill, labelled } from "../dom";
import { mhz } from "../format";
import type { BandRange } from "./model";
import { bandText, plain, quoted, tableText, withUnit, type Line } from "./planText";

const OWN = "node's own";
const INTERVALS = ["5s", "10s", "30s", "1m", "5m", "15m", "30m", "60m"];

const numberField = (placeholder = ""): HTMLInputElement => el("input", { type: "number", step: "any", placeholder });

function choice(...options: [value: string, text: string][]): HTMLSelectElement {
  return el("select", {}, ...options.map(([value, text]) => el("option", { value }, text)));
}

class ThresholdFields {
  private readonly rule: HTMLSelectElement;
  private readonly level = Object.assign(numberField(), { required: true });
  private readonly levelField = labelled("Level (dB)", this.level);
  readonly elements: HTMLElement[];

  constructor(whenUnset: string) {
    this.rule = choice(["", whenUnset], ["margin_db", "over the noise"], ["threshold_db", "fixed"]);
    this.elements = [labelled("Threshold", this.rule), this.levelField];
  }

  arrange(): void {
    this.levelField.hidden = this.rule.value === "";
    this.level.disabled = this.rule.value === "";
  }

  line(): Line {
    return [this.rule.value, this.rule.value && plain(this.level)];
  }
}

class BandFields {
  private readonly kind = choice(
    ["preset", "Preset"],
    ["raster", "Raster of channels"],
    ["range", "Range to search"],
    ["single", "Single channel"],
  );
  private readonly preset = el("select");
  private readonly first = numberField();
  private readonly last = numberField();
  private readonly step = numberField();
  private readonly frequency = numberField();
  private readonly width = numberField();
  private readonly name = el("input", { placeholder: "optional" });
  private readonly threshold = new ThresholdFields("as above");
  private readonly over = numberField("off");
  private readonly noiseRise = numberField("off");
  private readonly learning = numberField("off");
  private readonly ifActive = el("input", { type: "checkbox" });

  /** The fields that only some kinds of band have. */
  private readonly shapes: { field: HTMLElement; kinds: string[]; line: () => Line }[] = [
    { field: labelled("Preset", this.preset), kinds: ["preset"], line: () => ["preset", quoted(this.preset.value)] },
    this.shape("First (MHz)", this.first, "first", "M", ["raster", "range"]),
    this.shape("Last (MHz)", this.last, "last", "M", ["raster", "range"]),
    this.shape("Step (kHz)", this.step, "step", "k", ["raster"]),
    this.shape("Frequency (MHz)", this.frequency, "frequency", "M", ["single"]),
    this.shape("Width (kHz)", this.width, "bandwidth", "k", ["single"]),
  ];

  readonly element: HTMLElement;

  constructor(presets: BandRange[], remove: () => void) {
    const option = (each: BandRange) =>
      el("option", { value: each.name }, `${each.name} (${mhz(each.first_hz)}–${mhz(each.last_hz)} MHz)`);
    fill(this.preset, ...presets.map(option));
    this.element = el(
      "fieldset",
      { className: "band" },
      el("legend", {}, "Band"),
      controls(
        labelled("Kind", this.kind),
        ...this.shapes.map((shape) => shape.field),
        labelled("Name", this.name),
        ...this.threshold.elements,
      ),
      controls(
        labelled("Alert over (%)", this.over),
        labelled("Alert on noise rise (dB)", this.noiseRise),
        labelled("Alert on new emitters after (h)", this.learning),
        el("label", { className: "pick" }, this.ifActive, "Alert if active"),
        el("span", { className: "spacer" }),
        button("Remove band", remove),
      ),
    );
  }

  arrange(): void {
    this.threshold.arrange();
    for (const { field, kinds } of this.shapes) {
      field.hidden = !kinds.includes(this.kind.value);
      // A raster without its step would be sent as a range.
      const input = field.querySelector("input");
      if (input) input.required = !field.hidden;
    }
  }

  text(): string {
    return bandText([
      ["name", quoted(this.name.value.trim())],
      ...this.shapes.filter((shape) => shape.kinds.includes(this.kind.value)).map((shape) => shape.line()),
      this.threshold.line(),
      ["alert_over_pct", plain(this.over)],
      ["alert_noise_rise_db", plain(this.noiseRise)],
      ["alert_new_emitter_after", withUnit(this.learning, "h")],
      ["alert_if_active", this.ifActive.checked ? "true" : ""],
    ]);
  }

  private shape(label: string, input: HTMLInputElement, key: string, unit: string, kinds: string[]) {
    return { field: labelled(label, input), kinds, line: (): Line => [key, withUnit(input, unit)] };
  }
}

/** The fields of a plan, and the TOML that they stand for. */
export class PlanForm {
  private readonly interval = choice(["", OWN], ...INTERVALS.map((each): [string, string] => [each, each]));
  private readonly gain = numberField(OWN);
  private readonly threshold = new ThresholdFields(OWN);
  private readonly list = el("div");
  private bands: BandFields[] = [];
  private presets: BandRange[] = [];

  readonly element = el(
    "fieldset",
    { className: "plan", oninput: () => this.update() },
    controls(labelled("Interval", this.interval), labelled("Gain (dB)", this.gain), ...this.threshold.elements),
    this.list,
    controls(button("Add band", () => this.add())),
  );

  constructor(private readonly changed: () => void) {
    this.threshold.arrange();
  }

  start(presets: BandRange[]): void {
    this.presets = presets;
    this.add();
  }

  /** The label of a field that must be filled and is not. */
  missing(): string | undefined {
    return this.element.querySelector("input:invalid")?.closest("label")?.innerText.trim();
  }

  text(): string {
    const tables = [
      tableText("measurement", [["interval", quoted(this.interval.value)], this.threshold.line()]),
      tableText("receiver", [["gain_db", plain(this.gain)]]),
      ...this.bands.map((band) => band.text()),
    ];
    return tables.filter(Boolean).join("\n\n");
  }

  private add(): void {
    const band = new BandFields(this.presets, () => {
      this.bands = this.bands.filter((other) => other !== band);
      band.element.remove();
      this.update();
    });
    this.bands.push(band);
    this.list.append(band.element);
    this.update();
  }

  private update(): void {
    this.threshold.arrange();
    for (const band of this.bands) band.arrange();
    this.changed();
  }
}
