// The terminal's dialog and keypad. What is on the screen is the server's business.
"use strict";

const SETTLE_MS = 600;
const SUCCESS_MS = 4000;
const CHOOSING_MS = 15000;
const board = document.getElementById("board");
const dialog = document.getElementById("dialog");
const notices = document.getElementById("notices");
const scan = document.getElementById("scan");

// Deaf for a moment, so that a double tap cannot book what comes up in place of the button.
function settle(element) {
  element.classList.add("settling");
  clearTimeout(element.settleTimer);
  element.settleTimer = setTimeout(() => element.classList.remove("settling"), SETTLE_MS);
}

const offered = () => [...board.querySelectorAll("[hx-vals], [data-offer]")].map((one) => one.dataset.offer ?? one.id).join();
let lastOffered = offered();
const heading = () => board.querySelector("#task h1")?.textContent;
let lastHeading = heading();

// What was unticked or chosen stays so when the screen is drawn anew, for as long as it is the same card.
let changed = { card: "", values: {} };
const fields = () => [...board.querySelectorAll("[data-work], [data-kept]")];
const keyOf = (field) => field.dataset.work ?? field.dataset.kept;
const stateOf = (field) => (field.matches("select") ? "value" : "checked");
const shownCard = () => fields().map(keyOf).join();

function keepChanges() {
  if (changed.card !== shownCard()) changed = { card: "", values: {} };
  for (const field of fields()) field[stateOf(field)] = changed.values[keyOf(field)] ?? field[stateOf(field)];
}

board.addEventListener("change", ({ target }) => {
  // A trip cannot start without all that goes before it, and one that does not start skips nothing.
  const starts = [...board.querySelectorAll("[data-work^=start_load]")];
  if (target.matches("[data-work]:not(:checked)")) for (const start of starts) start.checked = false;
  if (starts.some((start) => !start.checked)) for (const skip of board.querySelectorAll("[name=skip]")) skip.checked = false;
  changed = { card: shownCard(), values: Object.fromEntries(fields().map((field) => [keyOf(field), field[stateOf(field)]])) };
  openedAt = 0;
});

// A redraw would close the list under the finger.
board.addEventListener("htmx:beforeSwap", (event) => {
  if (event.target === board && Date.now() - openedAt < CHOOSING_MS) event.preventDefault();
});
let openedAt = 0;
board.addEventListener("pointerdown", ({ target }) => (openedAt = target.matches("select") ? Date.now() : 0));

// Each poll names the card on show, which the server then keeps. These buttons ask for another.
document.addEventListener("click", ({ target }) => {
  if (!target.closest("[data-lets-go], .takes")) return;
  for (const field of board.querySelectorAll("[data-polled]")) field.remove();
  if (!target.closest("[hx-post]")) htmx.trigger(document.body, "booked");
});

document.addEventListener("htmx:afterSwap", ({ target, detail }) => {
  if (target === dialog) {
    if (!dialog.open) dialog.showModal();
    dialog.scrollTop = 0;
    (dialog.querySelector("[data-focus]") ?? dialog.querySelector("h2")).focus();
    settle(dialog);
  } else if (target === board) {
    keepChanges();
    if (offered() !== lastOffered) settle(board);
    if (heading() !== lastHeading) board.scrollTop = 0;
    lastHeading = heading();
    lastOffered = offered();
  } else if (target === notices) {
    const success = notices.querySelector(".success");
    if (success) setTimeout(() => success.remove(), SUCCESS_MS);
    if (detail.xhr) dialog.close(); // A booking may come from the queue, and have nothing to do with the dialog.
    settle(document.querySelector("main"));
    htmx.trigger(document.body, "booked");
  }
});
notices.addEventListener("click", () => notices.replaceChildren());

dialog.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-digit]")) return;
  target.form.code.value += target.textContent;
  target.form.code.focus();
});

// A machine gets no further than the load in which it stops, or still is. What was said or seen of later ones stands.
dialog.addEventListener("change", ({ target }) => {
  const line = target.closest(".outcomes li");
  if (!line || target.closest("details")) return;
  if (target.type === "radio") delete line.dataset.follows;
  else line.dataset.machine = target.selectedOptions[0].dataset.number;
  if ((line.querySelector("input:checked")?.value ?? "made") === "made") return;
  const own = [...dialog.querySelectorAll(`.outcomes [data-machine="${line.dataset.machine}"]`)];
  for (const later of own.slice(own.indexOf(line) + 1)) {
    if ("follows" in later.dataset) later.querySelector('input[type=radio][value="not run"]').checked = true;
  }
});

// On a small panel the yellow buttons are folded behind one. Any tap closes them again.
const troubleButton = document.getElementById("trouble");
document.addEventListener("click", ({ target }) => {
  const opens = target === troubleButton && target.getAttribute("aria-expanded") === "false";
  troubleButton?.setAttribute("aria-expanded", opens);
});
