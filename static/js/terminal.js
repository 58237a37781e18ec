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

const offered = () => [...board.querySelectorAll("[hx-vals]")].map((button) => button.id).join();
let lastOffered = offered();

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target === dialog) {
    if (!dialog.open) dialog.showModal();
    (dialog.querySelector("[data-focus]") ?? dialog.querySelector("h2")).focus();
    settle(dialog);
  } else if (target === board && offered() !== lastOffered) {
    lastOffered = offered();
    settle(board);
  } else if (target === notices) {
    const success = notices.querySelector(".success");
    if (success) setTimeout(() => success.remove(), SUCCESS_MS);
    dialog.close();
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
