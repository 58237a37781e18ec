// A badge scanner ends with Enter, which would send the form before the other fields are filled in.
"use strict";

document.querySelector("input[name=badge]")?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  event.target.form.elements.pin.focus();
});
