// Parallel coordinates: a line for each design. Dragging along an axis filters, and clicking it clears the filter.

import { byId, labelled, reporting, shape } from "./elements.js";
import { clear, narrow } from "./filters.js";
import { declared, pick, study } from "./study.js";

const [HEIGHT, TOP, BOTTOM, NONE] = [410, 70, 366, 398]; // a design without a value passes below the axis
const [NARROWEST, LETTER] = [66, 6.6];
const ORDER = ["out", "other", "feasible", "front", "baseline", "chosen", "picked"];
const KINDS = { "on the front": "front", feasible: "feasible" };
const place = byId("parallel");
let drawnWidth = 0;

const clipped = (text, room) =>
  text.length * LETTER > room ? `${text.slice(0, Math.max(room / LETTER - 1, 1))}…` : text;

// In up to two lines, broken at a space.
function wrapped(text, room) {
  const end = text.length * LETTER > room ? text.lastIndexOf(" ", room / LETTER) : -1;
  return end > 0 ? [text.slice(0, end), text.slice(end + 1)] : ["", text];
}

function scaleOf({ range, ends, log }) {
  const [to, from] = log ? [Math.log, Math.exp] : [(it) => it / 2, (it) => 2 * it]; // halved, so that nothing overflows
  const [low, high] = range.map(to);
  const share = (value) => (high > low ? (to(Math.min(Math.max(value, range[0]), range[1])) - low) / (high - low) : 0.5);
  return {
    range,
    ends,
    log,
    y: (value) => (value === null ? NONE : BOTTOM - share(value) * (BOTTOM - TOP)),
    // The ends are open, since values far from the front lie on them.
    value: (y) =>
      y <= TOP ? Infinity : y >= BOTTOM ? -Infinity : from(low + ((BOTTOM - y) / (BOTTOM - TOP)) * (high - low)),
  };
}

const within = (y) => Math.min(Math.max(y, TOP - 6), BOTTOM + 6);

function brushOf(name, column, scale) {
  const filter = study.filters.get(name);
  const brush = shape("rect", { class: "brush", x: -7, width: 14, rx: 3, height: 0 });
  const set = (a, b) => (brush.setAttribute("y", Math.min(a, b)), brush.setAttribute("height", Math.abs(a - b)));
  if (filter && column.kind === "number")
    set(scale.y(filter.low ?? -Infinity) + 2, scale.y(filter.high ?? Infinity) - 2);
  const grip = shape("rect", { class: "grip", x: -12, width: 24, y: TOP - 8, height: BOTTOM - TOP + 16 });
  grip.onpointerdown = (down) => {
    const at = (event) => within(event.clientY - grip.ownerSVGElement.getBoundingClientRect().top);
    const start = at(down);
    grip.setPointerCapture(down.pointerId);
    grip.onpointermove = (move) => set(start, at(move));
    grip.onpointerup = (up) => {
      grip.onpointermove = grip.onpointerup = null;
      if (Math.abs(at(up) - start) < 4) return clear(name);
      narrow(name, column, scale.value(Math.max(start, at(up))), scale.value(Math.min(start, at(up))));
    };
  };
  return [brush, grip];
}

function axis(name, column, scale, x, gap, gaps) {
  const it = declared(name);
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
    : [text(scale.ends[1], TOP - 8), text(scale.ends[0], BOTTOM + 16)];
  const limits = (it.limits ?? []).filter(
    (limit) => limit !== null && limit >= scale.range[0] && limit <= scale.range[1],
  );
  const aim = { min: "↓", max: "↑", target: `→ ${it.target}` }[it.sense] ?? "";
  return shape(
    "g",
    { transform: `translate(${x})`, role: "group", "aria-label": `Axis of ${labelled(it)}` },
    shape("line", { class: "rail", y1: TOP, y2: BOTTOM }),
    wrapped(name, gap - 4).map((part, line) => text(part, 13 + 13 * line, it.sense ? "title objective" : "title")),
    text([it.unit, aim, scale.log && "log"].filter(Boolean).join(" "), 42),
    limits.map((limit) => shape("line", { class: "limit", x1: -9, x2: 9, y1: scale.y(limit), y2: scale.y(limit) })),
    ticks,
    gaps && text("none", NONE + 10),
    brushOf(name, column, scale),
  );
}

export function drawParallel(
  { parallel: { axes, ids, states, kept, values, scales: given, caption }, columns, picked, marks },
  ifResized = false,
) {
  if (ifResized && drawnWidth === place.clientWidth) return;
  drawnWidth = place.clientWidth;
  const gap = Math.max(drawnWidth / Math.max(axes.length, 1), NARROWEST);
  const [x, scales] = [(side) => (side + 0.5) * gap, given.map(scaleOf)];
  const kind = (row) => {
    if (picked.includes(ids[row])) return "picked";
    if (!kept[row]) return "out";
    return ["chosen", "baseline"].find((label) => marks[label] === ids[row]) ?? KINDS[states[row]] ?? "other";
  };
  const line = (row) => {
    const points = axes.map((_, side) => `${x(side)},${scales[side].y(values[side][row]).toFixed(1)}`).join(" ");
    const made = shape(
      "polyline",
      { points, class: kind(row), "data-id": ids[row] },
      shape("title", {}, [`Design ${ids[row]}`, states[row], ...Object.keys(marks).filter((it) => marks[it] === ids[row])].join(", ")),
    );
    made.onclick = reporting(() => pick(ids[row]));
    return made;
  };
  const rows = ids.map((_, row) => row).sort((a, b) => ORDER.indexOf(kind(a)) - ORDER.indexOf(kind(b)));
  const rails = axes.map((name, side) => axis(name, columns.get(name), scales[side], x(side), gap, values[side].includes(null)));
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
