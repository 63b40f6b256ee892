// The laboratory's values: the tab keeps what is typed until it is recorded.
"use strict";

const form = document.getElementById("filter-values");
const storageKey = `gasrig-${form.dataset.identity}`;
const fields = [...form.querySelectorAll("input:not([type=hidden])")];
JSON.parse(sessionStorage.getItem(storageKey) ?? "[]").forEach((value, index) => (fields[index].value = value));
form.addEventListener("input", () => sessionStorage.setItem(storageKey, JSON.stringify(fields.map((field) => field.value))));
