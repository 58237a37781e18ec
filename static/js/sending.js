// Sends the terminal's taps and scans, oldest first, and goes on trying for as long as the server is away.
"use strict";

const ANSWER_MS = 25000; // Longer than the server waits for the database's lock.
const SLOW_MS = 1500;
const RETRY_MS = 3000;
const DOUBLE_MS = 3000;
const UNKNOWN_ORDER = "unknown"; // Of the codes that only the server can read.

const asked = new Set();
let questionOnShow;
let lastBooked;
let sending;

const isSame = (one, other) => one.url === other.url && one.body === other.body;
// Under a new plan, a button names other tasks.
const isSameButton = (one, other) => isSame(one, other) || (!one.order && one.url === other.url && one.label === other.label);
const isDouble = (one, other) => isSame(one, other) && Math.abs(one.madeAt - other.madeAt) < DOUBLE_MS;

// A tap names its step, so the same one again is a retry. A scan means the next step, and is a new one each time.
function book(request) {
  const refused = oldestFirst().find((old) => !old.queued && (old.secret ? request.secret : old.final && isSameButton(old, request)));
  if (refused) forget(refused);
  const repeats = (entry) => !entry.final && (request.order ? isDouble(entry, { ...request, madeAt: Date.now() }) : isSame(entry, request));
  const entry = unbooked.find(repeats) ?? keep(request);
  if (!entry.question) enqueue(entry);
  asked.delete((holderOf(entry) ?? entry).key);
  return sendAll();
}

function enqueue(entry) {
  entry.queued = true;
  if (!entry.follows) follow(entry);
  setTimeout(() => {
    Object.assign(kept(entry.key) ?? {}, { slow: true });
    showFailures();
  }, SLOW_MS);
}

// The server cannot tell how long a request was on its way, so it is told which came first, and that they are two.
function follow(entry) {
  if (lastBooked?.madeAt <= entry.madeAt && !isDouble(lastBooked, entry)) entry.follows = lastBooked.key;
}

const nextInLine = () => oldestFirst().find((entry) => entry.queued && !holderOf(entry));

function sendAll() {
  store();
  sending ??= sendInTurn().finally(() => (sending = null));
  return sending;
}

async function sendInTurn() {
  for (let entry = nextInLine(); entry; entry = nextInLine()) {
    const outcome = await deliver(entry).catch(() => ({ queued: true, cause: "No answer came." }));
    Object.assign(kept(entry.key) ?? {}, outcome);
    store();
    if (outcome?.queued) break;
  }
  setTimeout(askNext); // Once the dialog that a tap came from has closed.
}

function headersFor(entry) {
  const waited = Math.max(0, Math.floor((Date.now() - entry.madeAt) / 1000));
  return {
    "Content-Type": "application/x-www-form-urlencoded",
    "HX-Request": "true",
    "X-CSRFToken": document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "",
    "Idempotency-Key": entry.key,
    // An earlier release kept no moment, only the last booking on the screen.
    ...(entry.madeAt ? { "Waited-Seconds": waited, "Follows-Key": entry.follows ?? "" } : { "Retry-Since-Booking": entry.since }),
  };
}

// Says what becomes of the entry, unless it is done.
async function deliver(entry) {
  const signal = AbortSignal.timeout(ANSWER_MS);
  // Fetching the screen renews the cookie against forged forms, if that is what was wrong.
  if (entry.status === 403) await fetch(location.href, { signal });
  const answer = await fetch(entry.url, { method: "POST", body: entry.body, headers: headersFor(entry), signal, redirect: "error" });
  const html = await answer.text();
  const page = new DOMParser().parseFromString(html, "text/html");
  if (!answer.ok || answer.headers.has("HX-Refresh")) {
    const failure = { ...failureOf(answer, page), status: answer.status };
    if (!failure.queued) {
      notices.replaceChildren();
      htmx.trigger(document.body, "booked");
    }
    return failure;
  }
  if (page.querySelector("[data-question]")) return { queued: false, question: html, askedAt: Date.now(), cause: "" };
  forget(entry);
  lastBooked = entry;
  unbooked.forEach(follow);
  htmx.swap(answer.headers.get("HX-Retarget") ?? "#notices", html, { swapStyle: "innerHTML" });
}

