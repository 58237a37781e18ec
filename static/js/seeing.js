// Nobody books what they cannot see. In the big card and in a dialog, a button that books stands for every line of the
// lists above it, and for whatever is marked `data-must-see`. Until all have been on the screen, it only scrolls to them.
"use strict";

const LOOK_MS = 300;
const EDGE_PX = 3;
const BOOKS = '[hx-post][hx-target="#notices"]';
const BOOKING_BUTTON = `button${BOOKS}, form${BOOKS} button:not([type]), form${BOOKS} button[type=submit]`;

// By their text, which outlasts a redraw. A line may be taller than the room for it, so each edge counts by itself.
const seenEdges = { task: new Set(), dialog: new Set() };
let nextLook;

const edgesOf = (line) => ["top", "bottom"].map((edge) => `${edge} ${line.textContent}`);
const areaOf = (element) => element.closest("#task, #dialog");

// A list whose lines have buttons of their own is one to choose from.
function linesIn(area) {
  const isChoice = (line) => line.matches("li") && line.parentElement.querySelector(BOOKING_BUTTON);
  return [...area.querySelectorAll("li, [data-must-see]")].filter((line) => line.offsetHeight && !isChoice(line));
}

function unseenBefore(button) {
  const area = areaOf(button);
  return linesIn(area).filter(
    (line) =>
      line.compareDocumentPosition(button) & Node.DOCUMENT_POSITION_FOLLOWING &&
      !line.querySelector("[data-work]:not(:checked)") &&
      !edgesOf(line).every((edge) => seenEdges[area.id].has(edge)),
  );
}

// By what a finger would hit, so that whatever lies over a line hides it.
function noteWhatShows(area) {
  const seen = new Set();
  for (const line of linesIn(area)) {
    const { left, width, top, bottom } = line.getBoundingClientRect();
    const shows = [top + EDGE_PX, bottom - EDGE_PX].map((y) => line.contains(document.elementFromPoint(left + width / 2, y)));
    edgesOf(line).forEach((edge, at) => (shows[at] || seenEdges[area.id].has(edge)) && seen.add(edge));
  }
  seenEdges[area.id] = seen;
}

function relabel(button, unseen) {
  if (unseen) {
    button.dataset.label ??= button.textContent;
    const label = `Show ${unseen} more line${unseen === 1 ? "" : "s"}`;
    if (button.textContent !== label) button.textContent = label;
  } else if ("label" in button.dataset) {
    button.textContent = button.dataset.label;
    delete button.dataset.label;
    settle(button);
  }
}

function look() {
  clearTimeout(nextLook);
  // Behind a dialog nothing can be seen or tapped.
  const area = dialog.open ? dialog : document.getElementById("task");
  if (!area) return;
  document.body.classList.add("looking");
  noteWhatShows(area);
  document.body.classList.remove("looking");
  for (const button of area.querySelectorAll(BOOKING_BUTTON)) relabel(button, unseenBefore(button).length);
  if (area.querySelector("[data-label]")) nextLook = setTimeout(look, LOOK_MS);
}

function bringIntoView(line) {
  for (const message of document.querySelectorAll("#notices, #plan-status")) message.replaceChildren();
  const topWasSeen = seenEdges[areaOf(line).id].has(edgesOf(line)[0]);
  line.scrollIntoView({ block: topWasSeen && line.offsetHeight > innerHeight / 3 ? "end" : "start" });
}

// A button does what its label said when it was tapped.
document.addEventListener(
  "click",
  (event) => {
    const button = event.target.closest(BOOKING_BUTTON);
    if (!button || !areaOf(button)) return;
    const [first] = unseenBefore(button);
    if (!first && !("label" in button.dataset)) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.detail) button.blur();
    if (first) bringIntoView(first);
    settle(button);
    look();
  },
  { capture: true },
);

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target === dialog) seenEdges.dialog.clear();
  look();
});
document.addEventListener("change", look);
dialog.addEventListener("close", look);
look();
