// Shows one tab at a time, and keeps it in step with the study.

import * as decide from "./decide.js";
import { byId, element, refill, reporting } from "./elements.js";
import * as evaluate from "./evaluate.js";
import * as explore from "./explore.js";
import * as predict from "./predict.js";
import { call, latestOnly } from "./server.js";
import * as setup from "./setup.js";
import { emit, on, study } from "./study.js";

const POLL_MS = 1500;
const RESTS_PER_WORK = 10; // a page that is costly to update leaves most of the server's time to the workers

// Each has `build`, for a new or revised problem, and `refresh`, for when it is in view and the results have changed.
const tabs = new Map(Object.entries({ evaluate, explore, predict, decide, setup }));
let [current, drawn] = [null, null];

const refreshWork = latestOnly(async () => {
  const work = await call(`page/work?rows=${evaluate.rowsWanted}`);
  const revised = work.revision !== study.work?.revision;
  if (revised) study.problem = await call("page/problem");
  const changed = JSON.stringify(work) !== JSON.stringify(study.work);
  study.work = work;
  if (revised) {
    document.title = `${study.problem.title} · asktell`;
    byId("title").textContent = study.problem.title;
    for (const tab of tabs.values()) tab.build();
  }
  if (!changed) return;
  const count = ([name, n]) => element("div", {}, element("dt", {}, name), element("dd", {}, n));
  refill(byId("counts"), Object.entries(work.counts).map(count));
  await emit("work");
});

// Each tab has a line of its own, so that none waits while another's models are fitted.
const refreshers = new Map(
  [...tabs].map(([name, tab]) => [
    name,
    latestOnly(async () => {
      const wanted = `${name} ${study.work.stamp}`;
      if (name !== current || drawn === wanted) return;
      drawn = wanted;
      await tab.refresh().catch((error) => {
        drawn = null;
        throw error;
      });
    }),
  ]),
);
const refreshTab = () => refreshers.get(current)();

function showTab() {
  const named = location.hash.slice(1);
  const idle = study.work.latest.length > 0 && !study.work.waiting.length && !study.work.left;
  current = tabs.has(named) ? named : (current ?? (idle ? "explore" : "evaluate"));
  for (const part of document.querySelectorAll("[data-tab]")) part.hidden = part.dataset.tab !== current;
  for (const link of byId("tabs").children) link.ariaCurrent = link.hash === `#${current}` ? "page" : null;
  return refreshTab();
}

on("changed", async () => {
  await refreshWork();
  await emit("caught up");
  await refreshTab();
});
on("look", () => ((drawn = null), refreshTab()));
addEventListener(
  "hashchange",
  reporting(() => study.work && showTab()),
);
byId("tabs").onclick = () => byId("message").replaceChildren();

for (;;) {
  const [began, first] = [performance.now(), current === null];
  try {
    if (first || !document.hidden) await refreshWork().then(first ? showTab : refreshTab);
    byId("offline").hidden = true;
  } catch (error) {
    Object.assign(byId("offline"), { hidden: false, textContent: error.message });
  }
  const rest = first ? 0 : Math.min(RESTS_PER_WORK * (performance.now() - began), 10 * POLL_MS);
  await new Promise((resolve) => setTimeout(resolve, Math.max(POLL_MS, rest)));
}
