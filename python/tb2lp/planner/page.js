"use strict";
// A place counts the cells row by row. Each violation has its price, and its places as [first, last, step].
const { width, across, lead, rules } = JSON.parse(document.getElementById("data").textContent);
const blocks = [...document.querySelectorAll("table.grid")];
const tip = document.getElementById("tip");
const MOST_LINES = 12;
let chosen = [];

function cellAt(place) {
  const column = place % width;
  return blocks[Math.floor(column / across)].tBodies[0].rows[Math.floor(place / width)].cells[lead + (column % across)];
}

function covers(runs, place) {
  return runs.some(([first, last, step]) => first <= place && place <= last && (place - first) % step === 0);
}

function linesFor(cell) {
  const block = cell.closest("table"), row = cell.parentElement, column = cell.cellIndex - lead;
  const place = row.sectionRowIndex * width + blocks.indexOf(block) * across + column;
  const labels = [...row.cells].slice(0, lead).map((one) => one.textContent);
  labels.push([...block.tHead.rows[0].cells[column + 1].childNodes].map((one) => one.textContent || " ").join(""));
  const broken = rules.flatMap(([name, violations]) =>
    violations.filter(([, runs]) => covers(runs, place)).map(([price]) => `${name}: ${price}`));
  const more = broken.length > MOST_LINES ? [`and ${broken.length - MOST_LINES} more`] : [];
  return [labels.join(", "), ...(broken.length ? broken.slice(0, MOST_LINES) : ["No rule is broken here."]), ...more];
}

function point(event) {
  const cell = event.target.closest?.("table.grid tbody:not(.totals) td");
  tip.hidden = !cell;
  if (!cell) return;
  tip.replaceChildren(...linesFor(cell).map((line) => Object.assign(document.createElement("div"), { textContent: line })));
  const box = cell.getBoundingClientRect(), fits = box.bottom + tip.offsetHeight + 8 < innerHeight;
  tip.style.left = `${Math.max(0, Math.min(box.left, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${fits ? box.bottom + 4 : box.top - tip.offsetHeight - 4}px`;
}

function choose(button) {
  const wasChosen = button?.getAttribute("aria-pressed") === "true";
  for (const cell of chosen) cell.classList.remove("chosen");
  for (const other of document.querySelectorAll("nav [aria-pressed=true]")) other.setAttribute("aria-pressed", "false");
  chosen = [];
  if (!button || wasChosen) return;
  button.setAttribute("aria-pressed", "true");
  const places = new Set();
  for (const [, runs] of rules[button.dataset.rule][1]) {
    for (const [first, last, step] of runs) for (let place = first; place <= last; place += step) places.add(place);
  }
  chosen = [...places].map(cellAt);
  for (const cell of chosen) cell.classList.add("chosen");
  chosen[0]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

document.addEventListener("mouseover", point);
document.addEventListener("click", (event) => {
  const button = event.target.closest("nav button");
  if (button) choose(button);
  point(event);
});
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
