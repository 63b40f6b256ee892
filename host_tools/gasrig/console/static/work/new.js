// The New job form: fields that follow one another, and trying a source.
"use strict";

const form = document.getElementById("job");
const fields = (within) => [...within.querySelectorAll("input[id], select[id]")];
const valueOf = (field) => (["checkbox", "radio"].includes(field.type) ? field.checked : field.value);
const setValue = (field, value) => (field[typeof value === "boolean" ? "checked" : "value"] = value);
const shape = (within) => fields(within).map((field) => field.tagName + field.id).join();
let following = Promise.resolve();

// The tab keeps what is typed, for a reload or a change of language.
const storageKey = `gasrig-new-job${location.search}`;
const language = document.documentElement.lang;
const store = () => sessionStorage.setItem(storageKey, JSON.stringify([language, [...new FormData(form)]]));

async function follow(changed, typed = new FormData(form)) {
  const sent = new Map(fields(form).map((field) => [field.id, valueOf(field)]));
  const response = await post(form.dataset.followAt, [...typed, ["changed", changed]]);
  const fresh = response.ok && parsed(await response.text()).getElementById("job-fields");
  if (!fresh) return;
  const old = document.getElementById("job-fields");
  const twin = (element) => fresh.querySelector(`#${CSS.escape(element.id)}`);
  // What was typed while the answer was on its way has the last word.
  for (const field of fields(old)) {
    if (valueOf(field) !== sent.get(field.id) && twin(field)) setValue(twin(field), valueOf(field));
  }
  if (shape(fresh) === shape(old) && changed && changed !== "spec") {
    for (const list of old.querySelectorAll("datalist")) {
      if (list.innerHTML !== twin(list).innerHTML) list.innerHTML = twin(list).innerHTML;
    }
    for (const remark of old.querySelectorAll("[data-remark]")) remark.replaceWith(twin(remark));
    for (const field of fields(old)) {
      if (valueOf(field) !== valueOf(twin(field))) setValue(field, valueOf(twin(field)));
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
function followInTurn(changed, typed) {
  form.dataset.following = ++unfollowed;
  following = following
    .then(() => follow(changed, typed))
    .then(store)
    .catch(() => connected(false))
    .then(() => --unfollowed || delete form.dataset.following);
}

form.addEventListener("input", store);
form.addEventListener("change", ({ target }) => {
  target.removeAttribute("aria-invalid");
  if (target.matches("[data-follow]")) followInTurn(target.name);
});

form.addEventListener("submit", (event) => {
  if (!unfollowed) return sessionStorage.removeItem(storageKey);
  event.preventDefault();
  following.then(() => form.requestSubmit());
});

document.addEventListener("DOMContentLoaded", () => {
  const [storedIn, stored] = JSON.parse(sessionStorage.getItem(storageKey)) ?? [];
  const returning = storedIn !== language || performance.getEntriesByType("navigation")[0].type !== "navigate";
  if (stored && returning) followInTurn("", stored.filter(([name]) => name !== "csrfmiddlewaretoken"));
  else if (document.querySelector("[data-faults]")) store();
  else sessionStorage.removeItem(storageKey);
});

// A scanner ends a serial number with Enter, which must not begin a half-filled job.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
  event.preventDefault();
  if (event.target.matches(".trial > input")) return event.target.nextElementSibling.click();
  const stops = [...fields(form), form.querySelector(".primary")].filter(
    (each) => each.checkVisibility() && (each.type !== "radio" || each.checked),
  );
  stops[stops.indexOf(event.target) + 1]?.focus();
});

// A setting that the search offered goes into its source's fields.
form.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-use]")) return;
  const source = target.closest(".trial").querySelector("[data-try]").dataset.try;
  const typed = new FormData(form);
  for (const [key, value] of Object.entries(JSON.parse(target.dataset.use))) typed.set(`${source}.${key}`, value);
  followInTurn("", typed);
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
