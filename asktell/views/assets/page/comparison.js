// Designs side by side: their changes from the baseline, their margins, and what can be done with each.

import { badge, button, closeDialog, div, element, heading, small, span, tag } from "./elements.js";
import { emit, enqueue, mark, pick, profile, study } from "./study.js";

const MOST_OF_A_KIND = 200;
const BOUNDS = { low: "on its lower bound", high: "on its upper bound" };

function title({ id, tags, marks, state, results, objection }) {
  const drop =
    study.picked.has(id) && location.hash === "#decide" && button("×", () => pick(id), `Drop design ${id}`, "plain");
  return [
    div(
      "tags",
      tags.map((it) => tag(it, marks.includes(it))),
    ),
    div(
      "title",
      button(`Design ${id}`, () => emit("open", id), `Show design ${id}`),
      drop,
    ),
    badge(state),
    results > 1 && small(`mean of ${results} results`),
    objection && small(objection, "bad"),
  ];
}

function measured({ sense }, { text, spread, change, better, margin, binds, broken }) {
  const words = sense === "target" ? [", further off", ", nearer"] : [", worse", ", better"];
  const worth = better === null ? "" : better ? "good" : "bad";
  return [
    span(broken ? "value bad" : "value", text || "–", spread && [" ", small(spread)]),
    change && small(change + (worth && words[Number(better)]), worth),
    margin && small(binds ? `binds: ${margin}` : margin, broken ? "bad" : binds ? "tight" : ""),
  ];
}

const setting = ({ text, bound, differs }) => [
  span(differs ? "differs" : "", text),
  bound && small(BOUNDS[bound], "tight"),
];

function marking({ id, marks }, label, texts, style = "") {
  const marked = marks.includes(label);
  const text = texts[Number(marked)];
  return button(text, () => mark(marked ? null : id, label), `${text}: design ${id}`, style);
}

function actions(design) {
  const { id } = design;
  return div(
    "actions",
    marking(design, "baseline", ["Set as baseline", "Unset baseline"]),
    button("Ask for a repeat", () => enqueue({ id }), `Repeat design ${id}`),
    button("Open in profiler", () => (closeDialog(), profile(id)), `Profile design ${id}`),
  );
}

export function comparison(designs) {
  const { outputs, variables, records } = study.problem;
  const cell = (tag, design, content) =>
    element(tag, { className: design.marks.includes("chosen") ? "chosen" : "" }, content);
  const line = (name, content) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      designs.map((it) => cell("td", it, content(it))),
    );
  const group = (name, lines) => {
    const more = lines.length > MOST_OF_A_KIND ? ` (the first ${MOST_OF_A_KIND})` : "";
    const head = element(
      "tr",
      { className: "group" },
      element("th", {}, name + more),
      designs.map((it) => cell("td", it)),
    );
    return lines.length > 0 && [head, lines.slice(0, MOST_OF_A_KIND)];
  };
  const results = (wanted) =>
    outputs.flatMap((it, place) =>
      wanted(it) ? [line([heading(it), small(it.hint, "hint")], (design) => measured(it, design.outputs[place]))] : [],
    );
  const open = !designs.some((it) => it.marks.includes("chosen"));
  const choice = (it) =>
    div(
      "actions",
      marking(it, "chosen", ["Choose", "Unchoose"], open && it.tags.includes("recommended") ? "main" : ""),
    );
  const kept = records.map((it, place) => line(heading(it), (design) => design.records[place]));
  if (designs.some((it) => it.note)) kept.push(line("note", (design) => span("note", design.note)));
  return element(
    "table",
    { className: "comparison" },
    element(
      "thead",
      {},
      element(
        "tr",
        {},
        element("td", {}),
        designs.map((it) => cell("th", it, title(it))),
      ),
    ),
    element(
      "tbody",
      {},
      line("", choice),
      group(
        "Objectives",
        results((it) => it.sense),
      ),
      group(
        "Constraints",
        results((it) => !it.sense),
      ),
      group(
        "Variables",
        variables.map((it, place) => line(heading(it), (design) => setting(design.variables[place]))),
      ),
      group("Records", kept),
      line("", actions),
    ),
  );
}
