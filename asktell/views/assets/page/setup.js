// The tab of the budget and the problem. A revision is shown with its effects before it is made.

import {
  button,
  byId,
  closeDialog,
  div,
  element,
  field,
  paragraphs,
  refill,
  reporting,
  say,
  showDialog,
  showFaults,
  span,
} from "./elements.js";
import { call } from "./server.js";
import { emit, on, study } from "./study.js";

const PARTS = {
  variables: ["Variables", { real: "a number", integer: "a whole number", choice: "a choice", ordinal: "ordered values" }],
  objectives: ["Objectives", { min: "one to minimise", max: "one to maximise", target: "a target" }],
  constraints: ["Constraints", { limit: "a limit", check: "a pass/fail check" }],
  records: ["Records", { record: "a record" }],
};
const LABELS = {
  low: "from",
  high: "to",
  at_least: "at least",
  at_most: "at most",
  equal_to: "equal to",
  tol: "within",
  when: "only if",
  values: "values, with ; between",
  fill: "value so far",
};
const IF_EMPTY = { when: "always", formula: "none: it is measured" };
const KINDS = { min: "minimise", max: "maximise", target: "hit a target" };
const form = byId("revision");
let [revision, lines, edited] = [null, [], false];

export const build = () => {};

function line({ name, fields }, kind = null) {
  const input = (key, value) =>
    element("input", { value, placeholder: IF_EMPTY[key] ?? "", ariaLabel: `${name || "New"}: ${LABELS[key] ?? key}` });
  const inputs = Object.entries(fields).map(([key, text]) => [key, input(key, text)]);
  const named = kind && element("input", { placeholder: "name", ariaLabel: "New: name" });
  const output = study.problem.outputs.find((it) => it.name === name);
  const it = {
    inputs,
    named,
    dropped: false,
    read: () => ({
      name: named?.value ?? name,
      new: kind,
      fields: Object.fromEntries(inputs.map(([key, made]) => [key, made.value])),
    }),
  };
  const drop = button(
    "Drop",
    () => {
      box.classList.toggle("dropped", (it.dropped = !it.dropped));
      [drop.textContent, edited, box.hidden] = [it.dropped ? "Keep" : "Drop", true, Boolean(kind)];
    },
    `Drop ${name || "the new line"}`,
    "plain",
  );
  const labels = inputs.map(([key, made]) =>
    element(
      "label",
      { className: ["values", "when", "formula"].includes(key) ? "long" : "" },
      span("quiet small", LABELS[key] ?? key),
      made,
    ),
  );
  const box = div(
    "line",
    div("name", named || name, span("quiet small", output?.check ? "must pass" : KINDS[kind ?? output?.sense])),
    div("settings", labels),
    drop,
  );
  lines.push(it);
  return box;
}

function section(view, part, [title, kinds]) {
  const list = div(
    "",
    view.lines.filter((it) => it.part === part).map((it) => line(it)),
  );
  const add = element(
    "select",
    { ariaLabel: `Add to ${part}` },
    new Option("Add…", ""),
    Object.entries(kinds).map(([kind, text]) => new Option(text, kind)),
  );
  add.onchange = () => {
    list.append(line({ name: "", ...view.blanks[add.value] }, add.value));
    list.lastChild.querySelector("input").focus();
    add.value = "";
  };
  return element("section", {}, div("bar", element("h2", {}, title), add), list);
}

async function load() {
  const view = await call("page/revision");
  [revision, lines, edited] = [view.revision, [], false];
  const rules = element("textarea", {
    value: view.rules,
    rows: view.rules.split("\n").length + 1,
    ariaLabel: "Rules",
    placeholder: "One to a line, such as width + height <= 10",
    spellcheck: false,
  });
  const faults = element("div", { className: "faults", role: "alert" });
  const send = (apply) => {
    const kept = lines.filter((it) => !it.dropped);
    kept.forEach((it, place) =>
      [...it.inputs, ["name", it.named]].forEach(([key, made]) => made && field(made, `${place} ${key}`)),
    );
    showFaults(form, faults, null);
    return call("page/revise", { revision, lines: kept.map((it) => it.read()), rules: rules.value, apply });
  };
  const footer = div(
    "footer",
    faults,
    div("tools", element("button", { className: "main" }, "Preview the changes"), button("Reset", load)),
  );
  refill(
    form,
    Object.entries(PARTS).map(([part, about]) => section(view, part, about)),
    element("section", {}, element("h2", {}, "Rules"), rules),
    footer,
  );
  form.onsubmit = reporting(() =>
    send(false).then(
      (effects) => preview(effects, send),
      (error) => showFaults(form, faults, error),
    ),
  );
}

function preview({ changes, effects }, send) {
  if (!changes.length) return say("Nothing has changed.");
  const apply = async () => {
    await send(true);
    closeDialog();
    say("The study is revised.");
    await load();
    await emit("changed");
  };
  const list = element(
    "ul",
    {},
    changes.map((it) => element("li", {}, it)),
  );
  showDialog(
    "Revise the study?",
    list,
    div("panel", paragraphs(effects)),
    button("Revise the study", apply, undefined, "main"),
  );
}

export async function refresh() {
  if (revision !== study.work.revision && !edited) await load();
}

on("work", () => {
  const [total, { budget, left }] = [byId("budget-total"), study.work];
  if (Number(total.min) !== budget + 1)
    Object.assign(total, { min: budget + 1, value: budget + Math.ceil(budget / 2) });
  byId("budget-advice").textContent =
    `The budget is ${budget.toLocaleString("en")} trials, and ${Math.max(left, 0).toLocaleString("en")} are left to hand out.`;
});
form.oninput = () => (edited = true);
byId("budget").onsubmit = reporting(async () => {
  const budget = byId("budget-total").valueAsNumber;
  await call("page/extend", { budget });
  say(`The budget is ${budget.toLocaleString("en")} trials.`);
  await emit("changed");
});
