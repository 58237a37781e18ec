// A scanner types wherever the focus is. This takes its code to the scan field, and keeps its keys off the buttons.
"use strict";

const SILENCE_MS = 300; // Ends a scan that has no suffix.
const SCANNER_MS = 80; // Between two characters, on average. People are slower.
const ALONE_MS = 120; // An Enter or Space presses a button only if no other key follows this soon.
const STALE_MS = 30000; // Then what was left in the scan field gives way to the next code.
const SHORTEST_CODE = 4;
const LAST_ASCII = 126;

let burst = null; // The characters that came without a pause.
let scannedAt = -Infinity;
let altDigits = "";
let composed = "";
let silence;
let press;

const takesText = (element) => element.matches("input:not([type=radio], [type=checkbox]), textarea, select");

function fieldForKeys() {
  // A dialog that closes hands the focus back without the caret, and the field would then take no keys.
  const inMidScan = burst && performance.now() - burst.last < SILENCE_MS;
  if (document.activeElement === scan && !inMidScan) scan.blur();
  if (takesText(document.activeElement) || !scan) return document.activeElement;
  const keypad = dialog.open && dialog.querySelector(".keypad input");
  if (!keypad) dialog.close();
  (keypad || scan).focus();
  return keypad || scan;
}

function hear(letter, field, at) {
  if (field === scan && burst && at - burst.last > STALE_MS) scan.value = "";
  if (burst?.field !== field || at - burst.last > SILENCE_MS) burst = { field, before: field.value, text: "", first: at };
  burst.text += letter;
  burst.last = at;
  clearTimeout(silence);
  // In a field for notes, fast typing alone is no reason to take the text away.
  const ownField = field === scan || !takesText(field) || field.matches(".keypad input");
  silence = setTimeout(() => cameFast() && (ownField || TRAVELLER.test(burst.text)) && handIn(field), SILENCE_MS);
}

function cameFast() {
  const count = burst?.text.length ?? 0;
  return count >= SHORTEST_CODE && (burst.last - burst.first) / (count - 1) < SCANNER_MS;
}

function handIn(field) {
  const code = field === scan ? scan.value : burst.text;
  if (field !== scan && takesText(field)) field.value = burst.before;
  clearTimeout(silence);
  burst = null;
  scannedAt = performance.now();
  if (!scan) return refuseHere("Scan", "This terminal's role may only look. Tell the administrator.");
  scan.value = code;
  scan.form.requestSubmit();
}

// Whether an Enter or Tab is a scanner's suffix, which then ends the scan and does nothing else.
function endsScan(field, at) {
  const inBurst = burst?.field === field && at - burst.last < SILENCE_MS;
  if (field === scan ? scan.value : inBurst && (cameFast() || TRAVELLER.test(burst.text))) handIn(field);
  return at - scannedAt < SILENCE_MS;
}

function pressIfAlone(event) {
  event.preventDefault();
  const afterCode = burst && event.timeStamp - burst.last < SILENCE_MS;
  if (!afterCode && !event.repeat) press = setTimeout(() => event.target.click(), ALONE_MS);
}

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  composed = "";
  clearTimeout(press);
  const altGraph = event.ctrlKey && event.altKey;
  const lineEnd = key === "Enter" || (event.ctrlKey && !altGraph && ["KeyJ", "KeyM"].includes(event.code));
  if (event.altKey && !altGraph && /^(Numpad|Digit)\d$/.test(event.code)) {
    if (event.code.startsWith("Numpad")) altDigits += event.code.at(-1);
    if (key.length > 1) event.preventDefault(); // With Num Lock off, Alt and 4 would go back a page.
    fieldForKeys();
  } else if ((lineEnd || (key === "Tab" && !event.shiftKey)) && endsScan(target, event.timeStamp)) {
    event.preventDefault();
  } else if ((key === "Enter" && target.matches("button, a")) || (key === " " && target.matches("button"))) {
    pressIfAlone(event);
  } else if (/^(\S|Dead|Process|Unidentified)$/.test(key) && !event.metaKey && (altGraph || !(event.ctrlKey || event.altKey))) {
    fieldForKeys();
  }
});

// Only Windows makes a character of Alt and digits. It is made here for every system, and Windows's own is dropped.
document.addEventListener("keyup", (event) => {
  if (event.key === " " && event.target.matches("button")) event.preventDefault();
  if (event.key !== "Alt" || !altDigits) return;
  const number = Number(altDigits);
  altDigits = "";
  if (number > LAST_ASCII) return;
  event.preventDefault();
  composed = String.fromCharCode(number);
  const field = fieldForKeys();
  if ("\t\n\r".includes(composed)) endsScan(field, event.timeStamp);
  if (composed < " ") return;
  hear(composed, field, event.timeStamp);
  if (Number.isInteger(field.selectionStart)) field.setRangeText(composed, field.selectionStart, field.selectionEnd, "end");
});
window.addEventListener("blur", () => (altDigits = ""));

function madeHere(event, text) {
  const twice = text === composed || (altDigits && text === String.fromCharCode(Number(altDigits)));
  if (twice) event.preventDefault();
  return twice;
}

document.addEventListener("keypress", (event) => {
  if (madeHere(event, String.fromCharCode(event.charCode)) || event.key.length > 1 || event.repeat) return;
  if (event.key === " " && !takesText(event.target)) return;
  const field = fieldForKeys();
  if (field !== scan) hear(event.key, field, event.timeStamp);
});

// The scan field also hears characters that come with no key, as from a tablet's built-in scanner.
document.addEventListener("beforeinput", (event) => {
  if (!event.data || madeHere(event, event.data)) return;
  if (event.target === scan && event.data.length === 1) hear(event.data, scan, event.timeStamp);
});

// A button that was tapped gives up the focus, so that no scanner finds one under its Enter.
document.addEventListener("click", ({ target, detail: taps }) => {
  const button = taps && target.closest("button");
  if (button && button === document.activeElement) {
    button.blur();
    if (!dialog.open) scan?.focus();
  }
});
