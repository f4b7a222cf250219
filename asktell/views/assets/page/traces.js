// What the scatter plot draws, as data for Plotly: points, limits and the labels of marked designs.

import { declared } from "./study.js";

const [BLUE, PALE_BLUE, ORANGE, GREEN, RED, MAGENTA] = ["#1f62c4", "#8fb3e6", "#d9730d", "#1b7a43", "#b3261e", "#b5177a"];
export const [GREY, INK, GRID] = ["#8d96a3", "#1c2530", "#e8ebef"];
const WORD_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c6d31", "#555555"];
const KINDS = [
  { name: "Filtered out", has: (_, kept) => !kept, marker: { color: "#dde2e8", size: 6 } },
  {
    name: "Infeasible",
    has: (state) => state === "infeasible",
    marker: { color: GREY, size: 7, symbol: "x" },
  },
  {
    name: "Partial or outside",
    has: (state) => /^(partial|outside)/.test(state),
    marker: { color: GREY, size: 7, symbol: "circle-open" },
  },
  { name: "Feasible", has: (state) => state === "feasible", marker: { color: PALE_BLUE, size: 7 } },
  {
    name: "Front",
    has: () => true,
    marker: { color: BLUE, size: 10, symbol: "diamond", line: { color: "white", width: 1 } },
  },
];

const RIM = { color: "white", width: 1 };
const MARKED = {
  baseline: { color: INK, size: 13, symbol: "diamond", line: RIM },
  chosen: { color: MAGENTA, size: 17, symbol: "star", line: RIM },
};

// Plotly takes some of any text for markup, a template or a formula.
export const plain = (text, most = 40) =>
  (text.length > most ? `${text.slice(0, most - 1)}…` : text).replace(/[&<>$%]/g, (it) => `&#${it.charCodeAt(0)};`);

export function limitLines(name, along) {
  const { limits = [], target = null } = declared(name);
  const across = along === "x" ? "y" : "x";
  const corner = along === "x" ? { xanchor: "left", yanchor: "top" } : { xanchor: "right", yanchor: "bottom" };
  const line = (value, color, text) =>
    value !== null && {
      type: "line",
      ...{
        [`${along}0`]: value,
        [`${along}1`]: value,
        [`${across}ref`]: "paper",
        [`${across}0`]: 0,
        [`${across}1`]: 1,
      },
      line: { color, width: 1, dash: "dash" },
      label: { text, textangle: 0, textposition: "end", ...corner, font: { size: 11, color } },
    };
  return [...limits.map((limit) => line(limit, RED, "limit")), line(target, GREEN, "target")].filter(Boolean);
}

export function traces(asked, { scatter: { ids, states, kept, values, texts }, columns, picked, marks }) {
  const names = [asked.x, asked.y, asked.colour];
  const colour = values[2] && columns.get(asked.colour);
  const hover = (row) =>
    [
      `Design ${ids[row]}, ${states[row]}`,
      ...texts[row].map((text, place) => `${plain(names[place])}: ${plain(text)}`),
    ].join("<br>");
  const trace = (name, rows, marker, more) => {
    const of = (column) => rows.map((row) => column[row]);
    return {
      name,
      type: "scatter",
      mode: "markers",
      x: of(values[0]),
      y: of(values[1]),
      customdata: of(ids),
      text: rows.map(hover),
      hoverinfo: "text",
      marker,
      ...more,
    };
  };
  const all = ids.map((_, row) => row);
  const made = KINDS.flatMap((kind, place) => {
    const rows = all.filter((row) => KINDS.find((it) => it.has(states[row], kept[row])) === kind);
    if (!rows.length) return [];
    if (!colour || place < 3) return [trace(kind.name, rows, kind.marker)];
    const shades = rows.map((row) => values[2][row]);
    const paint = colour.labels
      ? { color: shades.map((it) => (it === null ? GREY : WORD_COLOURS[it % WORD_COLOURS.length])) }
      : { color: shades, coloraxis: "coloraxis" };
    return [
      trace(kind.name, rows, { ...kind.marker, ...paint }, { showlegend: false }),
      key(kind.name, { ...kind.marker, color: "#5b6675" }),
    ];
  });
  const words =
    colour?.labels
      ?.slice(0, WORD_COLOURS.length)
      .map((label, place) => key(plain(label, 18), { color: WORD_COLOURS[place], symbol: "square", size: 10 })) ?? [];
  const rings = all.filter((row) => picked.includes(ids[row]));
  return [
    ...made,
    ...words,
    ...Object.entries(MARKED)
      .filter(([label]) => ids.includes(marks[label]))
      .map(([label, marker]) => trace(label, [ids.indexOf(marks[label])], marker, { showlegend: false })),
    ...(rings.length
      ? [trace("Picked", rings, { symbol: "circle-open", size: 18, color: ORANGE, line: { width: 2.5 } })]
      : []),
  ];
}

const key = (name, marker) => ({ name, type: "scatter", mode: "markers", x: [null], y: [null], marker });

// Labels point towards the middle of the plot, and the lowest of several hangs below, so that none cross.
export function labels(asked, { scatter: { ids, values, window }, marks }) {
  const at = (side, row) =>
    asked.logarithmic.includes([asked.x, asked.y][side]) ? Math.log10(values[side][row]) : values[side][row];
  const share = (side, row) => (at(side, row) - window[side][0]) / (window[side][1] - window[side][0]);
  const style = {
    arrowhead: 0,
    arrowwidth: 1,
    standoff: 7,
    arrowcolor: INK,
    borderpad: 2,
    font: { size: 11, color: "white" },
  };
  return [...new Set(Object.values(marks))]
    .filter((id) => ids.includes(id))
    .sort((a, b) => at(1, ids.indexOf(a)) - at(1, ids.indexOf(b)))
    .map((id, rank, all) => {
      const [row, named] = [ids.indexOf(id), Object.keys(marks).filter((label) => marks[label] === id)];
      const below = rank === 0 && all.length > 1 ? share(1, row) > 0.15 : share(1, row) > 0.85;
      const offset = { ax: share(0, row) > 0.75 ? -30 : 30, ay: below ? 28 : -28 };
      return {
        text: plain(named.join(", ")),
        x: at(0, row),
        y: at(1, row),
        bgcolor: named.includes("chosen") ? MAGENTA : INK,
        ...offset,
        ...style,
      };
    });
}
