// The profiler: a column for each variable, and a row for each output.

import { curve, ruler } from "./curve.js";
import { byId, div, element, heading, refill, reporting, small, span, variableField } from "./elements.js";
import { call, latestOnly } from "./server.js";
import { declared, emit, enqueue, on, study } from "./study.js";

const WORTH_A_LOG = 30;
const place = byId("profiler");
let [x, start, origin, view, layout] = [null, null, null, null, null];
let [moves, controls, cells, readings, ranges] = [[], [], [], [], []];

export function build() {
  [x, layout, moves, ranges] = [null, null, [], []];
}

// A drag starts from `x` throughout, so that variables which gave way to it come back when it does.
export const refresh = latestOnly(async () => {
  do {
    const { move, dragging } = moves.shift() ?? {};
    view = await call("page/profile", { design: x ? { x } : { id: study.profiled }, move });
    if (!dragging) x = view.x;
    if (view.start !== undefined) [start, origin] = [view.start, JSON.stringify(view.x)];
    show();
  } while (moves.length);
});

// Of a drag, only the latest position is still of interest.
function send(move, dragging) {
  if (moves.at(-1)?.move.name === move.name) moves.pop();
  moves.push({ move, dragging });
  reporting(refresh)();
}

function control({ name, levels, unordered }) {
  const variable = declared(name);
  const typed = variableField(variable, null, "");
  let typing = false;
  typed.oninput = () => (typing = true);
  typed.onchange = () => ((typing = false), send({ name, text: typed.value }, false));
  const stepped = levels > 0 && levels <= 1000;
  const slider = element("input", {
    type: "range",
    min: 0,
    max: stepped ? levels - 1 : 200,
    ariaLabel: `Move ${name}`,
    hidden: unordered && levels > 12,
  });
  const position = () => ({
    name,
    position: stepped ? (slider.valueAsNumber + 0.5) / levels : slider.valueAsNumber / 200,
  });
  slider.oninput = () => send(position(), true);
  slider.onchange = () => send(position(), false);
  const ends = variable.ends ?? [variable.choices[0].text, variable.choices.at(-1).text];
  const box = div(
    "control",
    span("name", heading(variable)),
    typed,
    slider,
    div(
      "ends",
      ends.map((end) => small(end)),
    ),
  );
  const update = ({ text, position: at, curve: exists }) => {
    typed.disabled = slider.disabled = !exists;
    if (!typing && !moves.length) typed.value = text;
    if (!slider.matches(":active") && !moves.length) slider.value = stepped ? at * levels - 0.5 : at * 200;
  };
  return { box, update };
}

function arrange() {
  const rows = view.outputs.length + 1;
  controls = view.variables.map(control);
  readings = Array.from({ length: rows }, () => div("reading"));
  cells = readings.map(() => view.variables.map(() => div("cell")));
  const grid = div(
    "grid",
    div("reading"),
    controls.map((it) => it.box),
    readings.map((it, row) => [it, cells[row]]),
  );
  grid.style.setProperty("--variables", view.variables.length);
  place.replaceChildren(grid);
}

// The scale of a row only grows, so that a move shifts the curves and not the ruler.
function rangeOf(row, reading, bands) {
  const values = [
    reading.value,
    ...bands.flatMap((it) => (it ? [...it.low, ...it.high] : [])),
    ...(ranges[row] ?? []),
  ].filter((it) => it !== null);
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
  ranges[row] = [low, high];
  if (low > 0 && high > WORTH_A_LOG * low) return [low * (low / high) ** 0.08, high * (high / low) ** 0.08, true];
  const margin = 0.08 * (high - low) || 0.1 * Math.abs(low) || 1;
  return [low - margin, high + margin];
}

function show() {
  const names = JSON.stringify(view.variables.map((it) => it.name));
  if (layout !== names) arrange();
  layout = names;
  view.variables.forEach((it, column) => controls[column].update(it));
  const limited =
    study.problem.outputs.some((it) => it.check || it.limits.some((end) => end !== null)) || view.chance.value < 0.99;
  const overall = {
    ...view.chance,
    poor: view.doubtful,
    broken: view.chance.value < 0.5,
    band: "of meeting everything",
  };
  [...view.outputs, overall].forEach((it, row) => {
    const output = it === overall ? { name: "Chance", check: true } : declared(it.name);
    const bands = view.variables.map(({ curve }) => curve && (it === overall ? curve.chance : curve.outputs[row]));
    const range = output.check ? [-0.1, 1.1] : rangeOf(row, it, bands);
    const verdict = [it.margin, it.chance].map((text) => small(text, it.broken ? "bad" : ""));
    const value = span(it.poor ? "value quiet" : it.broken ? "value bad" : "value", it.text || "no model");
    refill(
      readings[row],
      span("name", heading(output)),
      value,
      small(it.band),
      it.poor ? small("do not rely on this", "tight") : verdict,
      ruler(output, range),
    );
    view.variables.forEach((variable, column) => {
      const absent = !variable.curve && row === 0 && small(`Only if ${declared(variable.name).when}`);
      refill(cells[row][column], variable.curve ? curve(variable, bands[column], it, output, range) : absent);
    });
    for (const part of [readings[row], ...cells[row]]) part.hidden = it === overall && !limited;
  });
  byId("profiler-objection").textContent = view.objection
    ? `This design cannot be queued, since ${view.objection}.`
    : "";
  const moved = JSON.stringify(view.x) !== origin;
  Object.assign(byId("profiler-reset"), { textContent: `${moved ? "Back to" : "At"} design ${start}`, disabled: !moved });
  byId("profiler-queue").disabled = Boolean(view.objection);
}

on("profile", () => (build(), emit("look")));
byId("profiler-reset").onclick = reporting(() => {
  [x, moves, ranges, study.profiled] = [null, [], [], start];
  return refresh();
});
byId("profiler-queue").onclick = reporting(() => refresh().then(() => enqueue({ x: view.x })));
