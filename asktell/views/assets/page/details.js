// Everything about one design, in a dialog; and taking a result back.

import { comparison } from "./comparison.js";
import { badge, button, byId, closeDialog, div, element, heading, say, showDialog, span, table } from "./elements.js";
import * as round from "./round.js";
import { call } from "./server.js";
import { emit, on, study } from "./study.js";

let shown = null;

export const openButton = (id) => button(`${id}`, () => open(id), `Show design ${id}`);
export const undoButton = (entry) => button("Undo", () => undo(entry), `Undo design ${entry.id}`);

async function undo(entry) {
  const { message, row, form, outside } = await call("page/undo", { id: entry.id, event: entry.event });
  closeDialog();
  await emit("changed");
  say(message);
  if (row) round.keep(row, form, outside);
}

async function open(id) {
  const { state, row, partial, built, reason, designs, entries } = await call(`page/design?id=${id}`);
  const { variables, outputs, records } = study.problem;
  const part = (title, content) => [element("h3", {}, title), div("scrolls", content)];
  const settings = variables.map((it, place) => [heading(it), ...(built ? [built[place]] : []), row.design[place]]);
  const changed = built ? settings.filter(([, made, suggested]) => made !== suggested || !designs.length) : settings;
  const told = entries.map((it) => [
    `${it.id}`,
    badge(it.verdict),
    ...it.values,
    span("note", it.note),
    undoButton(it),
  ]);
  const headings = ["id", "verdict", ...[...outputs, ...records].map(heading), "", ""];
  showDialog(
    [`Design ${id} `, badge(state)],
    reason && element("p", { className: "note" }, reason),
    partial && button("Enter the missing values", () => (closeDialog(), round.keep(row)), undefined, "main"),
    designs.length > 0 && div("scrolls", comparison(designs)),
    (built || !designs.length) &&
      part(
        built ? "Built differently" : "The design",
        table(["variable", ...(built ? ["built", "suggested"] : ["value"])], changed, [1]),
      ),
    entries.length > 0 &&
      part(entries.length > 1 ? "Its results, as told" : "Its result, as told", table(headings, told, [1, 1])),
    state === "could not be evaluated" && undoButton({ id, event: null }),
  );
  shown = { id, title: byId("dialog-title") };
}

on("open", open);
on("undo", undo);
on("caught up", () => byId("dialog").open && shown?.title.isConnected && open(shown.id));
