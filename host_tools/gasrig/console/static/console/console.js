// What every page shares. Pages ask for behaviour with data- attributes, as no script is inline.
"use strict";

const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

for (const nav of document.querySelectorAll("nav[data-current]")) {
  nav.querySelector(`[data-section="${nav.dataset.current}"]`)?.setAttribute("aria-current", "page");
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-back]")) history.back();
  target.closest("[data-close]")?.closest("dialog").close();
  const opener = target.closest("[data-open]");
  if (opener) openDialog(opener);
});

// data-set-NAME fills in the dialog's field NAME, and data-about says what it is about.
function openDialog(opener) {
  const dialog = document.getElementById(opener.dataset.open);
  for (const { name, value } of opener.attributes) {
    if (name.startsWith("data-set-")) dialog.querySelector(`[name="${name.slice(9)}"]`).value = value;
  }
  const about = dialog.querySelector("[name=about]");
  if (about) about.value = dialog.querySelector("[data-about]").textContent = opener.dataset.about ?? "";
  dialog.showModal();
  if (opener.dataset.setValue !== undefined) dialog.querySelector("[name=value]").select();
}
document.querySelector("dialog[data-failed]")?.showModal();
// Typing can begin at once: in a field that is at fault, or else in a form's first.
const start = document.querySelector("main form [aria-invalid]") ?? document.querySelector("[data-begin] input[type=text]");
start?.closest("details")?.setAttribute("open", "");
start?.focus({ preventScroll: true });

// A file that is dropped beside its target must not replace the page.
for (const name of ["dragover", "drop"]) {
  document.addEventListener(name, (event) => {
    const input = event.target.closest("[data-drop]")?.querySelector("[type=file]");
    if (!event.dataTransfer.types.includes("Files") || event.target.matches("[type=file]")) return;
    event.preventDefault();
    if (!input || name !== "drop") return;
    input.files = event.dataTransfer.files;
    input.form.requestSubmit();
  });
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submit]")) target.form.requestSubmit();
  if (target.matches("[data-tick-all]")) {
    for (const box of target.form.querySelectorAll("[name=job]:enabled")) box.checked = target.checked;
  }
  listTicked();
});

function listTicked() {
  for (const list of document.querySelectorAll("[data-ticked]")) {
    const ticked = document.querySelectorAll(`[name=${list.dataset.ticked}]:checked`);
    list.textContent = [...ticked].map((each) => each.value).join(", ");
  }
}
listTicked();

// A double click must not do a thing twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  setTimeout(() => (form.ariaBusy = null), "slow" in form.dataset ? 120000 : 3000);
});

function connected(is) {
  document.getElementById("offline").hidden = is;
  document.body.classList.toggle("offline", !is);
}
document.addEventListener("htmx:sendError", () => connected(false));
document.addEventListener("htmx:timeout", () => connected(false));
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const { status, responseText } = detail.xhr;
  // A console that was started again refuses this page's token, so its polls are as good as lost.
  connected(!(status === 403 && detail.requestConfig.verb === "get"));
  if (status < 400) return;
  if (responseText.trimStart().startsWith('<div class="banner bad" role="alert" data-faults>')) {
    document.getElementById("faults").innerHTML = responseText;
  } else {
    detail.shouldSwap = true;
  }
});
