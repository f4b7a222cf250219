// The first tab: the round in hand, the queue and the latest entries.

import * as asking from "./asking.js";
import { openButton, undoButton } from "./details.js";
import { badge, byId, heading, refill, reporting, span, table } from "./elements.js";
import * as round from "./round.js";
import "./sheets.js";
import { emit, on, study } from "./study.js";

const ROWS_AT_ONCE = 25;
const MOST_ROWS = 1000;
const MOST_COLUMNS = 30;

export let rowsWanted = ROWS_AT_ONCE;
const wantMore = (count) => (rowsWanted = Math.min(rowsWanted + count, MOST_ROWS));

export function build() {
  asking.build();
  round.build();
}

export async function refresh() {}

function showSection(name, headings, rows, words) {
  byId(`${name}-section`).hidden = !rows.length;
  refill(byId(name), table(headings, rows, words));
}

on("work", () => {
  const { work, problem } = study;
  round.show(work.round, work.waiting);
  byId("advice").textContent = work.advice;
  byId("to-budget").hidden = !work.spent;
  byId("ask-button").disabled = !work.left;
  const unseen = work.waiting.length - work.round.length;
  Object.assign(byId("more-rows"), {
    hidden: !unseen,
    textContent: `Show more (${unseen.toLocaleString("en")} not shown)`,
  });

  const some = (cells) => cells.slice(0, MOST_COLUMNS);
  const rest = work.queued > work.queue.length ? ` The first ${work.queue.length} of ${work.queued} are shown.` : "";
  byId("queue-advice").textContent = `More designs hands these out first.${rest}`;
  showSection("queue", some(problem.variables).map(heading), work.queue.map(some));

  const told = some([...problem.outputs, ...problem.records]);
  const latest = work.latest.map((it) => [
    openButton(it.id),
    badge(it.verdict),
    ...some(it.values),
    span("note", it.note),
    undoButton(it),
  ]);
  const note = work.latest.some((it) => it.note) ? "note" : "";
  showSection("latest", ["id", "verdict", ...told.map(heading), note, ""], latest, [1, 1, ...told.map(() => 0), 1]);

  const failed = work.failed.map(({ id, reason }) => [openButton(id), reason, undoButton({ id, event: null })]);
  showSection("failed", ["id", "reason", ""], failed, [1, 1]);
});

on("asked", wantMore);
byId("more-rows").onclick = reporting(() => (wantMore(2 * ROWS_AT_ONCE), emit("changed")));
