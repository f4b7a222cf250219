// The filters, on any column. They are typed here, or dragged out in a plot.

import { button, byId, div, element, heading, labelled, refill, reporting, span, tick } from "./elements.js";
import { declared, emit, study } from "./study.js";

const TYPING_MS = 250;
const chips = new Map(); // by column
let [timer, added] = [null, null];

const apply = reporting(() => emit("filtered").then(() => emit("look")));

function set(name, filter, pause = 0) {
  if (filter) study.filters.set(name, filter);
  else study.filters.delete(name);
  clearTimeout(timer);
  timer = setTimeout(apply, pause);
}

// From a drag: `low` and `high` are values, or positions among a column's words.
export function narrow(name, column, low, high) {
  if (column.kind === "text") return;
  if (column.kind === "words")
    return set(name, { without: column.labels.filter((_, place) => place < low || place > high) });
  const sizes = [high - low, low, high, column.range[1] - column.range[0]].map(Math.abs).filter((it) => it > 0);
  const places = column.whole ? 0 : Math.min(Math.max(2 - Math.floor(Math.log10(Math.min(...sizes))), 0), 100);
  const [down, up] = column.whole ? [Math.ceil, Math.floor] : [Math.floor, Math.ceil];
  const tidy = (value, round) =>
    Number.isFinite(value) ? Number((round(value * 10 ** places) / 10 ** places).toFixed(places)) : null;
  set(name, { low: tidy(low, down), high: tidy(high, up) });
}

export const clear = (name) => study.filters.has(name) && set(name, null);

function range(name, column) {
  const ends = ["from", "to"].map((end) =>
    element("input", { type: "number", step: "any", ariaLabel: `${name} ${end}` }),
  );
  const read = (input) => (input.value === "" ? null : input.valueAsNumber);
  for (const input of ends) input.oninput = () => set(name, { low: read(ends[0]), high: read(ends[1]) }, TYPING_MS);
  const update = ({ low, high }, now) =>
    ends.forEach((input, side) => {
      input.placeholder = now.ends[side];
      if (input !== document.activeElement) input.value = [low, high][side] ?? "";
    });
  return { parts: [ends[0], span("quiet", "to"), ends[1]], update, kind: column.kind };
}

function words(name, column) {
  const boxes = div("ticks");
  const update = ({ without = [] }, { labels }) => {
    const toggle = (label) => (on) => {
      const others = (study.filters.get(name).without ?? []).filter((it) => it !== label);
      set(name, { without: on ? others : [...others, label] });
    };
    refill(
      boxes,
      labels.map((label) => tick(label, !without.includes(label), toggle(label))),
    );
  };
  return { parts: [boxes], update, kind: column.kind };
}

function text(name, column) {
  const input = element("input", { type: "search", placeholder: "contains", ariaLabel: `${name} contains` });
  input.oninput = () => set(name, { containing: input.value }, TYPING_MS);
  return { parts: [input], update() {}, kind: column.kind };
}

export function show(view) {
  for (const name of study.filters.keys()) if (!view.names.includes(name)) study.filters.delete(name);
  for (const [name, chip] of chips) {
    if (!study.filters.has(name) || chip.kind !== view.columns.get(name)?.kind) (chip.box.remove(), chips.delete(name));
  }
  for (const [name, filter] of study.filters) {
    const column = view.columns.get(name);
    if (!column) continue; // it was added while this view was on its way
    if (!chips.has(name)) {
      const chip = { number: range, words, text }[column.kind](name, column);
      chip.box = div(
        "filter",
        span("name", heading(declared(name))),
        chip.parts,
        button("×", () => set(name, null), `Remove the filter on ${name}`, "plain"),
      );
      byId("filters").append(chip.box);
      chips.set(name, chip);
    }
    chips.get(name).update(filter, column);
    if (name === added) (chips.get(name).box.querySelector("input").focus(), (added = null));
  }
  const names = JSON.stringify(view.names);
  if (add.dataset.names !== names)
    add.replaceChildren(
      new Option("Filter by…", ""),
      ...view.names.map((name) => new Option(labelled(declared(name)), name)),
    );
  add.dataset.names = names;
  clearAll.hidden = !study.filters.size;
}

const add = element("select", { ariaLabel: "Filter by" });
add.onchange = () => {
  [added, add.value] = [add.value, ""];
  set(added, study.filters.get(added) ?? {});
};
const clearAll = button("Clear filters", () => (study.filters.clear(), apply()));
byId("filter-tools").append(clearAll, add);
