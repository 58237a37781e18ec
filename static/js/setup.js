"use strict";

// A badge scanner ends with Enter, which would send the form before the other fields are filled in.
document.querySelector("input[name=badge]")?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  event.target.form.elements.pin.focus();
});

// A new cell most likely stands where the browser does.
const browserZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
for (const option of document.querySelectorAll("[data-guess-zone] [name=time_zone] option")) {
  if (option.value === browserZone) option.selected = true;
}
