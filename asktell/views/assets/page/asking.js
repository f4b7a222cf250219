// Getting designs: from the search, perhaps under conditions, or one of the person's own.

import {
  button,
  byId,
  closeDialog,
  disclosure,
  div,
  element,
  heading,
  labelled,
  refill,
  reporting,
} from "./elements.js";
import { say, showDialog, showFaults, small, span, variableField } from "./elements.js";
import * as round from "./round.js";
import { call } from "./server.js";
import { emit, enqueue, on, study } from "./study.js";

const conditions = new Map(); // by variable: how it is held, and the field with its value
const faults = element("div", { className: "faults", role: "alert" });
let askKey = null;

export function build() {
  conditions.clear();
  const add = element("select", { ariaLabel: "Add a condition" }, new Option("Add a condition on…", ""));
  add.append(...study.problem.variables.map((it, place) => new Option(labelled(it), place)));
  add.onchange = () => {
    const variable = study.problem.variables[add.value];
    add.value = "";
    if (!conditions.has(variable.name)) add.before(condition(variable));
    conditions.get(variable.name).value.focus();
    countConditions();
  };
  const why =
    "For the next designs: fix a variable, such as today's humidity, or have the batch share one, such as an oven's heat.";
  refill(byId("conditions"), element("p", { className: "quiet small" }, why), add, faults);
  countConditions();
}

function condition(variable) {
  const { name } = variable;
  const how = element(
    "select",
    { ariaLabel: `How ${name} is held` },
    new Option("is fixed at", "given"),
    new Option("is the same for all", "same"),
  );
  const value = variableField(variable);
  how.onchange = () => (value.hidden = how.value === "same");
  const remove = () => (conditions.delete(name), line.remove(), countConditions());
  const line = div("tools", span("", heading(variable)), how, value, button("×", remove, `Free ${name}`, "plain"));
  conditions.set(name, { how, value });
  return line;
}

function countConditions() {
  byId("show-conditions").textContent = conditions.size ? `Conditions (${conditions.size})` : "Conditions";
  byId("show-conditions").classList.toggle("on", conditions.size > 0);
}

async function ask() {
  const held = (how) => [...conditions].filter(([, it]) => it.how.value === how);
  const wishes = {
    n: byId("ask-count").valueAsNumber,
    given: Object.fromEntries(held("given").map(([name, it]) => [name, it.value.value])),
    same: held("same").map(([name]) => name),
  };
  // The key lasts until a reply arrives, so a second click or a lost reply does not spend the budget twice.
  if (askKey?.wishes !== JSON.stringify(wishes)) {
    askKey = { wishes: JSON.stringify(wishes), key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  }
  showFaults(byId("conditions"), faults, null);
  const slow = setTimeout(() => say("Choosing designs…"), 600);
  const reply = call("page/ask", { ...wishes, key: askKey.key }).finally(() => clearTimeout(slow));
  const { ids, message } = await reply.catch((error) => {
    if (error.faults) showFaults(byId("conditions"), faults, error);
    throw error;
  });
  askKey = null;
  say(message);
  await emit("asked", ids.length);
  await emit("changed");
  round.focus(ids[0]);
}

function ownDesign() {
  const { variables, rules } = study.problem;
  const fields = variables.map((it) => variableField(it, it.when ? "none" : "choose"));
  const labels = variables.map((it, place) =>
    element("label", {}, span("", heading(it), it.when && [" ", small(`if ${it.when}`)]), fields[place]),
  );
  const typed = () => Object.fromEntries(variables.map(({ name }, place) => [name, fields[place].value]));
  const [box, times] = [
    element("div", { className: "faults", role: "alert" }),
    element("input", { type: "number", min: 1, max: 1000, value: 1 }),
  ];
  const trying = (action) => () => action().catch((error) => showFaults(form, box, error));
  const queue = trying(() => enqueue({ typed: typed(), times: times.valueAsNumber }));
  const enter = trying(async () => {
    const row = await call("page/own", { typed: typed() });
    closeDialog();
    round.keep(row, { built: typed() });
  });
  const form = element(
    "form",
    { autocomplete: "off", className: "stack", onsubmit: reporting(queue) },
    div("fields", labels),
    rules.length > 0 && element("p", { className: "quiet small" }, `Rules: ${rules.join("; ")}`),
    box,
    div(
      "bar",
      div(
        "tools",
        element("button", { className: "main" }, "Queue it"),
        element("label", { className: "tools" }, times, "times"),
      ),
      button("I have its results", enter),
    ),
  );
  showDialog(
    "Your own design",
    element(
      "p",
      { className: "quiet" },
      "A queued design is handed out next, as a trial. Results that you have already cost no budget.",
    ),
    form,
  );
  fields[0].focus();
}

on("queued", closeDialog);
disclosure(byId("show-conditions"), byId("conditions"));
byId("ask").onsubmit = reporting(ask);
byId("own-design").onclick = ownDesign;
