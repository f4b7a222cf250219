// The figures, the filters, the table of the front, and the export.

import { button, byId, element, refill, reporting, table } from "./elements.js";
import { call, send } from "./server.js";

const TYPING_MS = 250;

export class Front {
  #filters;
  #newest = 0;
  #clickable = false;

  constructor(problem, onOpen) {
    Object.assign(this, { problem, onOpen });
    const limit = (ariaLabel) => element("input", { type: "number", step: "any", ariaLabel });
    this.#filters = problem.objectives.map(({ name }) => [limit(`${name} from`), limit(`${name} to`)]);
    const rows = problem.objectives.map(({ name }, place) => {
      const [low, high] = this.#filters[place];
      return element("div", {}, element("span", {}, name), low, "to", high);
    });
    const form = byId("filters");
    form.append(...rows, element("button", { type: "reset" }, "Clear filters"));
    let timer;
    form.oninput = form.onreset = () => {
      clearTimeout(timer);
      timer = setTimeout(reporting(() => this.refresh()), TYPING_MS);
    };
    form.onsubmit = (event) => event.preventDefault();
    byId("export").onsubmit = reporting(() => this.#export());
  }

  #limits() {
    const read = (field) => (field.value === "" ? null : field.valueAsNumber);
    return this.#filters.map((fields, place) => [place, ...fields.map(read)]);
  }

  async refresh() {
    const turn = ++this.#newest;
    const view = await call("page/front", { limits: this.#limits() });
    if (turn !== this.#newest) return;
    byId("summary").textContent = view.summary;
    byId("caption").textContent = view.caption;
    byId("filters").hidden = !view.size;
    view.ranges.forEach((ends, place) => ends.forEach((end, side) => (this.#filters[place][side].placeholder = end)));
    const { headings, rows, ids } = view.table;
    const open = (id) => button(id, () => this.onOpen(id), `Show design ${id}`);
    const idColumn = view.size ? 1 : 0;
    const lines = rows.map((cells, row) => cells.with(idColumn, open(ids[row])));
    refill(byId("front-table"), ...(rows.length ? [table(headings, lines)] : []));
    await drawFigures(view.figures);
    if (!this.#clickable) byId("front").on("plotly_click", ({ points }) => this.onOpen(points[0].customdata));
    this.#clickable = true;
  }

  async #export() {
    const [what, format] = byId("export-kind").value.split(".");
    const reply = await send("page/export", { what, format, limits: this.#limits() });
    const href = URL.createObjectURL(await reply.blob());
    element("a", { href, download: `${this.problem.title}-${what}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}
