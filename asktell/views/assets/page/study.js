// What the parts of the page share, and how they tell each other of a change.

import { say } from "./elements.js";
import { call } from "./server.js";

export const study = {
  problem: null,
  work: null,
  filters: new Map(), // by column
  picked: new Set(), // ids
  profiled: null, // the id that the profiler starts from
};

const listeners = new Map();
export const on = (event, listener) => listeners.set(event, [...(listeners.get(event) ?? []), listener]);
export const emit = (event, ...details) => Promise.all((listeners.get(event) ?? []).map((it) => it(...details)));

export const filterList = () => [...study.filters].map(([column, filter]) => ({ column, ...filter }));

export function declared(name) {
  const { variables, outputs, records } = study.problem;
  return [...outputs, ...variables, ...records].find((it) => it.name === name) ?? { name };
}

export function pick(id) {
  if (!study.picked.delete(id)) study.picked.add(id);
  return emit("look");
}

export function profile(id) {
  study.profiled = id;
  location.hash = "predict";
  return emit("profile");
}

export async function mark(id, label) {
  await call("page/mark", { id, label });
  await emit("changed");
}

export async function enqueue(design) {
  const { message } = await call("page/enqueue", design);
  await emit("queued");
  say(message);
  await emit("changed");
}
