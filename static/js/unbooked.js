// The taps and scans that the server has not booked yet, and their lines above the yellow buttons.
// They are kept in the browser's storage, so that neither a poll, nor another screen, nor a new sign-in hides one.
"use strict";

const NOT_BOOKED = "Not booked";
const TRAVELLER = /TRV(\d+)(?:F|S(\d+))/i;

const failures = document.getElementById("failures");
const storeName = `unbooked-${failures.dataset.cell}`;
// Newest first. Each is `queued` to be sent, has a `question` to be answered, is `final`, or waits for its Retry.
let unbooked = stored();
let drawnAt = Date.now();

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
    // Without storage, an entry still stays for as long as this screen does.
  }
  showFailures();
}

const oldestFirst = () => [...unbooked].reverse();
const kept = (key) => unbooked.find((entry) => entry.key === key);

function keep(request) {
  const key = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(16)).join("-");
  unbooked.unshift({ ...request, key, madeAt: Date.now(), time: timeInTheCell() });
  return unbooked[0];
}

function forget(entry) {
  unbooked = unbooked.filter((other) => other.key !== entry.key);
}

function refuseHere(label, cause) {
  keep({ label, verdict: NOT_BOOKED, cause, final: true });
  store();
}

// The server's last word on the time, carried forward: this browser's clock need not be right.
function timeInTheCell() {
  const drawn = Date.parse(`${document.getElementById("known").dataset.time}Z`);
  return new Date(drawn + Date.now() - drawnAt).toISOString().slice(11, 19);
}
document.addEventListener("htmx:afterSwap", ({ target }) => target === board && (drawnAt = Date.now()));

function scanLabel(code) {
  const [traveller, order, operation] = code.match(TRAVELLER) ?? [];
  if (!traveller) return "Scan"; // It may be a badge, whose code is not for others to read.
  const [number, operations] = JSON.parse(document.getElementById("known").dataset.orders)[order] ?? [];
  if (!number) return `Scan ${traveller}`;
  return operation ? `Scan of order ${number} · op ${operations[operation] ?? "?"}` : `Scan of the whole order ${number}`;
}

// A scan books its order's next step, so it must not pass an earlier one that is still open. Nor may one that was
// kept behind a question about any order, whose answer may free its pallet or its machine.
function holderOf(entry) {
  const earlier = entry.order ? unbooked.slice(unbooked.indexOf(entry) + 1).reverse() : [];
  const holds = (other) => other.order === entry.order || (other.question && entry.madeAt < other.askedAt);
  return earlier.find((other) => holds(other) && !other.queued && !other.final);
}

function wordsFor(entry) {
  if (entry.question) return ["Needs an answer", "Nothing is booked for it yet."];
  if (!entry.queued) return [entry.verdict, entry.cause];
  if (holderOf(entry)) return ["Kept", "It waits for the earlier scan."];
  const outage = unbooked.find((other) => other.queued && other.cause);
  if (outage) return ["Kept", `${outage.cause} It is sent by itself: do not repeat it.`];
  return entry.slow ? ["Still sending", ""] : [];
}

function rowFor(entry) {
  const [verdict, cause] = wordsFor(entry);
  if (!verdict) return [];
  const row = document.getElementById("failure").content.firstElementChild.cloneNode(true);
  row.dataset.key = entry.key;
  row.classList.add(entry.queued ? "warning" : "error");
  row.querySelector("b").textContent = `${verdict}:`;
  row.querySelector("span").textContent = `${entry.label} (${entry.time})`;
  row.querySelector("small").textContent = cause;
  if (!entry.question) row.querySelector("[data-answer]").remove();
  if (entry.queued || entry.question || entry.final || entry.secret) row.querySelector("[data-retry]").remove();
  if (!cause) row.querySelector("[data-dismiss]").remove();
  return row;
}

function showFailures() {
  // Only a few fit: first those that need somebody, then the latest scan, so that nobody repeats it.
  const rows = [...oldestFirst().filter((one) => !one.queued), ...unbooked.filter((one) => one.queued)].flatMap(rowFor);
  if (rows.map((row) => row.outerHTML).join("") === failures.innerHTML) return;
  failures.replaceChildren(...rows);
  settle(failures);
}

// Another tab of this browser shares the list.
window.addEventListener("storage", ({ key }) => {
  if (key !== storeName) return;
  unbooked = [...unbooked.filter((entry) => entry.secret), ...stored()];
  showFailures();
});
