// Three views of the same results. The server filters, sorts and thins them, so a look costs the same in any study.

import { button, byId, disclosure, element, labelled, refill, reporting, span, tick } from "./elements.js";
import * as filters from "./filters.js";
import { drawParallel } from "./parallel.js";
import * as results from "./results.js";
import * as scatter from "./scatter.js";
import { call, latestOnly } from "./server.js";
import { declared, emit, filterList, pick, study } from "./study.js";

const AXES_AT_FIRST = 8;
const MOST_AXES = 60;
let [axes, view, progressed] = [[], null, null];
let plotly = null;

// It is 5 MB, which someone who only enters results need not wait for.
const loadPlotly = () =>
  (plotly ??= new Promise((onload, reject) => {
    const onerror = () => ((plotly = null), reject(new Error("The server does not answer.")));
    document.head.append(element("script", { src: "plotly.js", onload, onerror }));
  }));

export function build() {
  const { outputs, variables } = study.problem;
  const objectives = outputs.filter((it) => it.sense);
  const room = Math.max(AXES_AT_FIRST - objectives.length, 0);
  axes = [...objectives, ...variables.slice(0, room)].map((it) => it.name).slice(0, MOST_AXES);
  scatter.build();
}

export async function refresh() {
  view = await call("page/explore", {
    ...scatter.look(),
    ...results.look(),
    axes,
    filters: filterList(),
    picked: [...study.picked],
  });
  view.columns = new Map(Object.entries(view.columns));
  byId("summary").textContent = view.summary;
  byId("explorer").hidden = byId("filter-tools").hidden = !view.total;
  filters.show(view);
  showPicked();
  if (!view.total) return;
  showAxes();
  results.show(view);
  drawParallel(view);
  await loadPlotly();
  await scatter.draw(view);
  if (progressed !== study.work.stamp) reporting(refreshProgress)(); // it reads every result, so nothing waits for it
}

const refreshProgress = latestOnly(async () => {
  progressed = study.work.stamp;
  const { figures, improvement } = await call("page/progress");
  byId("improvement").textContent = improvement;
  await drawFigures(figures);
});

function showPicked() {
  const chip = (id) =>
    span(
      "chip",
      button(`Design ${id}`, () => emit("open", id), `Open design ${id}`),
      button("×", () => pick(id), `Drop design ${id}`),
    );
  const ids = [...study.picked];
  const hint =
    view.total > 0 &&
    span(
      "quiet small",
      "Click a point, a line or a row's box to pick a design. Drag across the plot, or along an axis, to filter.",
    );
  refill(
    byId("picked"),
    ids.length ? [ids.map(chip), element("a", { href: "#decide" }, "Compare side by side")] : hint,
  );
}

function showAxes() {
  const toggle = (name) =>
    reporting(
      (on) => ((axes = on ? [...axes, name].slice(-MOST_AXES) : axes.filter((it) => it !== name)), emit("look")),
    );
  if (!byId("axes").hidden)
    refill(
      byId("axes"),
      view.names.map((name) => tick(labelled(declared(name)), axes.includes(name), toggle(name))),
    );
}

disclosure(byId("show-axes"), byId("axes"));
byId("show-axes").addEventListener("click", showAxes);
new ResizeObserver(() =>
  requestAnimationFrame(() => view?.total && byId("parallel").clientWidth && drawParallel(view, true)),
).observe(byId("parallel"));
