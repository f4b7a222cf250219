// The form for one design's result. Once someone has typed into it, it stays until they save or discard it.

import {
  button,
  div,
  element,
  field,
  heading,
  reporting,
  say,
  showFaults,
  small,
  span,
  variableField,
} from "./elements.js";
import { call } from "./server.js";
import { emit, study } from "./study.js";

const OUTCOMES = { measured: "Evaluated", rejected: "Rejected", broken: "Could not be evaluated" };
const OUTCOME_HINTS = {
  measured: "",
  rejected: "The design is no good, and the search will avoid it. Values may stay empty.",
  broken: "The test broke, which says nothing about the design.",
};

function choices(name, options, chosen) {
  const radio = ([value, text]) =>
    element("label", {}, element("input", { type: "radio", name, value, checked: value === chosen }), text);
  return div("choices", Object.entries(options).map(radio));
}

export function limitOf({ limits: [low, high] = [null, null], hint }) {
  if (low !== null && high !== null) return hint.split(", ").at(-1);
  return low !== null ? `≥ ${low}` : high !== null ? `≤ ${high}` : "";
}

function valueField(output, place) {
  const title = [heading(output), " ", small(limitOf(output), "limit")];
  if (!output.check)
    return element("label", {}, span("name", title), field(element("input", { name: `value-${place}` }), output.name));
  const verdicts = choices(`value-${place}`, { pass: "Pass", fail: "Fail", "": "?" }, "");
  verdicts.querySelector("[value='']").ariaLabel = "Unknown";
  return element("div", { role: "radiogroup", ariaLabel: output.name }, span("name", heading(output)), verdicts);
}

export class Row {
  edited = false;
  stays = false;
  #event = null;
  #own = {};
  #saving = false;

