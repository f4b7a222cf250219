// The designs that wait for results: a table where there is room, and a short card each where there is not.

import { byId, div, heading, small } from "./elements.js";
import { limitOf, Row } from "./row.js";
import { study } from "./study.js";

const REM = { id: 2.6, variable: 5, value: 5, check: 7, actions: 6.4 };
const rows = new Map(); // by id, or for a person's own design by a key of its own
const place = byId("round");
let neededRem = 0;

const told = () => [...study.problem.outputs.filter((it) => !it.formula), ...study.problem.records];

// After a revision the rows are made anew, with what was typed into them.
export function build() {
  const { variables } = study.problem;
  const typed = [...rows].filter(([, row]) => row.edited).map(([key, row]) => [key, row.trial, row.read(), row.stays]);
  const widths = [...variables.map(() => REM.variable), ...told().map((it) => (it.check ? REM.check : REM.value))];
  neededRem = widths.reduce((sum, it) => sum + it + 0.5, REM.id + REM.actions + 0.5);
  const tracks = widths.map((it, column) => (column < variables.length ? "minmax(min-content, auto)" : `minmax(${it}rem, ${it + 2}rem)`));
  place.style.setProperty("--tracks", `auto ${tracks.join(" ")} max-content`);
  const headings = [
    ...variables.map((it) => div("", heading(it))),
    ...told().map((it) => div("", heading(it), small(limitOf(it), "hint"))),
  ];
  place.replaceChildren(div("headings", div("", "id"), headings));
  rows.clear();
  for (const [key, trial, form, stays] of typed) {
    const fresh = study.work.round.find((it) => it.id === trial.id) ?? trial;
    Object.assign(add(fresh, key), { stays }).fill(form, true);
  }
  fit();
}

function fit() {
  place.classList.toggle(
    "wide",
    place.clientWidth >= neededRem * parseFloat(getComputedStyle(document.documentElement).fontSize),
  );
}

export function show(pending, waitingIds) {
  const waiting = new Set(waitingIds);
  for (const [key, row] of rows) {
    if (waiting.has(key) || row.stays || row.edited) row.markGone(!waiting.has(key) && !row.stays);
    else remove(key);
  }
  for (const trial of pending) add(trial).follow(trial);
}

function add(trial, key = trial.id) {
  if (!rows.has(key)) {
    const row = new Row(trial, told(), { leave: (moveOn) => remove(key, moveOn), next: () => focusNext(row) });
    const later = [...rows.values()]
      .filter((it) => it.trial.id > (trial.id ?? -1))
      .sort((a, b) => a.trial.id - b.trial.id);
    place.insertBefore(row.form, later[0]?.form ?? null);
    rows.set(key, row);
  }
  return rows.get(key);
}

// A row that the study does not wait for: one of the person's own, or a result to complete or to correct.
export function keep(trial, form, stays = true) {
  const row = add(trial, trial.id ?? Symbol());
  row.stays = stays && !study.work.waiting.includes(trial.id);
  row.follow(trial);
  if (form && !row.edited) row.fill(form, true);
  location.hash = "evaluate";
  setTimeout(() => row.focus());
}

// Only the person's own save moves on to the next row. Otherwise their typing could land in the wrong design.
function remove(key, moveOn = false) {
  const row = rows.get(key);
  if (row?.form.contains(document.activeElement) && !(moveOn && focusNext(row))) byId("work-title").focus();
  row?.form.remove();
  rows.delete(key);
}

function focusNext({ form }) {
  const all = [...rows.values()];
  const next =
    all.find((it) => it.form === form.nextElementSibling) ?? all.find((it) => it.form === form.previousElementSibling);
  next?.focus();
  return Boolean(next);
}

export const focus = (id) => rows.get(id)?.focus();

new ResizeObserver(() => requestAnimationFrame(fit)).observe(place);
addEventListener("beforeunload", (event) => [...rows.values()].some((row) => row.edited) && event.preventDefault());
