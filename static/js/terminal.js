// The terminal's dialog and keypad. What is on the screen is the server's business.
"use strict";

const SETTLE_MS = 600;
const SUCCESS_MS = 4000;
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

// The lines that were unticked stay so when the screen is drawn anew, for as long as it is the same card.
let leftOut = { card: "", works: [] };
const lines = () => [...board.querySelectorAll("[data-work]")];
const shownCard = () => lines().map((line) => line.dataset.work).join();

function keepLeftOut() {
  if (leftOut.card !== shownCard()) leftOut = { card: "", works: [] };
  for (const line of lines()) line.checked = !leftOut.works.includes(line.dataset.work);
}

board.addEventListener("change", ({ target }) => {
  // A load cannot start without all that goes before it.
  if (!target.checked) for (const start of board.querySelectorAll("[data-work^=start_load]")) start.checked = false;
  leftOut = { card: shownCard(), works: lines().filter((line) => !line.checked).map((line) => line.dataset.work) };
});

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
    keepLeftOut();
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
  if (!line) return;
  if (target.type === "radio") delete line.dataset.follows;
  else line.dataset.machine = target.selectedOptions[0].dataset.number;
  if ((line.querySelector("input:checked")?.value ?? "made") === "made") return;
  const own = [...dialog.querySelectorAll(`.outcomes [data-machine="${line.dataset.machine}"]`)];
  for (const later of own.slice(own.indexOf(line) + 1)) {
    if ("follows" in later.dataset) later.querySelector('[value="not run"]').checked = true;
  }
});

// On a small panel the yellow buttons are folded behind one. Any tap closes them again.
const troubleButton = document.getElementById("trouble");
document.addEventListener("click", ({ target }) => {
  const opens = target === troubleButton && target.getAttribute("aria-expanded") === "false";
  troubleButton?.setAttribute("aria-expanded", opens);
});
