// What the working pages share: polling, and calling the operator.
"use strict";

const STALE_MS = 2500;
const GIVE_UP_MS = 8000;
const CALL_EVERY_MS = 15000;
const AWAY_MS = 300000; // longer than an instrument takes to settle under the operator's eyes

function post(url, fields, options = {}) {
  const headers = JSON.parse(document.body.getAttribute("hx-headers"));
  const body = new URLSearchParams(fields);
  return fetch(url, { method: "POST", headers, body, redirect: "error", ...options });
}

function parsed(html) {
  const holder = document.createElement("template");
  holder.innerHTML = html;
  return holder.content;
}

// A part is replaced only when it has changed, so what is being typed or clicked in it stays.
function poll(holder) {
  const parts = (within) => [...within.querySelectorAll("[data-part]")];
  const shown = new Map(parts(holder).map((part) => [part.id, part.outerHTML]));
  let timer, latest = 0;

  async function refresh() {
    clearTimeout(timer);
    const turn = ++latest;
    const stale = setTimeout(() => turn === latest && connected(false), STALE_MS);
    try {
      const response = await fetch(holder.dataset.poll, { signal: AbortSignal.timeout(GIVE_UP_MS) });
      // A desk's login has ended, so what its page shows must go too.
      if (response.redirected) return location.assign(`/login/?next=${encodeURIComponent(location.pathname + location.search)}`);
      if (!response.ok) throw new Error(response.status);
      const fresh = parsed(await response.text());
      if (turn !== latest) return;
      for (const part of parts(fresh)) {
        if (shown.get(part.id) === part.outerHTML) continue;
        shown.set(part.id, part.outerHTML);
        document.getElementById(part.id).replaceWith(part);
        part.dispatchEvent(new Event("replaced", { bubbles: true }));
      }
      connected(true);
    } catch {
      if (turn === latest) connected(false);
    } finally {
      clearTimeout(stale);
      if (turn === latest) timer = setTimeout(refresh, holder.dataset.every);
    }
  }
  holder.refresh = refresh;
  timer = setTimeout(refresh, holder.dataset.every);
}
document.querySelectorAll("[data-poll]").forEach(poll);

// A hidden tab's timers are slowed, so what it shows on its return may be a minute old.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) document.querySelectorAll("[data-poll]").forEach((each) => each.refresh());
});

// A browser does not put a tab to sleep while it holds a lock.
navigator.locks?.request("gasrig", { mode: "shared" }, () => new Promise(() => {}));

let speaker;
function audio() {
  speaker ??= new AudioContext();
  if (speaker.state === "suspended") speaker.resume();
  return speaker;
}

function sound(beeps) {
  const context = audio();
  if (context.state !== "running") return;
  for (let beep = 0; beep < beeps; beep++) {
    const tone = new OscillatorNode(context, { frequency: 880 });
    tone.connect(new GainNode(context, { gain: 0.3 })).connect(context.destination);
    tone.start(context.currentTime + 0.3 * beep);
    tone.stop(context.currentTime + 0.3 * beep + 0.18);
  }
}

const quietTitle = document.title;
const topBar = document.querySelector(".top-bar"), indicatorAt = topBar.dataset.poll;
let called = [], calledAt = 0, seenAt = 0;
function call() {
  const calls = [...topBar.querySelectorAll("[data-calling]")].map((each) => each.dataset);
  if (document.querySelector(".offline #stop button")) calls.push({ calling: "offline", title: quietTitle });
  document.title = calls.length ? `▲ ${calls[0].title}` : quietTitle;
  // Unless a page says that it can sound, the console does so itself.
  const sounding = (calls.length ? audio() : speaker)?.state === "running";
  topBar.dataset.poll = indicatorAt + (sounding ? "?sounding" : "");
  if (!sounding) return;
  const now = performance.now(), names = calls.map((each) => each.calling);
  const urgent = names.some((name) => now - seenAt > (name.endsWith("alarm") ? CALL_EVERY_MS : AWAY_MS));
  if (names.some((name) => !called.includes(name)) || (urgent && now - calledAt > CALL_EVERY_MS)) {
    sound(urgent ? 3 : 1);
    calledAt = now;
  }
  called = names;
}
for (const name of ["pointerdown", "keydown"]) {
  document.addEventListener(name, () => {
    seenAt = performance.now();
    if (speaker) audio();
  });
}
topBar.addEventListener("click", ({ target }) => {
  if (target.dataset.silence) post(target.dataset.silence, {}).then(topBar.refresh, () => connected(false));
});
document.addEventListener("replaced", call);
setInterval(call, 1000);