// What would stop any request keeps the whole queue. What may be this one's own fault must not.
function failureOf({ ok, status }, page) {
  const waits = (cause) => ({ queued: true, cause });
  const fails = (cause, verdict = NOT_BOOKED) => ({ queued: false, verdict, cause, final: status === 409 });
  if (ok) return waits("This terminal was signed out. Sign in again.");
  if (status === 403 && page.querySelector("[data-expired]")) return waits("This screen had expired.");
  if (status === 403) return waits("This terminal's role may not book. Tell the administrator.");
  if (status === 503) return waits("The database was busy or away.");
  if (status > 501) return waits(`The server is away, with error ${status}.`);
  if (status === 409) return fails(page.body.textContent.trim());
  if (status === 404) return fails("This terminal no longer has a role in the cell, or the booking is gone. Tell the administrator.");
  return fails(`The server answered with error ${status}. A retry counts once.`, status < 500 ? NOT_BOOKED : "May not be booked");
}

function ask(entry) {
  asked.add(entry.key);
  questionOnShow = entry.key;
  htmx.swap("#dialog", entry.question, { swapStyle: "innerHTML" });
}

// Never over another dialog, or into the middle of a scan. Its line is there in any case.
function askNext() {
  const entry = oldestFirst().find((one) => one.question && !asked.has(one.key));
  if (entry && scan && !scan.value && !dialog.open) ask(entry);
}

// The answer takes the scan's place in the queue.
function answerWith({ url, body }) {
  const entry = kept(questionOnShow);
  dialog.close();
  settle(document.querySelector("main"));
  if (entry) enqueue(Object.assign(entry, { url, body, question: "", slow: false }));
  return sendAll();
}

function dismiss(entry) {
  settle(document.querySelector("main")); // The screen's own buttons come up where its line was.
  if (entry) forget(entry);
  sendAll();
}

function requestFrom(source, url, values) {
  const request = { url, body: values.toString(), secret: values.has("secret") };
  if (request.secret) return { ...request, label: "Badge or PIN" };
  if (source === scan?.form) {
    const code = values.get("code");
    return { ...request, label: scanLabel(code), order: code.match(TRAVELLER)?.[1] ?? UNKNOWN_ORDER };
  }
  const button = source.matches("button") ? source : source.querySelector("button:not([type])");
  const about = ["dialog", "li, tr, .card, #last"].map((around) => source.closest(around)?.querySelector("h1, h2, th, b"));
  const label = [...about, button].filter(Boolean).map((part) => part.innerText.replace(/\s+/g, " ").trim()).join(" – ");
  return { ...request, label };
}

document.addEventListener("htmx:beforeRequest", async (event) => {
  const { elt: source, verb, path, formData } = event.detail.requestConfig;
  if (verb !== "post" || event.detail.target !== notices) return;
  event.preventDefault();
  const request = requestFrom(source, path, new URLSearchParams([...formData]));
  if (source.closest("[data-question]")) return answerWith(request);
  if (source === scan?.form) source.reset(); // The next scan can begin at once.
  const openDialog = dialog.open && dialog.firstElementChild;
  source.classList.add("htmx-request");
  await book(request);
  source.classList.remove("htmx-request");
  if (openDialog === dialog.firstElementChild) dialog.close();
});

dialog.addEventListener("submit", ({ target }) => target.closest("[data-question]") && dismiss(kept(questionOnShow)));

failures.addEventListener("click", ({ target }) => {
  const entry = kept(target.closest("li")?.dataset.key);
  if (!entry || !target.matches("button")) return;
  if (target.matches("[data-answer]")) return ask(entry);
  if (target.matches("[data-dismiss]")) return dismiss(entry);
  settle(document.querySelector("main"));
  enqueue(Object.assign(entry, { cause: "", slow: true }));
  sendAll();
});

for (const entry of unbooked) entry.slow = true;
showFailures();
if (unbooked.length) sendAll();
setInterval(() => nextInLine() && sendAll(), RETRY_MS);
