// Sends the terminal's bookings, one after another, and keeps each in sight until the server has said that it is done.
// They are kept in the browser's storage, so that neither a poll, nor another screen, nor a new sign-in hides a failure.
"use strict";

const ANSWER_MS = 25000; // Longer than the server waits for the database's lock.
const SLOW_MS = 1500;
const NOT_BOOKED = "Not booked";
const IN_DOUBT = "May not be booked";
const COUNTS_ONCE = "A retry counts once.";
const TRAVELLER = /TRV\d+(F|S\d+)/i;

const failures = document.getElementById("failures");
const storeName = `unbooked-${failures.dataset.cell}`;
const underWay = new Set();
let lastInLine = Promise.resolve();
let unbooked = stored();

function stored() {
  try {
    return JSON.parse(localStorage.getItem(storeName)) ?? [];
  } catch {
    return [];
  }
}

function store() {
  try {
    localStorage.setItem(storeName, JSON.stringify(unbooked.filter((entry) => !entry.secret)));
  } catch {
    // Without storage, a failure still stays for as long as this screen does.
  }
  showFailures();
}

function showFailures() {
  const shown = unbooked.filter((entry) => !underWay.has(entry.key) || entry.slow);
  failures.replaceChildren(...shown.map(rowFor));
}

function rowFor(entry) {
  const row = document.getElementById("failure").content.firstElementChild.cloneNode(true);
  const sending = underWay.has(entry.key);
  row.dataset.key = entry.key;
  row.classList.add(sending ? "warning" : "error");
  row.querySelector("b").textContent = `${sending ? "Still sending" : entry.verdict}:`;
  row.querySelector("span").textContent = `${entry.label} (${entry.time})`;
  row.querySelector("small").textContent = sending ? "" : entry.cause;
  if (sending || entry.final || entry.secret) row.querySelector("[data-retry]").remove();
  if (sending) row.querySelector("[data-dismiss]").remove();
  return row;
}

function forget(entry) {
  unbooked = unbooked.filter((other) => other.key !== entry.key);
}

function newEntry(request) {
  const key = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(16)).join("-");
  const since = document.querySelector("[data-booking]")?.dataset.booking ?? "0";
  const entry = { ...request, key, since, time: document.querySelector("#corner time").textContent };
  unbooked.unshift(entry);
  return entry;
}

// The same tap or scan again is a retry of the one that failed, and so goes under its key.
function book(request) {
  const same = unbooked.find((entry) => entry.url === request.url && (entry.body === request.body || (entry.secret && request.secret)));
  if (same && underWay.has(same.key)) return Promise.resolve();
  if (same?.final || same?.secret) forget(same);
  else if (same) return send(same, true);
  return send(newEntry(request), false);
}

function refuseHere(label, cause) {
  Object.assign(newEntry({ label }), { verdict: NOT_BOOKED, cause, final: true });
  store();
}

function send(entry, again) {
  // This is what stays if the page is left before the answer comes.
  Object.assign(entry, { verdict: IN_DOUBT, cause: `No answer came. ${COUNTS_ONCE}`, slow: again });
  underWay.add(entry.key);
  store();
  const slowness = setTimeout(() => {
    entry.slow = true;
    showFailures();
  }, SLOW_MS);
  lastInLine = lastInLine
    .then(() => deliver(entry, again))
    .catch(() => dialog.close())
    .finally(() => {
      clearTimeout(slowness);
      underWay.delete(entry.key);
      store();
      if (unbooked.includes(entry)) settle(failures);
    });
  return lastInLine;
}

async function deliver(entry, again) {
  const signal = AbortSignal.timeout(ANSWER_MS);
  // Fetching the screen renews the cookie against forged forms, if that is what was wrong.
  if (entry.status === 403) await fetch(location.href, { signal });
  const headers = {
    "Content-Type": "application/x-www-form-urlencoded",
    "HX-Request": "true",
    "X-CSRFToken": document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "",
    "Idempotency-Key": entry.key,
    ...(again && { "Retry-Since-Booking": entry.since }),
  };
  const answer = await fetch(entry.url, { method: "POST", body: entry.body, headers, signal, redirect: "error" });
  const html = await answer.text();
  if (answer.ok && !answer.headers.has("HX-Refresh")) {
    forget(entry);
    htmx.swap(answer.headers.get("HX-Retarget") ?? "#notices", html, { swapStyle: "innerHTML" });
    return;
  }
  const verdict = answer.status < 500 ? NOT_BOOKED : IN_DOUBT;
  Object.assign(entry, { verdict, cause: causeOf(answer, html), status: answer.status, final: answer.status === 409 });
  notices.replaceChildren();
  dialog.close();
  htmx.trigger(document.body, "booked");
}

function causeOf({ ok, status }, html) {
  const page = new DOMParser().parseFromString(html, "text/html");
  if (ok) return "This terminal was signed out. Retry once it is signed in again.";
  if (status === 409) return page.body.textContent.trim();
  if (status === 403 && page.querySelector("[data-expired]")) return "This screen had expired. Retry it.";
  if (status === 403) return "This terminal's role may not book. Tell the administrator.";
  if (status === 404) return "This terminal no longer has a role in the cell, or the booking is gone. Tell the administrator.";
  if (status === 503) return `The database was busy or away. ${COUNTS_ONCE}`;
  return `The server answered with error ${status}. ${COUNTS_ONCE}`;
}

function labelOf(source, values) {
  // A badge's code is not for others to read.
  if (values.has("code")) return values.has("secret") ? "Badge or PIN" : `Scan ${values.get("code").match(TRAVELLER)?.[0] ?? ""}`.trim();
  const button = source.matches("button") ? source : source.querySelector("button:not([type])");
  const about = ["dialog", "li, tr, .card, #last"].map((around) => source.closest(around)?.querySelector("h1, h2, th, b"));
  return [...about, button].filter(Boolean).map((part) => part.innerText.replace(/\s+/g, " ").trim()).join(" – ");
}

document.addEventListener("htmx:beforeRequest", (event) => {
  const { elt: source, verb, path, formData } = event.detail.requestConfig;
  if (verb !== "post" || event.detail.target !== notices) return;
  event.preventDefault();
  const values = new URLSearchParams([...formData]);
  const request = { url: path, body: values.toString(), label: labelOf(source, values), secret: values.has("secret") };
  if (source === scan?.form) source.reset(); // The next scan can begin at once.
  source.classList.add("htmx-request");
  book(request).then(() => source.classList.remove("htmx-request"));
});

failures.addEventListener("click", ({ target }) => {
  const entry = unbooked.find(({ key }) => key === target.closest("li")?.dataset.key);
  if (!entry || !target.matches("button")) return;
  settle(document.querySelector("main")); // The screen's own buttons come up where this line was.
  if (target.matches("[data-retry]")) return send(entry, true);
  forget(entry);
  store();
});

// Another tab of this browser shares the list.
window.addEventListener("storage", ({ key }) => {
  if (key !== storeName) return;
  const own = unbooked.filter((entry) => underWay.has(entry.key));
  unbooked = [...own, ...stored().filter((entry) => !underWay.has(entry.key))];
  showFailures();
});
showFailures();
