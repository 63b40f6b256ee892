// The laboratory's values: the tab keeps what is typed until it is recorded.
"use strict";

const form = document.getElementById("later");
const shelf = `gasrig-${form.dataset.identity}`;
const boxes = [...form.querySelectorAll("input:not([type=hidden])")];
JSON.parse(sessionStorage.getItem(shelf) ?? "[]").forEach((value, index) => (boxes[index].value = value));
form.addEventListener("input", () => sessionStorage.setItem(shelf, JSON.stringify(boxes.map((box) => box.value))));
