// Calls the server. The token travels in a header and never in a cookie, so no other page can make use of it.

import { byId, element } from "./elements.js";

const STORED_TOKEN = "asktell-token";
const PATIENCE_MS = 120_000;
let signingIn = null;

const linked = location.hash.match(/^#token=(.+)/);
if (linked) {
  sessionStorage.setItem(STORED_TOKEN, decodeURIComponent(linked[1]));
  history.replaceState(null, "", location.pathname);
}

function signIn(wasWrong) {
  return (signingIn ??= new Promise((resolve) => {
    byId("sign-in-hint").textContent = wasWrong ? "That token is wrong." : "Whoever started the server has it.";
    byId("token").value = "";
    byId("sign-in").onclose = () => {
      if (byId("token").validity.valid) sessionStorage.setItem(STORED_TOKEN, byId("token").value.trim());
      signingIn = null;
      resolve();
    };
    byId("sign-in").showModal();
  }));
}

async function send(path, body) {
  for (;;) {
    const token = sessionStorage.getItem(STORED_TOKEN);
    const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
    const request = { headers, cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) };
    const reply = await fetch(path, body ? { ...request, method: "POST", body: JSON.stringify(body) } : request).catch(
      () => Promise.reject(new Error("The server does not answer. What you typed is kept; try again when it is back.")),
    );
    if (reply.ok) return reply;
    if (reply.status !== 401) {
      const refusal = await reply.json().catch(() => ({ message: `The server answered with error ${reply.status}.` }));
      throw new Error(refusal.message);
    }
    await signIn(Boolean(token));
  }
}

export async function call(path, body) {
  const reply = await (await send(path, body)).json();
  if (!reply.faults) return reply;
  throw Object.assign(new Error(reply.faults.map((fault) => fault.text).join(" ")), reply);
}

export async function download(name, path, body) {
  const href = URL.createObjectURL(await (await send(path, body)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Runs `work` once at a time. Calls made meanwhile share one further run, so a dragged slider never builds a backlog.
export function latestOnly(work) {
  let [running, next] = [Promise.resolve(), null];
  return () => (next ??= running.catch(() => {}).then(() => ((next = null), (running = work()))));
}
