// One form for each pending design. A form that someone has typed into stays until they save or discard it.

import { button, byId, element } from "./elements.js";
import { call } from "./server.js";

const OUTCOMES = { measured: "Evaluated", rejected: "Rejected", broken: "Could not be evaluated" };
const OUTCOME_HINTS = {
  measured: "",
  rejected: "The design is no good, and the search will avoid it. Values may stay empty.",
  broken: "The test broke, which says nothing about the design.",
};

export class Cards {
  #cards = new Map();

  constructor(problem, { onSaved, onOpen }) {
    Object.assign(this, { problem, onSaved, onOpen });
  }

  show(pending, waitingIds) {
    const ids = new Set(waitingIds);
    for (const [id, card] of this.#cards) {
      if (ids.has(id) || card.edited) card.markGone(!ids.has(id));
      else this.remove(id);
    }
    for (const trial of pending) this.add(trial);
  }

  add(trial) {
    if (!this.#cards.has(trial.id)) {
      const card = new Card(this, trial);
      const later = [...byId("cards").children].find((form) => Number(form.dataset.id) > trial.id);
      byId("cards").insertBefore(card.form, later ?? null);
      this.#cards.set(trial.id, card);
    }
    return this.#cards.get(trial.id);
  }

  // Only the person's own save moves on to the next form. Otherwise their typing could land in the wrong design.
  remove(id, moveOn = false) {
    const form = this.#cards.get(id)?.form;
    if (form?.contains(document.activeElement)) {
      const next = moveOn ? (form.nextElementSibling ?? form.previousElementSibling) : null;
      (next?.elements["value-0"] ?? byId("work-title")).focus();
    }
    form?.remove();
    this.#cards.delete(id);
  }

  focus(id) {
    this.#cards.get(id)?.form.elements["value-0"].focus();
  }

  get edited() {
    return [...this.#cards.values()].some((card) => card.edited);
  }
}

function radios(name, options, chosen, legend) {
  const choices = Object.entries(options).map(([value, text]) =>
    element("label", {}, element("input", { type: "radio", name, value, checked: value === chosen }), text),
  );
  return element("fieldset", {}, element("legend", {}, ...legend), element("div", { className: "choices" }, ...choices));
}

function valueField({ name, hint, check }, place) {
  const title = [name, " ", element("small", {}, hint)];
  if (check) return radios(`value-${place}`, { pass: "Pass", fail: "Fail", "": "Unknown" }, "", title);
  // No numeric keypad: on tablets it lacks the minus sign.
  return element("label", {}, element("span", {}, ...title), element("input", { name: `value-${place}` }));
}

function builtField({ name, choices }, place, suggested) {
  const field = choices
    ? element("select", {}, new Option("as suggested", ""), ...choices.map((text, index) => new Option(text, index)))
    : element("input", { placeholder: suggested });
  field.name = `built-${place}`;
  return element("label", {}, element("span", {}, name), field);
}

class Card {
  edited = false;
  #saving = false;

  constructor(cards, { id, design }) {
    const { variables, objectives, constraints } = cards.problem;
    Object.assign(this, { cards, id, design, outputs: [...objectives, ...constraints] });
    const settings = variables.map(({ name }, place) =>
      element("div", {}, element("dt", {}, name), element("dd", {}, design[place])),
    );
    this.values = element("div", { className: "fields" }, ...this.outputs.map(valueField));
    this.hint = element("p", { className: "quiet" });
    this.builtFields = element("div", { className: "fields" });
    this.built = element("details", {}, element("summary", {}, "Built differently?"), this.builtFields);
    this.built.ontoggle = () => this.#addBuiltFields();
    this.faults = element("div", { className: "faults", role: "alert" });
    this.gone = element(
      "p",
      { className: "warning", hidden: true },
      "This design was dealt with elsewhere meanwhile. ",
      button("Open it", () => cards.onOpen(id)),
      " ",
      button("Discard mine", () => cards.remove(id)),
    );
    const note = element("input", { name: "note", placeholder: "Note", ariaLabel: "Note" });
    this.form = element(
      "form",
      { className: "card", autocomplete: "off", ariaLabel: `Design ${id}` },
      element("h3", {}, `Design ${id}`),
      element("dl", { className: "design" }, ...settings),
      this.values,
      radios("outcome", OUTCOMES, "measured", ["Outcome"]),
      this.hint,
      this.built,
      this.gone,
      this.faults,
      element("div", { className: "bar" }, note, element("button", { className: "main" }, "Save")),
    );
    this.form.dataset.id = id;
    this.form.oninput = () => this.#changed();
    this.form.onsubmit = (event) => {
      event.preventDefault();
      if (!this.#saving) this.#save();
    };
  }

  markGone(gone) {
    this.gone.hidden = !gone || this.#saving;
  }

  fill({ outcome, values, built, note }) {
    const fields = this.form.elements;
    values.forEach((text, place) => (fields[`value-${place}`].value = text));
    if ((this.built.open = built.some(Boolean))) {
      this.#addBuiltFields();
      built.forEach((text, place) => (fields[`built-${place}`].value = text));
    }
    fields.outcome.value = outcome;
    fields.note.value = note;
    this.#changed();
  }

  // On demand, because a design can have thousands of variables.
  #addBuiltFields() {
    if (this.builtFields.children.length) return;
    const { variables } = this.cards.problem;
    this.builtFields.append(...variables.map((variable, place) => builtField(variable, place, this.design[place])));
  }

  #changed() {
    const outcome = this.form.elements.outcome.value;
    this.edited = true;
    this.hint.textContent = OUTCOME_HINTS[outcome];
    for (const field of this.form.querySelectorAll(".fields input, .fields select")) {
      field.disabled = outcome === "broken";
    }
  }

  async #save() {
    const fields = this.form.elements;
    const form = {
      id: this.id,
      outcome: fields.outcome.value,
      values: this.outputs.map((_, place) => fields[`value-${place}`].value),
      built: [...this.builtFields.querySelectorAll("input, select")].map((field) => field.value),
      note: fields.note.value,
    };
    this.#saving = true;
    const reply = await call("page/save", form).catch((error) => ({ faults: [{ fields: [], text: error.message }] }));
    this.#saving = false;
    if (reply.faults) return this.#showFaults(reply.faults);
    this.cards.remove(this.id, true);
    this.cards.onSaved(reply);
  }

  #showFaults(faults) {
    const wrong = new Set(faults.flatMap((fault) => fault.fields));
    this.faults.replaceChildren(...faults.map((fault) => element("p", {}, fault.text)));
    for (const field of this.form.elements) field.ariaInvalid = wrong.has(field.name) ? "true" : null;
    this.built.open ||= Boolean(this.built.querySelector("[aria-invalid]"));
    this.form.querySelector("[aria-invalid]")?.focus();
  }
}
