// The Readings grid: keys, pasting, saving every cell as it is typed, and marking faults.
"use strict";

const SAVE_AFTER_MS = 300;
const RETRY_MS = 3000;
const grid = document.getElementById("grid");
const upload = document.getElementById("upload");
const cellAt = (place) => grid.querySelector(`[data-cell="${place}"]`);
const cellsOf = (line) => [...line.querySelectorAll("[data-cell]")];
const lineOf = (cell) => cell.closest("[data-line]");
const shownLines = () => [...grid.querySelectorAll("[data-line]")].filter((each) => each.checkVisibility());

// Until the console has a cell, the tab keeps it, and sends it again after a reload.
const storageKey = `gasrig-${grid.dataset.identity}`;
let unsent = JSON.parse(sessionStorage.getItem(storageKey) ?? "{}");
let timer, sending = false;
const storeUnsent = () => sessionStorage.setItem(storageKey, JSON.stringify(unsent));
const hasUnsent = () => Object.keys(unsent).length > 0;
const showState = (state) => (document.getElementById("saving").dataset.state = state);

// With the other cells as they show here, since another window may have changed the sheet.
function message(cells) {
  const others = cellsOf(grid).filter((each) => !(each.dataset.cell in cells));
  const seen = Object.fromEntries(others.map((each) => [each.dataset.cell, each.value]));
  return { cells: JSON.stringify(cells), seen: JSON.stringify(seen) };
}

function changed(cell) {
  unsent[cell.dataset.cell] = cell.value;
  grid.dataset.unkept = "";
  storeUnsent();
  nameCylinder(cell);
  showState("saving");
  clearTimeout(timer);
  timer = setTimeout(save, SAVE_AFTER_MS);
}

async function save() {
  if (sending || !hasUnsent()) return;
  sending = true;
  const sent = { ...unsent };
  let wait = 0;
  try {
    const response = await post(grid.dataset.cellsAt, message(sent));
    const answer = parsed(await response.text());
    document.getElementById("faults").replaceChildren(...answer.querySelectorAll("[data-faults]"));
    // A sheet with a layout of its own may have been replaced, and these cells would then stray.
    if (response.status === 400 && !("form" in grid.dataset)) sessionStorage.removeItem(storageKey);
    if (!response.ok) throw new Error(response.status);
    for (const place in sent) if (unsent[place] === sent[place]) delete unsent[place];
    storeUnsent();
    document.getElementById("results").replaceWith(answer);
    markFaults();
    showState(hasUnsent() ? "saving" : "saved");
  } catch {
    showState("failed");
    wait = RETRY_MS;
  }
  sending = false;
  timer = setTimeout(save, wait);
}

function forget() {
  unsent = {};
  storeUnsent();
}

addEventListener("pagehide", () => {
  if (hasUnsent()) post(grid.dataset.cellsAt, message(unsent), { keepalive: true });
});
addEventListener("beforeunload", (event) => {
  if (document.getElementById("saving").dataset.state === "failed" && hasUnsent()) event.preventDefault();
});
document.getElementById("keep").addEventListener("submit", ({ target }) => {
  for (const [name, value] of Object.entries(message(unsent))) target.elements[name].value = value;
});
document.querySelector("#discarding form").addEventListener("submit", forget);
grid.addEventListener("input", ({ target }) => changed(target));

function nameCylinder(cell) {
  const beside = cell.nextElementSibling;
  if (beside?.tagName !== "SMALL") return;
  const known = [...document.getElementById("cylinders").options];
  beside.textContent = known.find((each) => each.value === cell.value.trim())?.label ?? "";
}

function markFaults() {
  for (const cell of grid.querySelectorAll("[aria-invalid], [data-doubted]")) {
    for (const name of ["aria-invalid", "data-doubted", "title"]) cell.removeAttribute(name);
  }
  for (const fault of document.querySelectorAll("#results [data-row]")) {
    const { row, first, last } = fault.dataset, isDoubt = "doubt" in fault.dataset;
    const inRow = [...grid.querySelectorAll(`[data-cell^="${row},"]`)];
    const column = (cell) => Number(cell.dataset.cell.split(",")[1]);
    const exact = inRow.filter((cell) => column(cell) >= first && column(cell) <= last);
    const marked = exact.length ? exact : inRow;
    for (const cell of marked) {
      cell.setAttribute(isDoubt ? "data-doubted" : "aria-invalid", "true");
      cell.title = fault.querySelector("[data-words]").textContent;
      cell.closest("details")?.setAttribute("open", "");
    }
    if (!marked.length) continue;
    const link = fault.querySelector("button");
    const label = marked[0].ariaLabel ?? lineOf(marked[0]).querySelector("span").textContent;
    link.textContent = isDoubt ? label.split(":")[0] : label;
    link.addEventListener("click", () => enter(marked[0]));
  }
}

