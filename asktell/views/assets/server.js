// Calls the server. The token travels in a header and never in a cookie, so no other page can make use of it.

import { byId } from "./elements.js";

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

export async function send(path, body) {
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

export const call = async (path, body) => (await send(path, body)).json();
