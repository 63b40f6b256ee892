// The Run page's prompts. A key press goes to the board at once, whatever the polling is doing.
"use strict";

const DEAF_MS = 300; // so that a key meant for one prompt cannot answer the next
const run = document.getElementById("run");
const prompt = () => document.getElementById("prompt");
let askedAt = 0;

function ask() {
  if (!prompt() || document.querySelector("dialog[open]")) return;
  prompt().querySelector("input, .primary")?.focus();
  scrollTo(0, 0);
}
run.addEventListener("replaced", ({ target }) => {
  if (["asking", "ending"].includes(target.id)) document.querySelector(".top-bar").refresh();
  if (target.id !== "asking") return;
  askedAt = performance.now();
  ask();
});

async function answer(event, text) {
  const form = prompt();
  event.preventDefault();
  if (form.ariaBusy || event.timeStamp - askedAt < DEAF_MS) return;
  form.ariaBusy = "true";
  const fields = { of: form.dataset.of, id: form.dataset.id, text, ago_ms: Math.round(performance.now() - event.timeStamp) };
  if (form.shownBack === text) fields.confirmed = "1";
  try {
    const response = await post(run.dataset.answerAt, fields);
    if (!response.ok) {
      const faults = parsed(await response.text()).querySelector("[data-faults]");
      form.querySelector("output").textContent = faults?.textContent ?? response.statusText;
      form.ariaBusy = null;
      return;
    }
    const reply = await response.json();
    form.shownBack = reply.shown_back ? text : undefined;
    form.querySelector("output").textContent = reply.remark;
    form.elements.text?.select();
    form.ariaBusy = null;
    if (reply.closed) run.refresh();
  } catch {
    form.ariaBusy = null;
    connected(false);
  }
}

const isPress = () => prompt()?.dataset.kind === "press" && prompt().querySelector("output");
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key !== "Enter" && key !== " ") return;
  if (event.repeat && key === "Enter" && target.closest("#prompt")) return event.preventDefault();
  const elsewhere = target.closest("a, button, select, dialog") && !target.matches("#prompt .primary");
  if (!isPress() || elsewhere || (key === " " && target.matches("input"))) return;
  if (event.repeat) event.preventDefault();
  else answer(event, "");
});
run.addEventListener("pointerdown", (event) => {
  if (isPress() && event.button === 0 && event.target.closest("#prompt .primary")) answer(event, "");
});
run.addEventListener("submit", (event) => {
  if (event.target === prompt()) answer(event, [...new FormData(prompt()).values()].join("").trim());
});
run.addEventListener("click", (event) => event.target.matches("[data-answer]") && answer(event, event.target.dataset.answer));

// A choice's own sign picks it and goes on to the next, so that it can still be typed.
run.addEventListener("keydown", ({ key, target }) => {
  const group = target.closest(".choices");
  const option = [...(group?.elements ?? [])].find((each) => each.value.trim() === key);
  option?.click();
  if (option?.type === "radio") group.nextElementSibling.querySelector("input, .primary").focus();
});

// The page stays with the run that it shows, so that no key can reach another bench.
const whole = document.getElementById("whole");
function aim() {
  const of = encodeURIComponent(document.getElementById("head").dataset.of);
  run.dataset.poll = `${run.dataset.poll.split("?")[0]}?of=${of}${whole.checked ? "&whole" : ""}`;
}
run.addEventListener("replaced", aim);
whole.addEventListener("change", () => {
  aim();
  run.refresh();
});
document.getElementById("virtual")?.addEventListener("change", ({ currentTarget: form }) => {
  post(form.action, new FormData(form));
});
document.getElementById("try-sound").addEventListener("click", () => {
  sound(3);
  ask();
});
document.getElementById("stopping").addEventListener("close", ask);

addEventListener("DOMContentLoaded", () => {
  const warn = () => (document.getElementById("muted").hidden = speaker.state === "running");
  audio().addEventListener("statechange", warn);
  setTimeout(warn, 1500);
  ask();
});