  constructor(trial, told, { leave, next }) {
    Object.assign(this, { trial, told, leave, next });
    const { id, design } = trial;
    this.variables = study.problem.variables;
    const title = id === null ? "Your design" : `Design ${id}`;
    const setting = (it, place) =>
      element("div", {}, element("dt", { className: "name" }, heading(it)), element("dd", {}, design[place]));
    this.hint = element("p", { className: "quiet small" });
    this.built = div("fields");
    this.differently = element(
      "details",
      { hidden: id === null },
      element("summary", {}, "Built differently?"),
      this.built,
    );
    this.differently.ontoggle = () => this.#addBuiltFields();
    const outcomes = choices(
      "outcome",
      id === null ? { measured: OUTCOMES.measured, rejected: OUTCOMES.rejected } : OUTCOMES,
      "measured",
    );
    const note = element("input", { name: "note", placeholder: "Note", ariaLabel: "Note" });
    this.discard = button("Discard", () => leave());
    this.more = element(
      "div",
      { className: "more panel", hidden: true },
      div("tools", outcomes, note, this.discard),
      this.hint,
      this.differently,
    );
    this.toggle = button("⋯", () => this.#showMore(this.more.hidden), "Note, outcome and changes", "plain");
    this.toggle.title = this.toggle.ariaLabel;
    this.faults = element("div", { className: "faults", role: "alert" });
    this.question = element("div", { className: "warning tools", role: "alert" });
    const gone = [
      span("", "This design was dealt with elsewhere meanwhile."),
      button("Open it", () => emit("open", id)),
      button("Discard mine", () => leave()),
    ];
    this.gone = element("div", { className: "warning tools", hidden: true }, gone);
    this.begun = element("small", { className: "begun", hidden: true }, "partly saved");
    this.form = element(
      "form",
      { className: "row", autocomplete: "off", ariaLabel: title },
      element("h3", {}, id === null ? "Yours" : [span("name", "Design "), `${id}`], " ", this.begun),
      element("dl", { className: "design" }, this.variables.map(setting)),
      div("values", told.map(valueField)),
      div("actions", element("button", {}, "Save"), this.toggle),
      this.more,
      this.gone,
      this.question,
      this.faults,
    );
    this.form.oninput = () => this.#changed(true);
    this.form.onsubmit = reporting(() => this.#save({}));
  }

  focus() {
    const fields = [...this.form.querySelectorAll(".values input:not([type=radio]), .values :checked")];
    (fields.find((it) => !it.value) ?? fields[0] ?? this.toggle).focus();
  }

  markGone(gone) {
    this.gone.hidden = !gone || this.#saving;
  }

  // Shows what has been saved so far, by anyone, unless that would overwrite the person's typing.
  follow({ saved }) {
    this.begun.hidden = !saved;
    if (!this.edited && (saved?.event ?? null) !== this.#event) this.fill(saved ?? {}, false);
  }

  fill({ outcome = "measured", values = {}, built = {}, note = "", event = null }, edited) {
    const [fields, given, changes] = [
      this.form.elements,
      new Map(Object.entries(values)),
      new Map(Object.entries(built)),
    ];
    this.told.forEach(({ name }, place) => (fields[`value-${place}`].value = given.get(name) ?? ""));
    if (this.trial.id === null) this.#own = built;
    else if ((this.differently.open = [...changes.values()].some(Boolean))) this.#addBuiltFields();
    for (const it of this.built.querySelectorAll("[data-field]")) it.value = changes.get(it.dataset.field) ?? "";
    [fields.outcome.value, fields.note.value, this.#event] = [outcome, note, event];
    if (outcome !== "measured" || note || this.differently.open) this.#showMore(true);
    this.#changed(edited);
  }

  read() {
    const fields = this.form.elements;
    const built = [...this.built.querySelectorAll("[data-field]")].map((it) => [it.dataset.field, it.value]);
    return {
      id: this.trial.id,
      outcome: fields.outcome.value,
      values: Object.fromEntries(this.told.map(({ name }, place) => [name, fields[`value-${place}`].value])),
      built: this.trial.id === null ? this.#own : Object.fromEntries(built),
      note: fields.note.value,
      event: this.#event,
    };
  }

  #showMore(shown) {
    [this.more.hidden, this.toggle.ariaExpanded, this.discard.hidden] = [!shown, shown, !this.stays];
  }

  // On demand, because a design can have thousands of variables.
  #addBuiltFields() {
    if (this.built.children.length) return;
    const built = (it, place) =>
      element("label", {}, span("", heading(it)), variableField(it, "as suggested", this.trial.design[place]));
    this.built.append(...this.variables.map(built));
  }

  #changed(edited) {
    const outcome = this.form.elements.outcome.value;
    this.edited = edited;
    this.form.classList.toggle("edited", edited);
    this.hint.textContent = OUTCOME_HINTS[outcome];
    this.question.replaceChildren();
    for (const it of this.form.querySelectorAll(":is(.values, .fields) :is(input, select)"))
      it.disabled = outcome === "broken";
  }

  async #save(answers) {
    if (this.#saving) return;
    this.#saving = true;
    const reply = await call("page/save", { ...this.read(), ...answers }).catch((error) => ({ error }));
    this.#saving = false;
    showFaults(this.form, this.faults, reply.error);
    if (reply.question) return this.#ask(reply, answers);
    if (reply.error) {
      if (this.built.querySelector("[aria-invalid]")) this.#showMore((this.differently.open = true));
      return this.form.querySelector("[aria-invalid]")?.focus();
    }
    if (reply.row && this.trial.id !== null) {
      this.edited = false;
      this.#event = undefined;
      this.follow(reply.row);
      this.next();
    } else this.leave(true);
    const undo = () => emit("undo", reply.entry);
    say(reply.message, ...(reply.entry ? [button("Undo", undo, `Undo design ${reply.entry.id}`)] : []));
    await emit("changed");
  }

  // The keyboard goes to the doubtful value and not to "Yes", so that a second Enter cannot wave it through.
  #ask({ question, fields, answers }, earlier) {
    const answer = (it) => button(it.text, () => this.#save({ ...earlier, ...it.with }));
    this.question.replaceChildren(span("", question), ...answers.map(answer));
    const doubted = [...this.form.querySelectorAll(".values [data-field]")].filter((it) =>
      fields.includes(it.dataset.field),
    );
    for (const it of doubted) it.ariaInvalid = "true";
    if (doubted.length) (doubted[0].focus(), doubted[0].select());
    else this.question.querySelector("button").focus();
  }
}
