// What every page needs: a plain sign of a lost connection, and a few behaviours that would otherwise be inline script.
"use strict";

const connection = document.getElementById("connection");
let answeredAt = Date.now();
let trouble = "";

function showConnection() {
  const seconds = Math.round((Date.now() - answeredAt) / 1000);
  const age = seconds < 120 ? `${seconds} seconds` : `${Math.round(seconds / 60)} minutes`;
  connection.hidden = !trouble;
  connection.textContent = trouble && `${trouble} What you see is ${age} old.`;
}

document.addEventListener("htmx:afterRequest", ({ detail: { xhr } }) => {
  if (xhr.status === 0) return;
  if (xhr.status >= 500) trouble = "The server cannot answer just now.";
  else if (xhr.status === 403) trouble = "That was not allowed. Reload the page, or ask for another role.";
  else [trouble, answeredAt] = ["", Date.now()];
  showConnection();
});
for (const failure of ["htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(failure, () => {
    trouble = "No connection to the server.";
    showConnection();
  });
}
setInterval(() => trouble && showConnection(), 1000);

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
});
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});
