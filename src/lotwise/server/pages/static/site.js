// Forms that call the API, times in the reader's zone, and parts of the page that keep up to date.

import { attempt, call, confirmed } from "./shared.js";

function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  if (field.value === "") return null;
  if (field.type === "datetime-local") return new Date(field.value).toISOString();
  if ("json" in field.dataset) return JSON.parse(field.value);
  return field.type === "number" ? field.valueAsNumber : field.value;
}

// Ticked boxes that share a name and have values make a list. data-under nests the fields.
function bodyOf(form) {
  if (form.querySelector("[type=file]")) return new FormData(form);
  const body = {};
  for (const field of form.querySelectorAll("[name]:enabled")) {
    if (field.type === "checkbox" && field.hasAttribute("value")) {
      (body[field.name] ??= []).push(...(field.checked ? [field.value] : []));
    } else if (valueOf(field) !== null) body[field.name] = valueOf(field);
  }
  return form.dataset.under ? { [form.dataset.under]: body } : body;
}

// <form data-call="POST /api/..."> sends its fields, and then goes to data-next or refreshes.
document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.dataset.call) return;
  event.preventDefault();
  const question = form.dataset.confirm;
  if (question && !(await confirmed(question, event.submitter.textContent.trim()))) return;
  attempt(form, async () => {
    const [method, address] = form.dataset.call.split(" ");
    const body = bodyOf(form);
    form.dispatchEvent(new CustomEvent("sending", { detail: body }));
    const answer = await call(method, address, body);
    form.dispatchEvent(new CustomEvent("answered", { detail: answer, bubbles: true }));
    if (form.dataset.next) location.assign(form.dataset.next.replace("{id}", answer.id));
    else await refresh({ forced: true });
  });
});

// Drafts of bids must not stay behind on a shared computer.
document.querySelector("#sign-out")?.addEventListener("answered", () => sessionStorage.clear());

// Each [data-live] part is replaced when the server's version of it changes.
const served = new Map([...document.querySelectorAll("[data-live]")].map((p) => [p.id, p.innerHTML]));
let asked = 0;

async function refresh({ forced = false } = {}) {
  const turn = ++asked;
  const headers = { "X-CSRF-Token": document.body.dataset.csrf };
  const response = await fetch(`${location.pathname}?live=true`, { headers }).catch(() => null);
  const text = await response?.text().catch(() => null);
  if (turn !== asked && !forced) return;
  const page = new DOMParser().parseFromString(text ?? "", "text/html");
  const lost = document.querySelector("#lost");
  lost.textContent = "";
  if (!response?.ok || !text) {
    const reason = page.querySelector("#reason")?.textContent;
    lost.textContent = reason ?? "The server cannot be reached, so this page may be out of date.";
    return;
  }
  setClock(page);
  for (const part of page.querySelectorAll("[data-live]")) replacePart(part, forced);
  Object.assign(document.body.dataset, page.body.dataset);
  document.dispatchEvent(new Event("refreshed"));
}

function replacePart(part, forced) {
  const shown = document.getElementById(part.id);
  if (!shown || served.get(part.id) === part.innerHTML) return;
  const focused = shown.contains(document.activeElement) ? document.activeElement : null;
  const inUse = focused?.matches("input, select, textarea") || document.querySelector("dialog[open]");
  if (inUse && !forced) return;
  served.set(part.id, part.innerHTML);
  shown.replaceChildren(...part.childNodes);
  shown.tabIndex = -1;
  if (focused) (document.getElementById(focused.id) ?? shown).focus({ preventScroll: true });
  showTimes();
}

// Deadlines follow the server's clock, whatever this device's says.
let ahead = 0;
const setClock = (page) => (ahead = page.body.dataset.now * 1000 - Date.now());
const moments = new Intl.DateTimeFormat(undefined, {
  day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short",
});

function timeLeft(seconds) {
  if (seconds <= 0) return "Time is up";
  const [days, hours, minutes] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor);
  if (days) return `${days} d ${hours} h`;
  return hours ? `${hours} h ${minutes} min` : `${minutes} min ${Math.floor(seconds % 60)} s`;
}

function showTimes() {
  for (const time of document.querySelectorAll("time")) {
    const at = new Date(time.dateTime);
    const left = "left" in time.dataset;
    const text = left ? timeLeft((at - Date.now() - ahead) / 1000) : moments.format(at);
    if (time.textContent !== text) time.textContent = text;
  }
}

async function keepUp() {
  if (!document.hidden) await refresh();
  setTimeout(keepUp, document.body.dataset.every * 1000);
}

setClock(document);
showTimes();
setInterval(showTimes, 1000);
if (served.size) {
  setTimeout(keepUp, document.body.dataset.every * 1000);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
}
