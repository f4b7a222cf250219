// The tab where a study ends: a recommendation, designs side by side, and the report.

import { comparison } from "./comparison.js";
import { button, byId, div, element, paragraphs, refill, reporting, span, tick } from "./elements.js";
import { call, download, latestOnly } from "./server.js";
import { emit, filterList, study } from "./study.js";

const EVEN = 5;
let [weights, estimated, doubted] = [null, false, null];

export function build() {
  weights = null;
  const look = reporting(() => emit("look"));
  const objectives = study.problem.outputs.filter((it) => it.sense);
  const sliders = objectives.map(({ name }) =>
    element("input", { type: "range", min: 0, max: 2 * EVEN, value: EVEN, ariaLabel: `Weight of ${name}` }),
  );
  const shares = objectives.map(() => element("output", {}));
  const weigh = (used) => {
    const total = sliders.reduce((sum, it) => sum + it.valueAsNumber, 0);
    weights = used
      ? Object.fromEntries(objectives.map(({ name }, place) => [name, sliders[place].valueAsNumber]))
      : null;
    shares.forEach(
      (it, place) => (it.value = used && total ? `${Math.round((100 * sliders[place].value) / total)}%` : ""),
    );
    reset.hidden = !used;
    return look();
  };
  const reset = Object.assign(
    button("No weights", () => (sliders.forEach((it) => (it.value = EVEN)), weigh(false))),
    { hidden: true },
  );
  for (const slider of sliders) slider.oninput = () => weigh(true);
  const labels = objectives.map(({ name }, place) =>
    element("label", {}, span("", name, " ", shares[place]), sliders[place]),
  );
  refill(
    byId("weights"),
    objectives.length > 1 && [
      element("p", { className: "quiet small" }, "How much does each objective matter?"),
      div("fields", labels),
    ],
    div(
      "tools",
      tick(
        "Go by the models' estimates, so that a lucky measurement does not win",
        estimated,
        (on) => ((estimated = on), look()),
      ),
      reset,
    ),
  );
}

// It may have to fit the models, so nothing waits for it.
const checkLuck = latestOnly(async () => {
  const asked = doubted;
  const { warnings = [] } = asked ? await call(`page/luck?id=${asked.id}`) : {};
  if (asked && asked === doubted) refill(byId("recommendation-warnings"), paragraphs(warnings));
});

export async function refresh() {
  const view = await call("page/decide", { picked: [...study.picked], filters: filterList(), weights, estimated });
  const explore = element("a", { href: "#explore" }, "Explore");
  const filtered = [...study.filters.keys()].join(", ");
  byId("recommendation").textContent = view.advice;
  byId("weights").hidden = byId("decide-filters").hidden = byId("comparison-section").hidden = !view.designs.length;
  const about = estimated || view.recommended === null ? null : `${view.recommended} ${study.work.stamp}`;
  if (about === null || about !== doubted?.about) {
    refill(byId("recommendation-warnings"), paragraphs(view.warnings));
    doubted = about && { about, id: view.recommended };
    reporting(checkLuck)();
  }
  refill(
    byId("decide-filters"),
    filtered
      ? ["The filters in ", explore, ` apply: ${filtered}.`]
      : ["To set limits of your own, or to pick other designs to compare, go to ", explore, "."],
  );
  const baseline = view.designs.some((it) => it.marks.includes("baseline"));
  const how = baseline
    ? "Changes are from the baseline."
    : "Set a baseline, such as today's product, to see the changes from it.";
  byId("comparison-caption").textContent = `${how} ${view.caption}`;
  refill(byId("comparison"), comparison(view.designs));
}

byId("weights").onsubmit = (event) => event.preventDefault();
byId("get-report").onclick = reporting(async ({ currentTarget: pressed }) => {
  pressed.disabled = true;
  await download(`${study.problem.title}-report.html`, "api/report").finally(() => (pressed.disabled = false));
});
