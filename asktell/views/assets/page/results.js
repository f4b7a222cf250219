// The table of all results, a page at a time, and their export.

import { openButton } from "./details.js";
import { badge, button, byId, element, heading, refill, reporting, span, table, tag } from "./elements.js";
import { download } from "./server.js";
import { declared, emit, filterList, on, pick, study } from "./study.js";

let [sort, descending, page] = [null, false, 0];

export const look = () => ({ sort, descending, page });

function sorter(name) {
  const next = () => {
    [sort, descending, page] = sort !== name ? [name, false, 0] : descending ? [null, false, 0] : [name, true, 0];
    return emit("look");
  };
  return button(
    [heading(declared(name)), sort === name && (descending ? "\u00a0↓" : "\u00a0↑")],
    next,
    `Sort by ${name}`,
    "sorter",
  );
}

export function show({ table: { names, words, ids, pinned, rows, pages, caption, ...at }, picked, marks }) {
  page = at.page;
  const box = (id) =>
    element("input", {
      type: "checkbox",
      checked: picked.includes(id),
      ariaLabel: `Pick design ${id}`,
      onchange: () => reporting(() => pick(id))(),
    });
  const tags = (id) => Object.entries(marks).map(([label, it]) => it === id && tag(label, true));
  const lines = rows.map(([, state, ...cells], row) => [
    box(ids[row]),
    openButton(ids[row]),
    [badge(state), tags(ids[row])],
    ...cells,
  ]);
  const made = table(["", ...names.map(sorter)], lines, [1, 1, ...words.slice(1)]);
  made.tHead.rows[0].cells[names.indexOf(sort) + 1].ariaSort =
    sort === null ? null : descending ? "descending" : "ascending";
  [...made.tBodies[0].rows].forEach((line, row) => {
    line.classList.toggle("picked", picked.includes(ids[row]));
    line.classList.toggle("pinned", row === pinned - 1);
  });
  refill(byId("results"), made);
  byId("caption").textContent = caption;
  const turn = (text, by, label) =>
    Object.assign(
      button(text, () => ((page += by), emit("look")), label),
      { disabled: page + by < 0 || page + by >= pages },
    );
  refill(
    byId("pager"),
    pages > 1 && [
      turn("‹", -1, "Previous page"),
      span("quiet small", `${page + 1} of ${pages.toLocaleString("en")}`),
      turn("›", 1, "Next page"),
    ],
  );
}

on("filtered", () => (page = 0));
byId("find").onsubmit = reporting(() => emit("open", byId("find-id").valueAsNumber));
byId("export").onsubmit = reporting(() => {
  const [what, format] = byId("export-kind").value.split(".");
  return download(`${study.problem.title}-${what}.${format}`, "page/export", { what, format, filters: filterList() });
});
