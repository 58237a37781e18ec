// Keeps what the release screen shows and what the server has the same.
"use strict";

const counts = () => [...document.querySelectorAll("[data-count]")];
const isCount = (element) => element.matches("[data-count]");
let isPressing = false;
let isLeaving = false;

// A count is sent after a pause. A release button does not wait for that, and takes the counts along.
document.addEventListener("click", (event) => {
  if (event.target.closest(".commit button") && !counts().every((count) => count.reportValidity())) event.preventDefault();
});
document.addEventListener("formdata", ({ target, formData }) => {
  if (!target.matches(".commit")) return;
  for (const count of counts()) formData.set(count.dataset.count, count.value);
  isLeaving = true;
});
document.addEventListener("input", () => (isLeaving = false));
document.addEventListener("htmx:confirm", (event) => isLeaving && isCount(event.detail.elt) && event.preventDefault());

// A button that is drawn anew between press and let-go would lose its click.
document.addEventListener("pointerdown", ({ target }) => (isPressing = Boolean(target.closest(".commit button"))));
for (const end of ["pointerup", "pointercancel"]) document.addEventListener(end, () => (isPressing = false));
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if ((isPressing || isLeaving) && isCount(detail.requestConfig.elt)) detail.shouldSwap = false;
});

// What was refused, or never arrived, goes back to what the server has.
document.addEventListener("htmx:afterRequest", ({ detail: { xhr, requestConfig } }) => {
  const { elt: field, verb } = requestConfig;
  if (verb !== "post" || !field.closest("#morning")) return;
  const isTaken = xhr.status === 200;
  if (field.type === "checkbox" && isTaken) field.toggleAttribute("checked", requestConfig.formData.has("tick"));
  if (isTaken) return;
  if (field.type === "checkbox") field.checked = field.defaultChecked;
  else if (field.options) for (const option of field.options) option.selected = option.defaultSelected;
  else field.value = field.defaultValue;
});
