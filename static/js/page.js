// What every page needs: a plain sign of a lost connection, and a few behaviours that would otherwise be inline script.
"use strict";

const connection = document.getElementById("connection");
let answeredAt = Date.now();
let trouble = "";

function showConnection() {
  const seconds = Math.round((Date.now() - answeredAt) / 1000);
  const age = seconds < 120 ? `${seconds} second${seconds === 1 ? "" : "s"}` : `${Math.round(seconds / 60)} minutes`;
  connection.hidden = !trouble;
  connection.textContent = trouble && `${trouble} What you see is ${age} old.`;
}

function troubleWith(status) {
  if (status === 0) return "No connection to the server.";
  if (status < 400 || status === 409 || status === 422) return ""; // The last two bring a message of their own.
  if (status === 403) return "That was not allowed. Reload the page, or ask for another role.";
  if (status === 404) return "This page is gone, or your role in this cell was removed.";
  return status >= 500 ? "The server cannot answer just now." : `The server refused that with error ${status}.`;
}

function noteAnswer({ detail: { xhr, requestConfig } }) {
  trouble = troubleWith(xhr.status);
  if (!trouble) answeredAt = Date.now();
  showConnection();
  if (requestConfig.verb === "get") return;
  // The next poll clears the line above, but not this.
  document.getElementById("not-done")?.remove();
  const notice = { id: "not-done", className: "notice error", role: "alert", textContent: `${trouble} Your last action may not have been carried out.` };
  if (trouble) document.getElementById("notices").append(Object.assign(document.createElement("p"), notice));
}

document.addEventListener("htmx:afterRequest", (event) => event.detail.xhr.status && noteAnswer(event));
for (const failure of ["htmx:sendError", "htmx:timeout"]) document.addEventListener(failure, noteAnswer);
setInterval(() => trouble && showConnection(), 1000);

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
});

// Sending one form draws the whole page anew.
function unsavedBeside(form) {
  const fields = document.querySelectorAll("form:has([name$='shown']) :is(textarea, input:not([type='hidden'], [type='checkbox'], [type='radio']))");
  const typed = [...fields].find((field) => field.form !== form && field.value !== field.defaultValue && field.labels.length);
  return typed && `What you typed under “${typed.labels[0].textContent.trim()}” is not saved, and would be lost. Go on?`;
}

// The server counts a form once. This spares it the second click, also where the first one changes who is signed in.
const DOUBLE_CLICK_MS = 1000;
let lastSent = {};
document.addEventListener("submit", (event) => {
  const { target: form, submitter, timeStamp } = event;
  if (event.defaultPrevented) return;
  if (lastSent.form === form && lastSent.submitter === submitter && timeStamp - lastSent.timeStamp < DOUBLE_CLICK_MS) return event.preventDefault();
  const question = [submitter?.dataset.confirm ?? form.dataset.confirm, unsavedBeside(form)].filter(Boolean).join(" ");
  if (question && !window.confirm(question)) return event.preventDefault();
  if (form.method !== "post") return;
  lastSent = { form, submitter, timeStamp: performance.now() };
  // Back draws the page anew, and the browser would type what was sent into it again, as if it were a fresh change.
  if (!form.querySelector("[autocomplete='current-password']")) for (const field of form.elements) field.setAttribute("autocomplete", "off");
});
