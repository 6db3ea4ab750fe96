"use strict";
const MOST_PRINTED = 1000;
const byName = new Intl.Collator("en", { numeric: true, sensitivity: "base" }).compare;
const counted = (number) => number.toLocaleString("en");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// Comparing names is slow, so each distinct one is placed once. A blank has no rank.
function ranks(names) {
  const places = new Map([...new Set(names)].sort(byName).map((name, at) => [name, at]));
  return names.map((name) => (name ? places.get(name) : NaN));
}

// Only one page of rows is ever in the document, which keeps a long table quick.
function enliven(box) {
  const all = JSON.parse(box.querySelector("script").textContent);
  const size = Number(box.dataset.pageRows);
  const heads = [...box.querySelectorAll("th")];
  const search = box.querySelector("input");
  const [status, previous, next] = box.querySelector(".pager").children;
  const total = box.querySelector("tfoot");
  let ordered = all, rows = all, first = 0, texts;

  function show(from, count, advice = "") {
    const page = rows.slice(from, from + count);
    box.querySelector("tbody").replaceChildren(...page.map((row) => {
      const line = document.createElement("tr");
      row.forEach((cell, at) => {
        Object.assign(line.insertCell(), { className: heads[at].className, textContent: cell });
      });
      return line;
    }));
    const filtered = rows.length < all.length;
    const range = `Rows ${counted(from + 1)} to ${counted(from + page.length)} of ${counted(rows.length)}`;
    status.textContent = !rows.length ? "No row matches."
      : filtered ? `${range} that match “${search.value.trim()}”${advice}`
      : page.length < all.length ? range + advice : "";
    if (total) total.hidden = filtered;
    previous.hidden = next.hidden = rows.length <= size;
    previous.disabled = from === 0;
    next.disabled = from + size >= rows.length;
  }

  function filter() {
    const words = folded(search?.value ?? "").split(/\s+/).filter(Boolean);
    if (words.length) texts ??= new Map(all.map((row) => [row, folded(row.join("\n"))]));
    rows = ordered.filter((row) => words.every((word) => texts.get(row).includes(word)));
    show(first = 0, size);
  }

  function sort(head, at) {
    const numeric = head.className === "number";
    const was = head.getAttribute("aria-sort");
    const sign = (was ? was === "ascending" : numeric) ? -1 : 1;
    heads.forEach((each) => each.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const cells = all.map((row) => row[at]);
    const keys = numeric ? cells.map((cell) => parseFloat(cell.replaceAll(",", ""))) : ranks(cells);
    const filled = [...keys.keys()].filter((index) => !Number.isNaN(keys[index]));
    filled.sort((a, b) => sign * (keys[a] - keys[b]));
    ordered = filled.map((index) => all[index]).concat(all.filter((_, index) => Number.isNaN(keys[index])));
    filter();
  }

  heads.forEach((head, at) => head.addEventListener("click", () => sort(head, at)));
  previous.addEventListener("click", () => show(first -= size, size));
  next.addEventListener("click", () => show(first += size, size));
  if (search) {
    search.hidden = false;
    search.addEventListener("input", filter);
  }
  addEventListener("beforeprint", () => {
    show(0, MOST_PRINTED, rows.length > MOST_PRINTED ? ". The workbook has them all." : "");
  });
  addEventListener("afterprint", () => show(first, size));
  show(0, size);
}

function highlightRoutes(map) {
  const buttons = [...map.querySelectorAll(".legend button")];
  for (const button of buttons) {
    button.addEventListener("click", () => {
      const chosen = button.getAttribute("aria-pressed") !== "true";
      buttons.forEach((each) => each.setAttribute("aria-pressed", chosen && each === button));
      for (const route of map.querySelectorAll(".route")) {
        route.classList.toggle("faded", chosen && !route.classList.contains(button.className));
      }
    });
  }
}

document.querySelectorAll(".table").forEach(enliven);
document.querySelectorAll(".map-chart").forEach(highlightRoutes);
