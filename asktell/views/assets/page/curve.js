// One small chart of the profiler: an output along a variable, with its band, its limits and the design's own point.

import { shape } from "./elements.js";

const short = (value) =>
  Math.abs(value) >= 1e5 || (value && Math.abs(value) < 1e-3)
    ? value.toExponential(1)
    : `${Number(value.toPrecision(6))}`;

// A range is its two ends, and whether the scale between them is logarithmic.
function height(value, [low, high, log]) {
  const share = log ? Math.log(high / Math.max(value, low / 2)) / Math.log(high / low) : (high - value) / (high - low);
  return Math.min(Math.max(100 * share, -5), 105);
}

function ticks(output, range) {
  if (output.check) return [0, 0.5, 1];
  const [low, high, log] = range;
  const clear = (it) => Math.abs(height(it, range) - 50) < 44;
  if (log) {
    const [first, stride] = [Math.ceil(Math.log10(low)), Math.ceil(Math.log10(high / low) / 4)];
    return [0, 1, 2, 3].map((place) => 10 ** (first + place * stride)).filter(clear);
  }
  const power = 10 ** Math.floor(Math.log10((high - low) / 3));
  const step = [1, 2, 5, 10].map((it) => it * power).find((it) => (high - low) / it <= 4);
  return [0, 1, 2, 3]
    .map((place) => (Math.ceil(low / step) + place) * step)
    .filter(clear);
}

export function ruler(output, range) {
  const number = (value) =>
    shape(
      "text",
      { x: "100%", y: `${height(value, range)}%`, dy: 3.5 },
      output.check ? `${100 * value}%` : short(value),
    );
  return shape("svg", { class: "numbers", "aria-hidden": true }, ticks(output, range).map(number));
}

export function curve({ position, levels, unordered, curve: { positions, allowed } }, band, reading, output, range) {
  // A list's positions are the middles of its parts, and a slider's ends are its first and last.
  const x = (at) => 100 * (levels > 1 ? (at * levels - 0.5) / (levels - 1) : at);
  const y = (value) => height(value, range);
  const known = positions.map((_, point) => point).filter((point) => band.value[point] !== null);
  const path = (values) =>
    known.filter((point) => values[point] !== null).map((point) => `${x(positions[point])},${y(values[point])}`);
  // The design itself mostly lies between two of the curve's points, where a steep curve would miss it.
  const own = reading.value === null ? [] : [`${x(position)},${y(reading.value)}`];
  const through = path(band.value).toSpliced(known.filter((point) => positions[point] < position).length, 0, ...own);
  const across = (kind, from, to) =>
    to > from && shape("rect", { class: kind, x: -10, width: 120, y: from, height: to - from });
  const level = (kind, value) => shape("line", { class: kind, x1: -10, x2: 110, y1: y(value), y2: y(value) });
  const dot = (kind, at, value) =>
    shape("circle", { class: kind, cx: `${x(at)}%`, cy: `${y(value)}%`, r: kind === "here" ? 4.5 : 3 });
  const [lowest = null, highest = null] = output.check ? [] : output.limits;
  const half = 50 / Math.max(positions.length - 1, 1);
  const stretched = shape(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
    lowest !== null && across("beyond", y(lowest), 105),
    highest !== null && across("beyond", -5, y(highest)),
    ticks(output, range).map((value) => level("ruler", value)),
    positions.map(
      (at, point) =>
        !allowed[point] && shape("rect", { class: "barred", x: x(at) - half, width: 2 * half, y: 0, height: 100 }),
    ),
    (output.target ?? null) !== null && level("target", output.target),
    band.low &&
      !unordered &&
      shape("polygon", { class: "band", points: [...path(band.high), ...path(band.low).reverse()].join(" ") }),
    band.low &&
      unordered &&
      known.map((point) =>
        shape("line", {
          class: "whisker",
          x1: x(positions[point]),
          x2: x(positions[point]),
          y1: y(band.low[point]),
          y2: y(band.high[point]),
        }),
      ),
    !unordered && shape("polyline", { class: "expected", points: through.join(" ") }),
    shape("line", { class: "ruler now", x1: x(position), x2: x(position), y1: 0, y2: 100 }),
  );
  return shape(
    "svg",
    { class: reading.poor ? "curve poor" : "curve", "aria-hidden": true },
    stretched,
    unordered && known.map((point) => dot("option", positions[point], band.value[point])),
    reading.value !== null && dot("here", position, reading.value),
  );
}
