// Ties the parts of the page together, and keeps them in step with the study.

import { Cards } from "./cards.js";
import { showDetails } from "./details.js";
import { button, byId, element, refill, reporting, say, table } from "./elements.js";
import { Front } from "./front.js";
import { call } from "./server.js";

const POLL_MS = 1500;
const RESTS_PER_WORK = 10; // a page that is costly to update leaves most of the server's time to the workers
const CARDS_AT_ONCE = 10;
const MOST_CARDS = 1000;

let cards, front;
let cardsWanted = CARDS_AT_ONCE;
let [newest, outdated] = [0, 0]; // requests are numbered
let [shown, results, drawn] = [null, null, null];
let askKey = null;

const open = (id) => reporting(() => showDetails(id, undo))();
const openButton = (id) => button(id, () => open(id), `Show design ${id}`);
const undoButton = (entry) => button("Undo", () => undo(entry), `Undo design ${entry.id}`);

const undo = (entry) =>
  reporting(async () => {
    if (entry.outside && !confirm(`Result ${entry.id} came from outside, so it has no form. Withdraw it?`)) return;
    const { message, form, card } = await call("page/undo", entry);
    say(message);
    if (form && !cards.add(card).edited) cards.add(card).fill(form);
    await catchUp(entry.id);
  })();

function saved({ message, entry }) {
  say(message, ...(entry ? [undoButton(entry)] : []));
  reporting(catchUp)();
}

async function askForMore() {
  const n = byId("ask-count").valueAsNumber;
  // The key lasts until a reply arrives, so a second click or a lost reply does not spend the budget twice.
  askKey ??= crypto.getRandomValues(new Uint32Array(4)).join("-");
  const { trials } = await call("api/ask", { n, key: `${askKey}/${n}` });
  askKey = null;
  const ids = trials.map((trial) => trial.id);
  cardsWanted = Math.min(cardsWanted + ids.length, MOST_CARDS);
  say(ids.length ? `To evaluate: design ${ids.join(", ")}.` : "There is nothing more to hand out.");
  await catchUp(ids[0]);
}

function showWork(work) {
  const counts = Object.entries(work.counts);
  refill(byId("counts"), ...counts.map(([name, n]) => element("div", {}, element("dt", {}, name), element("dd", {}, n))));
  byId("advice").textContent = work.advice;
  byId("ask-button").disabled = !work.left;
  const unseen = work.waiting.length - work.cards.length;
  byId("more-cards").hidden = !unseen;
  byId("more-cards").textContent = `Show more (${unseen.toLocaleString("en")} not shown)`;
  const { headings, rows, entries } = work.latest;
  const latest = rows.map((cells, row) => [openButton(entries[row].id), ...cells.slice(1), undoButton(entries[row])]);
  byId("latest-section").hidden = !rows.length;
  refill(byId("latest"), table([...headings, ""], latest));
  const failed = work.failed.map(({ id, reason }) => [openButton(id), reason, undoButton({ id, event: null })]);
  byId("failed-section").hidden = !failed.length;
  refill(byId("failed"), table(["id", "reason", ""], failed));
}

async function refreshWork() {
  const turn = ++newest;
  const work = await call(`page/work?cards=${cardsWanted}`);
  if (turn < outdated) return; // an overtaken reply could bring back a form that was just saved
  outdated = turn;
  results = work.results;
  cards.show(work.cards, work.waiting);
  const text = JSON.stringify(work);
  if (text !== shown) showWork(work);
  shown = text;
}

async function refreshFront() {
  const wanted = results;
  if (drawn !== wanted) await front.refresh();
  drawn = wanted;
}

// After a change of the person's own, after which the keyboard may go to one design's form.
async function catchUp(id) {
  outdated = newest + 1;
  await refreshWork();
  cards.focus(id);
  await refreshFront();
}

async function start() {
  const problem = await call("page/problem");
  document.title = `${problem.title} · asktell`;
  byId("title").textContent = problem.title;
  cards = new Cards(problem, { onSaved: saved, onOpen: open });
  front = new Front(problem, open);
  byId("ask").onsubmit = reporting(askForMore);
  byId("find").onsubmit = reporting(() => open(byId("find-id").valueAsNumber));
  byId("more-cards").onclick = reporting(() => {
    cardsWanted = Math.min(cardsWanted + 5 * CARDS_AT_ONCE, MOST_CARDS);
    return refreshWork();
  });
  addEventListener("beforeunload", (event) => cards.edited && event.preventDefault());
}

for (;;) {
  const [began, first] = [performance.now(), drawn === null];
  try {
    if (!cards) await start();
    if (first || !document.hidden) await refreshWork().then(refreshFront);
    byId("offline").hidden = true;
  } catch (error) {
    Object.assign(byId("offline"), { hidden: false, textContent: error.message });
  }
  const rest = first ? 0 : Math.min(RESTS_PER_WORK * (performance.now() - began), 10 * POLL_MS);
  await new Promise((resolve) => setTimeout(resolve, Math.max(POLL_MS, rest)));
}
