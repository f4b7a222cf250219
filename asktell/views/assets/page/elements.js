// Builds elements. Text only ever becomes text nodes, so names and notes cannot turn into markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...present(children));
  return made;
}

export const div = (className, ...children) => element("div", { className }, ...children);
export const span = (className, ...children) => element("span", { className }, ...children);
export const small = (text, className = "") => text && element("small", { className }, text);
export const paragraphs = (texts) => texts.map((text) => element("p", {}, text));

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...present(children));
  return made;
}

// `label` tells buttons with the same text apart, for screen readers and for keeping the focus.
export function button(text, action, label = text, className = "") {
  return element("button", { type: "button", onclick: reporting(action), ariaLabel: label, className }, text);
}

export function tick(text, checked, action) {
  const box = element("input", { type: "checkbox", checked, ariaLabel: text, onchange: () => action(box.checked) });
  return element("label", { className: "tick" }, box, text);
}

export const labelled = ({ name, unit }) => (unit ? `${name} (${unit})` : name);
export const heading = ({ name, unit }) => [name, unit && " ", small(unit)];
export const tag = (text, isMark) => span(!isMark ? "tag reason" : text === "chosen" ? "tag chosen" : "tag", text);
export const badge = (state) => span(`badge ${state.split(" ")[0]}`, state);

// A column whose `words` is true is set to the left, and the others as numbers.
export function table(headings, rows, words = []) {
  const line = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, place) => element(tag, { className: words[place] ? "word" : "" }, cell)));
  const body = element("tbody", {}, ...rows.map((cells) => line("td", cells)));
  return element("table", {}, element("thead", {}, line("th", headings)), body);
}

// A live update must not take the keyboard's place away.
export function refill(parent, ...children) {
  const label = parent.contains(document.activeElement) && document.activeElement.ariaLabel;
  parent.replaceChildren(...present(children));
  if (label) [...parent.querySelectorAll("[aria-label]")].find((it) => it.ariaLabel === label)?.focus();
}

export function disclosure(toggle, panel) {
  toggle.onclick = () => (toggle.ariaExpanded = !(panel.hidden = !panel.hidden));
}

export function showDialog(title, ...body) {
  const dialog = byId("dialog");
  const close = button("Close", () => dialog.close());
  refill(dialog, div("bar", element("h2", { id: "dialog-title" }, title), close), ...body);
  if (!dialog.open) dialog.showModal();
}

export const closeDialog = () => byId("dialog").close();

const SAID_MS = 15_000;
let saidTimer;

export function say(text, ...actions) {
  const [box, dialog] = [byId("message"), byId("dialog")];
  clearTimeout(saidTimer);
  if (dialog.open) {
    // Everything behind it is out of reach.
    dialog.querySelector(".said")?.remove();
    return dialog.append(element("p", { className: "said warning" }, text));
  }
  box.replaceChildren(
    span("", text),
    ...actions,
    button("×", () => box.replaceChildren(), "Dismiss"),
  );
  saidTimer = setTimeout(() => box.replaceChildren(), SAID_MS);
}

// An event handler that reports its failure to the person.
export const reporting = (action) => async (event) => {
  event?.preventDefault?.();
  try {
    await action(event);
  } catch (error) {
    say(error.message);
    clearTimeout(saidTimer); // a failure stays until it is dismissed
  }
};

// Marks the fields that a refusal names in `data-field`, and lists its faults.
export function showFaults(form, box, error) {
  const faults = error ? (error.faults ?? [{ text: error.message }]) : [];
  const wrong = new Set(faults.map((fault) => fault.field));
  box.replaceChildren(...paragraphs(faults.map((fault) => fault.text)));
  for (const field of form.querySelectorAll("[data-field]"))
    field.ariaInvalid = wrong.has(field.dataset.field) ? "true" : null;
}

export function field(made, name) {
  made.dataset.field = name;
  return made;
}

// No numeric keypad: on phones it lacks the minus sign.
export function variableField(variable, empty, placeholder = variable.ends?.join(" to ")) {
  const options = variable.choices?.map(({ text, value }) => new Option(text, value));
  const made = options
    ? element("select", {}, empty && new Option(empty, ""), options)
    : element("input", { placeholder });
  made.ariaLabel = variable.name;
  return field(made, variable.name);
}
