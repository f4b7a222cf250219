// The tab of the models: where they are poor, the profiler, and which variables matter.

import { byId, div, heading, paragraphs, refill, small, span, table } from "./elements.js";
import * as profiler from "./profiler.js";
import { call } from "./server.js";
import { declared } from "./study.js";

export const build = profiler.build;

const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);

function notice(text, warnings = []) {
  byId("model-notice").textContent = text;
  refill(byId("model-warnings"), paragraphs(warnings));
  byId("model-section").hidden = !text && !warnings.length;
}

export async function refresh() {
  if (byId("profiler-section").hidden) notice("Fitting models to the results…");
  const view = await call("page/importance");
  byId("profiler-section").hidden = byId("importance-section").hidden = Boolean(view.notice);
  notice(view.notice ?? "", view.warnings);
  if (view.notice) return;
  const title = ({ name, quality, poor }) => [
    heading(declared(name)),
    small(
      declared(name).formula && quality === 1 ? "by its formula" : `model quality ${percent(quality)}`,
      poor ? "hint tight" : "hint",
    ),
  ];
  const share = ({ shares, poor }, row) => {
    if (!shares) return span("quiet", "–");
    const bar = span("");
    bar.style.width = `${100 * shares[row]}%`;
    return div(poor ? "share poor" : "share", span("", percent(shares[row])), div("", bar));
  };
  const rows = view.variables.map((name, row) => [name, ...view.outputs.map((it) => share(it, row))]);
  refill(byId("importance"), table(["", ...view.outputs.map(title)], rows, [1, ...view.outputs]));
  const rest = view.left_out ? ` Another ${view.left_out.toLocaleString("en")} variables matter less.` : "";
  byId("importance-caption").textContent =
    `Each variable's share of an output's variation. Model quality is how much of it the model predicts in results that it has not seen.${rest}`;
  await profiler.refresh();
}