function enter(cell) {
  cell?.focus();
  cell?.select();
}

// Enter passes over a level or a detail that is already there, and over optional cells. Once the
// operator has gone into an optional part of a table's row, it follows that row.
function isStop(cell, from) {
  if (cell.value && (cell.nextElementSibling?.tagName === "SMALL" || cell.closest(".entries"))) return false;
  const follows = from.matches("td > [data-optional]") && from.value && lineOf(cell) === lineOf(from);
  return follows || !cell.matches("[data-optional]");
}

grid.addEventListener("keydown", (event) => {
  const { key, target: cell } = event;
  if (!cell.dataset.cell || event.isComposing || event.altKey || event.ctrlKey) return;
  if (key !== "Enter" && !key.startsWith("Arrow")) return;
  const lines = shownLines(), line = lineOf(cell), index = cellsOf(line).indexOf(cell);
  const whole = cell.selectionStart === 0 && cell.selectionEnd === cell.value.length;
  if (key === "ArrowUp" || key === "ArrowDown") {
    const next = lines[lines.indexOf(line) + (key === "ArrowUp" ? -1 : 1)];
    if (next) enter(cellsOf(next)[index] ?? cellsOf(next).at(-1));
  } else if (key === "Enter") {
    const stops = lines.flatMap(cellsOf).filter((each) => each === cell || isStop(each, cell));
    const next = stops[stops.indexOf(cell) + (event.shiftKey ? -1 : 1)];
    if (next || event.shiftKey) enter(next);
    else document.querySelector("#keep :is([name=why], button)").focus();
  } else if (event.shiftKey) {
    return;
  } else if (key === "ArrowLeft" && (whole || cell.selectionEnd === 0)) {
    enter(cellsOf(line)[index - 1]);
  } else if (key === "ArrowRight" && (whole || cell.selectionStart === cell.value.length)) {
    enter(cellsOf(line)[index + 1]);
  } else {
    return;
  }
  event.preventDefault();
});

// Excel copies tabs between cells, and quotes a cell that holds a line break.
function pastedBlock(text) {
  const unquoted = text.replace(/(^|[\t\n])"((?:[^"]|"")*)"(?=[\t\r\n]|$)/g, (_, before, inside) =>
    before + inside.replaceAll('""', '"').replace(/\s+/g, " "),
  );
  return unquoted.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((row) => row.split("\t"));
}

grid.addEventListener("paste", (event) => {
  const cell = event.target, text = event.clipboardData.getData("text/plain");
  if (!cell.dataset.cell || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  let block = pastedBlock(text);
  const line = lineOf(cell), from = cellsOf(line).indexOf(cell);
  // It stays within its own table, as rows that ran on would become another item's readings.
  const lines = [...line.parentElement.children].filter((each) => each.matches("[data-line]"));
  const below = lines.slice(lines.indexOf(line));
  const isColumn = block.every((row) => row.length === 1);
  if (isColumn && block.length > below.length && line.closest(".readings")) block = [block.flat()];
  const placed = block.flatMap((row, down) =>
    row.map((value, along) => [below[down] && cellsOf(below[down])[from + along], value.trim()]),
  );
  const overflows = placed.some(([target, value]) => !target && value);
  document.getElementById("overflow").hidden = !overflows;
  if (overflows) return;
  for (const [target, value] of placed.filter(([target]) => target)) {
    target.value = value.slice(0, target.maxLength);
    changed(target);
  }
});

function offer(files) {
  if (!files.length) return;
  upload.elements.file.files = files;
  if ("unkept" in grid.dataset) document.getElementById("replacing").showModal();
  else upload.requestSubmit();
}
upload.addEventListener("submit", forget);
upload.querySelector("button").addEventListener("click", () => {
  upload.elements.file.value = "";
  upload.elements.file.click();
});
upload.elements.file.addEventListener("change", ({ target }) => offer(target.files));
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    grid.classList.toggle("dropping", name === "dragover");
    if (name === "drop") offer(event.dataTransfer.files);
  });
}

for (const [place, value] of Object.entries(unsent)) {
  const cell = cellAt(place);
  if (!cell) continue;
  cell.value = value;
  changed(cell);
}
grid.querySelectorAll("[data-cell]").forEach(nameCylinder);
markFaults();
if (document.activeElement === document.body) {
  shownLines().flatMap(cellsOf).find((each) => !each.value && !each.matches("[data-optional]"))?.focus();
}
