// The scatter plot, with any column on either axis and as the colour.

import { byId, div, element, labelled, refill, reporting, span, tick } from "./elements.js";
import { narrow } from "./filters.js";
import { declared, emit, pick, study } from "./study.js";
import { GREY, GRID, INK, labels, limitLines, plain, traces } from "./traces.js";

const plot = byId("scatter");
const logarithmic = new Set();
let [chosen, nearFront, asked, shown] = [{}, true, null, null];

export function build() {
  for (const it of study.problem.variables) if (it.log) logarithmic.add(it.name);
  const [first, second, third] = study.problem.outputs.filter((it) => it.sense).map((it) => it.name);
  chosen = second ? { x: first, y: second, colour: third ?? null } : { x: study.problem.id, y: first, colour: null };
}

export const look = () => (asked = { ...chosen, logarithmic: [...logarithmic], near_front: nearFront });

function tools({ names, columns, scatter }) {
  const changed = (change) => (value) => reporting(() => (change(value), emit("look")))();
  const chooser = (role, title) => {
    const select = element(
      "select",
      { ariaLabel: title },
      role === "colour" && new Option("none", ""),
      names.map((name) => new Option(name, name)),
    );
    select.value = chosen[role] ?? "";
    select.onchange = () => changed((name) => (chosen[role] = name || null))(select.value);
    const name = chosen[role];
    const log =
      role !== "colour" &&
      columns.get(name)?.positive &&
      tick(
        "log",
        logarithmic.has(name),
        changed((on) => logarithmic[on ? "add" : "delete"](name)),
      );
    if (log) log.firstChild.ariaLabel = `${title}: log scale`;
    return div("axis", span("quiet", role === "colour" ? "Colour" : role.toUpperCase()), select, log);
  };
  refill(byId("scatter-tools"), chooser("x", "X axis"), chooser("y", "Y axis"), chooser("colour", "Colour"));
  const far =
    scatter.far > 0 &&
    tick(
      `Show ${scatter.far.toLocaleString("en")} far from the front`,
      !nearFront,
      changed((on) => (nearFront = !on)),
    );
  refill(byId("scatter-caption"), scatter.caption, " ", far);
}

function axis(name, column, range) {
  const it = declared(name);
  const aim = it.sense && it.sense !== "target" ? ` · ${it.sense === "min" ? "lower" : "higher"} is better` : "";
  const common = {
    title: { text: plain(labelled(it)) + aim, standoff: 8 },
    range,
    gridcolor: GRID,
    zeroline: false,
    automargin: true,
    fixedrange: true,
  };
  if (column.kind === "number") {
    const log = asked.logarithmic.includes(name);
    return {
      ...common,
      type: log ? "log" : "linear",
      exponentformat: "power",
      minexponent: 5,
      separatethousands: true,
      ...(column.whole && !log && range[1] - range[0] < 8 && { dtick: 1 }),
    };
  }
  const ticks = column.labels
    ? { tickvals: column.labels.map((_, place) => place), ticktext: column.labels.map((label) => plain(label, 18)) }
    : { showticklabels: false };
  return { ...common, type: "linear", range: [Math.ceil(range[0]) - 0.5, Math.floor(range[1]) + 0.5], ...ticks };
}

export async function draw(view) {
  for (const role of ["x", "y", "colour"])
    if (asked[role] && !view.columns.has(asked[role])) return (build(), void emit("look"));
  const first = shown === null;
  shown = { ...asked, columns: view.columns };
  tools(view);
  const [x, y] = [asked.x, asked.y].map((name, side) => axis(name, view.columns.get(name), view.scatter.window[side]));
  const bar = {
    title: { text: plain(labelled(declared(asked.colour ?? "")), 24), side: "right" },
    thickness: 10,
    outlinewidth: 0,
    xpad: 4,
  };
  const layout = {
    font: { family: "system-ui, sans-serif", size: 12, color: INK },
    margin: { l: 8, r: 8, t: 30, b: 8 },
    legend: {
      orientation: "h",
      x: 0,
      y: 1.01,
      yanchor: "bottom",
      itemclick: false,
      itemdoubleclick: false,
      traceorder: "reversed",
    },
    showlegend: true,
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: GREY, font: { color: INK } },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "select", // a finger scrolls the page
    selectdirection: "any",
    coloraxis: { colorscale: "Viridis", colorbar: bar },
    xaxis: x,
    yaxis: y,
    shapes: [...limitLines(asked.x, "x"), ...limitLines(asked.y, "y")],
    annotations: labels(asked, view),
    selections: [],
  };
  // The buttons are named one by one, so that no release of Plotly can add one that sends data elsewhere.
  await Plotly.react(plot, traces(asked, view), layout, {
    responsive: true,
    displaylogo: false,
    showTips: false,
    modeBarButtons: [["toImage"]],
  });
  if (!first) return;
  plot.on("plotly_click", ({ points }) => reporting(() => pick(points[0].customdata))());
  plot.on("plotly_selected", (selection) => {
    for (const side of selection?.range ? ["x", "y"] : [])
      narrow(shown[side], shown.columns.get(shown[side]), ...selection.range[side].toSorted((a, b) => a - b));
  });
}
