// The searchable list of lots, with a price to fill in beside each while a round is open.

import { lotKey } from "./draft.js";
import { PagedTable, faultsAt, headerCell, inputCell } from "./grid.js";
import { element, heading } from "./shared.js";

const PRICE = [
  { name: "price", kind: "number", title: "Unit price" },
  { name: "max_quantity", kind: "number", title: "Capacity", example: "all", help: "The most units that you take on." },
];
const shown = (value) =>
  typeof value === "number" ? value.toLocaleString("en", { maximumFractionDigits: 6 }) : (value ?? "");

// `editor` has draft, faults(), changed(record), addTier(lot) and pick(lot, on); null for no round.
export function lotTable({ columns, lots }, search, filter, editor) {
  const facts = columns.filter((name) => name !== "lot");
  const numeric = new Set(facts.filter((name) => lots.some((lot) => typeof lot[name] === "number")));
  const texts = lots.map((lot) => lotKey(Object.values(lot).join(" ")));

  function items() {
    const words = lotKey(search.value).split(/\s+/);
    const found = lots.filter((_, at) => words.every((word) => texts[at].includes(word)));
    if (!filter?.value) return found;
    return found.filter(({ lot }) => editor.draft.isPriced(lot) === (filter.value === "priced"));
  }

  function header() {
    const kinds = facts.map((name) => ({ name, kind: numeric.has(name) ? "number" : "text" }));
    const cells = [{ name: "lot" }, ...kinds, ...(editor ? PRICE : [])].map(headerCell);
    return editor ? [...cells, element("td")] : cells;
  }

  function row(lot) {
    const cells = facts.map((name) =>
      element("td", { class: numeric.has(name) && "number", "data-label": heading(name) }, shown(lot[name]) || null),
    );
    const name = element("th", { scope: "row" }, editor ? picker(lot.lot, editor) : lot.lot);
    return element("tr", {}, name, cells, editor && priceCells(lot.lot, editor));
  }

  const table = new PagedTable({ items, header, row, empty: "No lot matches." });
  search.addEventListener("input", () => table.draw(0));
  filter?.addEventListener("change", () => table.draw(0));
  return table;
}

function picker(lot, editor) {
  const box = element("input", {
    type: "checkbox",
    checked: editor.picked.has(lot),
    "aria-label": `Pick ${lot} for a package`,
    onchange: () => editor.pick(lot, box.checked),
  });
  return element("label", { class: "tick" }, box, element("strong", {}, lot));
}

function priceCells(lot, editor) {
  const record = editor.draft.priceOf(lot);
  const cells = PRICE.map((column, at) =>
    inputCell(record, column, {
      label: `${column.title} for ${lot}`,
      faults: faultsAt(editor.faults().of(record), PRICE, column),
      changed: editor.changed,
      first: at === 0,
    }),
  );
  const properties = { type: "button", class: "quiet small", "aria-label": `Add a tier for ${lot}` };
  const tier = element("button", { ...properties, onclick: () => editor.addTier(lot) }, "Add tier");
  return [...cells, element("td", { class: "actions" }, tier)];
}
