// One row of the register table, with its field for editing in place.
/** @import {Register} from "./types.js" */
import { addressInWords, addressText } from "./address.js";
import { call, meterPath } from "./api.js";
import { attempt, compact, grouped, make, removeButton, setText } from "./dom.js";
import { canPlot, seriesOf, toggleSeries } from "./series.js";

const ACCESS_TEXT = new Map([["r", "A master can only read it"], ["w", "A master can only write it"], ["rw", "A master can read and write it"]]);

export class RegisterRow {
  static #count = 0;
  #dirty = false;
  #address = make("td", { class: "address" });
  #decimal = make("td", { class: "decimal" });
  #name = make("td", { class: "name" });
  #note = make("span", { class: "note clip" });
  #formula = make("code", { class: "formula" });
  #type = make("td", { class: "type clip" });
  #access = make("td", { class: "access" });
  #raw = make("td", { class: "raw clip" });
  #unit = make("td", { class: "unit clip" });
  #reads = make("td", { class: "reads" });
  #writes = make("td", { class: "writes" });
  #error = make("p", { id: `error-${RegisterRow.#count++}`, class: "bubble", role: "alert" });
  #pick;
  #field;
  #release;
  #meter;

  /** @param {string} meter @param {Register} register */
  constructor(meter, register) {
    const { name } = register;
    this.register = register;
    this.#meter = meter;
    this.#pick = make("input", { type: "checkbox", "aria-label": `Plot ${name}` });
    this.#field = make("input", {
      "aria-label": `Value of ${name}`, "aria-describedby": this.#error.id, autocomplete: "off", autocapitalize: "off", spellcheck: "false",
    });
    this.#release = removeButton(`Release ${name}`, () => {
      this.#field.focus();
      this.#send(null);
    });
    this.#name.append(make("div", {}, make("code", {}, name), this.#note, this.#formula));
    this.element = make("tr", { "data-name": name },
      make("td", { class: "pick" }, this.#pick), this.#address, this.#decimal, this.#name, this.#type, this.#access, this.#raw,
      make("td", { class: "value" }, this.#field, this.#release, this.#error), this.#unit, this.#reads, this.#writes);
    this.#listen();
    this.setTabbable(false);
    this.define(register);
  }

  /** Shows what only a reload changes. The row stays, with its focus and what is typed in it. @param {Register} register */
  define(register) {
    const { name, label, description, address, type, access, accepts } = register;
    const bits = (register.bits ?? []).map((bit) => `bit ${bit.bit}: ${bit.name}`);
    this.register = register;
    this.#show(this.#address, addressText(register), addressInWords(register));
    this.#show(this.#decimal, String(address ?? ""), addressInWords(register));
    this.#show(this.#type, type);
    this.#show(this.#access, address === null ? "" : access, address === null ? "" : ACCESS_TEXT.get(access));
    this.#name.title = [name, label, description, ...bits].filter(Boolean).join("\n");
    this.#pick.hidden = !canPlot(register);
    this.#field.title = accepts && `Takes ${accepts}`;
    this.update();
  }

  /** @param {boolean} tabbable */
  setTabbable(tabbable) {
    for (const control of [this.#pick, this.#field, this.#release]) control.tabIndex = tabbable ? 0 : -1;
  }

  /** @param {boolean} checkbox Whether to prefer it to the field. */
  focus(checkbox) {
    (checkbox && !this.#pick.hidden ? this.#pick : this.#field).focus();
  }

  update() {
    const { raw, unit, held, formula, reads, writes, choices, value } = this.register;
    this.#show(this.#raw, raw ?? "");
    this.#show(this.#unit, choices.find((choice) => choice.value === value)?.name ?? unit);
    this.#show(this.#reads, reads > 0 ? compact(reads) : "", `${grouped(reads)} reads`);
    this.#show(this.#writes, writes > 0 ? compact(writes) : "", `${grouped(writes)} writes`);
    this.element.classList.toggle("held", held);
    this.#release.hidden = !held;
    const series = seriesOf(this.#meter, this.register);
    this.#pick.checked = series !== undefined;
    this.#pick.dataset.series = String(series?.colour);
    setText(this.#formula, formula ? `= ${formula}` : "");
    this.#showNote();
    this.#showValue();
  }

  /** The bits that are set, or a write that waits, say more than the description does and take its place. */
  #showNote() {
    const { label, description, bits_set: bitsSet = [], waits_for_reboot: waits } = this.register;
    const state = (waits ? [...bitsSet, "waits for a reboot"] : bitsSet).join(", ");
    setText(this.#note, state || description || label);
    this.#note.classList.toggle("state", state !== "");
  }

  /** @param {HTMLElement} cell @param {string} text */
  #show(cell, text, title = text) {
    setText(cell, text);
    cell.title = title;
  }

  /** A field follows the meter unless the user has typed in it or placed the caret. */
  #showValue() {
    const field = this.#field;
    const focused = document.activeElement === field;
    // What the user edits is the formula, and not its passing result.
    const text = (focused ? this.register.formula : null) ?? this.register.text;
    if (this.#dirty || field.value === text) return;
    if (focused && (field.selectionEnd ?? 0) - (field.selectionStart ?? 0) < field.value.length) return;
    field.value = text;
    if (focused) field.select();
  }

  #listen() {
    const field = this.#field;
    this.#pick.addEventListener("change", () => toggleSeries(this.#meter, this.register));
    field.addEventListener("focus", () => {
      field.select();
      this.#showValue();
    });
    field.addEventListener("input", () => (this.#dirty = true));
    field.addEventListener("blur", () => (this.#dirty && !this.#error.textContent ? this.#commit() : this.#showValue()));
    field.addEventListener("keydown", ({ key, isComposing }) => {
      if (isComposing) return;
      if (key === "Enter") this.#commit();
      if (key === "Escape") this.#endEdit();
    });
  }

  #commit() {
    const text = this.#field.value;
    this.#send(text.trim() === "" ? null : text);
  }

  /** @param {string | null} value */
  async #send(value) {
    const typed = this.#field.value;
    const path = meterPath(this.#meter, "values");
    if (await attempt(this.#error, () => call("PATCH", path, { [this.register.name]: value }))) {
      if (this.#field.value === typed || !this.#dirty) this.#endEdit();
    } else {
      this.#field.setAttribute("aria-invalid", "true");
      this.#error.scrollIntoView({ block: "nearest" });
    }
  }

  #endEdit() {
    this.#dirty = false;
    setText(this.#error, "");
    this.#field.removeAttribute("aria-invalid");
    if (document.activeElement === this.#field) this.#field.select();
    this.#showValue();
  }
}
