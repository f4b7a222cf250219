// Everything about one design, in a dialog.

import { button, byId, element, table } from "./elements.js";
import { call } from "./server.js";

export async function showDetails(id, onUndo) {
  const { state, design, values, note, entry } = await call(`page/design?id=${id}`);
  const dialog = byId("details");
  const undo = () => {
    dialog.close();
    onUndo(entry);
  };
  const title = element("h2", { id: "details-title" }, `Design ${id} `, element("small", {}, state));
  const tables = [values, design].filter(Boolean).map(({ headings, rows }) => table(headings, rows));
  const body = element("div", { className: "words" }, ...tables);
  if (note) body.append(element("p", { className: "note" }, note));
  if (entry) body.append(button("Undo this entry", undo));
  dialog.replaceChildren(element("div", { className: "bar" }, title, button("Close", () => dialog.close())), body);
  if (!dialog.open) dialog.showModal();
}
