// The New job form: boxes that follow one another, and trying a source.
"use strict";

const form = document.getElementById("job");
const boxes = (within) => [...within.querySelectorAll("input[id], select[id]")];
const valueOf = (box) => (["checkbox", "radio"].includes(box.type) ? box.checked : box.value);
const setValue = (box, value) => (box[typeof value === "boolean" ? "checked" : "value"] = value);
const shape = (within) => boxes(within).map((box) => box.tagName + box.id).join();
let following = Promise.resolve();

async function follow(changed) {
  const sent = new Map(boxes(form).map((box) => [box.id, valueOf(box)]));
  const response = await post(form.dataset.followAt, [...new FormData(form), ["changed", changed]]);
  const fresh = response.ok && parsed(await response.text()).getElementById("boxes");
  if (!fresh) return;
  const old = document.getElementById("boxes");
  const twin = (element) => fresh.querySelector(`#${CSS.escape(element.id)}`);
  // What was typed while the answer was on its way has the last word.
  for (const box of boxes(old)) {
    if (valueOf(box) !== sent.get(box.id) && twin(box)) setValue(twin(box), valueOf(box));
  }
  if (shape(fresh) === shape(old) && changed !== "spec") {
    for (const list of old.querySelectorAll("datalist")) {
      if (list.innerHTML !== twin(list).innerHTML) list.innerHTML = twin(list).innerHTML;
    }
    for (const remark of old.querySelectorAll("[data-remark]")) remark.replaceWith(twin(remark));
    for (const box of boxes(old)) {
      if (valueOf(box) !== valueOf(twin(box))) setValue(box, valueOf(twin(box)));
    }
    return;
  }
  const { id, selectionStart, selectionEnd } = document.activeElement;
  for (const open of old.querySelectorAll("details[open]")) twin(open)?.setAttribute("open", "");
  old.replaceWith(fresh);
  const focused = id && document.getElementById(id);
  if (focused) focused.focus({ preventScroll: true });
  if (focused?.type === "text") focused.setSelectionRange(selectionStart ?? 0, selectionEnd ?? 0);
}

let unfollowed = 0;
form.addEventListener("change", ({ target }) => {
  target.removeAttribute("aria-invalid");
  if (!target.matches("[data-follow]")) return;
  form.dataset.following = ++unfollowed;
  following = following
    .then(() => follow(target.name))
    .catch(() => connected(false))
    .then(() => --unfollowed || delete form.dataset.following);
});

form.addEventListener("submit", (event) => {
  if (!unfollowed) return;
  event.preventDefault();
  following.then(() => form.requestSubmit());
});

// A scanner ends a serial number with Enter, which must not begin a half-filled job.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
  event.preventDefault();
  const stops = [...boxes(form), form.querySelector(".primary")].filter(
    (each) => each.checkVisibility() && (each.type !== "radio" || each.checked),
  );
  stops[stops.indexOf(event.target) + 1]?.focus();
});

let trials = 0;
form.addEventListener("click", async ({ target }) => {
  if (!target.matches("[data-try]")) return;
  const trial = ++trials;
  for (const each of form.querySelectorAll(".trial > div")) each.replaceChildren();
  const place = target.nextElementSibling;
  try {
    let response = await post(form.dataset.tryAt, [...new FormData(form), ["source", target.dataset.try]]);
    while (trial === trials) {
      const fresh = parsed(await response.text());
      place.replaceChildren(fresh.querySelector("[data-faults]") ?? fresh);
      if (!place.querySelector("[data-going]") || !place.isConnected) return;
      await new Promise((go) => setTimeout(go, 400));
      response = await fetch(form.dataset.triedAt);
    }
  } catch {
    place.replaceChildren();
    connected(false);
  }
});

if (!form.querySelector("[aria-invalid]")) document.getElementById("customer").focus({ preventScroll: true });
