// Parallel coordinates: a line for each design. Dragging along an axis filters, and clicking it clears the filter.

import { byId, labelled, reporting, shape } from "./elements.js";
import { clear, narrow } from "./filters.js";
import { declared, pick, study } from "./study.js";

const [HEIGHT, TOP, BOTTOM, NONE] = [400, 58, 356, 388]; // a design without a value passes below the axis
const [NARROWEST, LETTER] = [66, 6.6];
const ORDER = ["out", "other", "feasible", "front", "picked"];
const place = byId("parallel");
let drawnWidth = 0;

const clipped = (text, room) =>
  text.length * LETTER > room ? `${text.slice(0, Math.max(room / LETTER - 1, 1))}…` : text;

function scaleOf(column) {
  const [low, high] = column.range.map((end) => end / 2); // halved, so that no difference overflows
  return {
    y: (value) =>
      value === null
        ? NONE
        : high > low
          ? BOTTOM - ((value / 2 - low) / (high - low)) * (BOTTOM - TOP)
          : (TOP + BOTTOM) / 2,
    value: (y) => 2 * (low + ((BOTTOM - y) / (BOTTOM - TOP)) * (high - low)),
  };
}

const within = (y) => Math.min(Math.max(y, TOP - 6), BOTTOM + 6);

function brushOf(name, column, scale) {
  const filter = study.filters.get(name);
  const brush = shape("rect", { class: "brush", x: -7, width: 14, rx: 3, height: 0 });
  const set = (a, b) => (brush.setAttribute("y", Math.min(a, b)), brush.setAttribute("height", Math.abs(a - b)));
  if (filter && column.kind === "number")
    set(within(scale.y(filter.low ?? -Infinity)), within(scale.y(filter.high ?? Infinity)));
  const grip = shape("rect", { class: "grip", x: -12, width: 24, y: TOP - 8, height: BOTTOM - TOP + 16 });
  grip.onpointerdown = (down) => {
    const at = (event) => within(event.clientY - grip.ownerSVGElement.getBoundingClientRect().top);
    const start = at(down);
    grip.setPointerCapture(down.pointerId);
    grip.onpointermove = (move) => set(start, at(move));
    grip.onpointerup = (up) => {
      grip.onpointermove = grip.onpointerup = null;
      if (Math.abs(at(up) - start) < 4) return clear(name);
      narrow(name, column, ...[start, at(up)].map(scale.value).sort((a, b) => a - b));
    };
  };
  return [brush, grip];
}

function axis(name, column, x, gap, gaps) {
  const [it, scale] = [declared(name), scaleOf(column)];
  const text = (content, y, kind = "") =>
    shape("text", { y, class: kind }, clipped(content, gap - 4), shape("title", {}, content));
  const ticks = column.labels
    ? column.labels
        .filter((_, at) => at % Math.ceil(column.labels.length / 12) === 0)
        .map((label) =>
          text(
            label,
            scale.y(column.labels.indexOf(label)) + 4,
            study.filters.get(name)?.without?.includes(label) ? "word off" : "word",
          ),
        )
    : [text(column.ends[1], TOP - 8), text(column.ends[0], BOTTOM + 16)];
  const limits = (it.limits ?? []).filter(
    (limit) => limit !== null && limit >= column.range[0] && limit <= column.range[1],
  );
  const aim = { min: "↓", max: "↑", target: `→ ${it.target}` }[it.sense] ?? "";
  return shape(
    "g",
    { transform: `translate(${x})`, role: "group", "aria-label": `Axis of ${labelled(it)}` },
    shape("line", { class: "rail", y1: TOP, y2: BOTTOM }),
    text(name, 14, it.sense ? "title objective" : "title"),
    text(`${it.unit ?? ""} ${aim}`.trim(), 30),
    limits.map((limit) => shape("line", { class: "limit", x1: -9, x2: 9, y1: scale.y(limit), y2: scale.y(limit) })),
    ticks,
    gaps && text("none", NONE + 10),
    brushOf(name, column, scale),
  );
}

export function drawParallel(
  { parallel: { axes, ids, states, kept, values, caption }, columns, picked },
  ifResized = false,
) {
  if (ifResized && drawnWidth === place.clientWidth) return;
  drawnWidth = place.clientWidth;
  const gap = Math.max(drawnWidth / Math.max(axes.length, 1), NARROWEST);
  const [x, scales] = [(side) => (side + 0.5) * gap, axes.map((name) => scaleOf(columns.get(name)))];
  const kind = (row) =>
    picked.includes(ids[row])
      ? "picked"
      : !kept[row]
        ? "out"
        : states[row] === "on the front"
          ? "front"
          : states[row] === "feasible"
            ? "feasible"
            : "other";
  const line = (row) => {
    const points = axes.map((_, side) => `${x(side)},${scales[side].y(values[side][row]).toFixed(1)}`).join(" ");
    const made = shape(
      "polyline",
      { points, class: kind(row), "data-id": ids[row] },
      shape("title", {}, `Design ${ids[row]}, ${states[row]}`),
    );
    made.onclick = reporting(() => pick(ids[row]));
    return made;
  };
  const rows = ids.map((_, row) => row).sort((a, b) => ORDER.indexOf(kind(a)) - ORDER.indexOf(kind(b)));
  const rails = axes.map((name, side) => axis(name, columns.get(name), x(side), gap, values[side].includes(null)));
  place.replaceChildren(
    shape(
      "svg",
      { width: Math.floor(gap * axes.length), height: HEIGHT, class: ids.length > 60 ? "crowded" : "" },
      rows.map(line),
      rails,
    ),
  );
  byId("parallel-caption").textContent = caption;
}
