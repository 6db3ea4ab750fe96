// Editable tables of plain records, a page at a time, with each fault shown at its cell.

import { element, heading, sentence } from "./shared.js";

const PAGE = 25;
const NUMERIC = ["number", "nonnegative", "count", "percent"];
let madeIds = 0;

export const isBlank = (record) => Object.keys(record).length === 0;

// The server numbers the rows as they were sent. This finds their records again.
export class Faults {
  #found = new Map();

  constructor(sent = {}, faults = []) {
    for (const fault of faults) {
      const record = sent[fault.table]?.[fault.row - 1];
      if (record) this.#found.set(record, [...this.of(record), fault]);
    }
  }

  of(record) {
    return this.#found.get(record) ?? [];
  }

  forget(record) {
    this.#found.delete(record);
  }
}

// What is typed is kept as text. Only the server reads numbers, so a slip is never guessed at.
export function inputCell(record, column, { label, faults = [], changed, first = false }) {
  const numeric = NUMERIC.includes(column.kind);
  const options = ["", ...(column.choices ?? [])].map((name) => element("option", { value: name }, heading(name)));
  const field = column.choices?.length
    ? element("select", {}, options)
    : element("input", {
        inputmode: numeric && "decimal", autocomplete: "off", list: column.list, placeholder: column.example,
      });
  field.ariaLabel = label;
  field.value = record[column.name] ?? "";
  field.dataset.column = column.name;
  field.addEventListener("input", () => {
    if (field.value.trim()) record[column.name] = field.value.trim();
    else delete record[column.name];
    changed(record);
  });
  const classes = [numeric && "number", column.wide && "wide", first && "first"].filter(Boolean);
  const cell = element("td", { class: classes.join(" "), "data-label": titleOf(column) }, field);
  if (faults.length) {
    const id = `fault-${++madeIds}`;
    cell.append(element("p", { class: "fault", id }, faults.map((f) => sentence(f.message)).join(" ")));
    field.ariaInvalid = "true";
    field.setAttribute("aria-describedby", id);
  }
  return cell;
}

const titleOf = (column) => column.title ?? heading(column.name);

export function headerCell(column) {
  const numeric = NUMERIC.includes(column.kind);
  return element("th", { scope: "col", class: numeric && "number", title: column.help }, titleOf(column));
}

// A fault of a whole row, or of a column that is not shown, goes to the row's first cell.
export function faultsAt(faults, columns, column) {
  const shown = (fault) => columns.some((each) => each.name === fault.column);
  return faults.filter((fault) => (shown(fault) ? fault.column === column.name : column === columns[0]));
}

export class PagedTable {
  page = 0;

  constructor({ items, header, row, empty }) {
    Object.assign(this, { items, header, row, empty });
    this.body = element("div", { class: "scroll", onkeydown: (event) => this.#move(event) });
    this.place = element("span", { class: "soft small", role: "status" });
    const turn = (by, name) =>
      element("button", { type: "button", class: "small", onclick: () => this.draw(this.page + by) }, name);
    this.turns = [turn(-1, "Previous"), turn(1, "Next")];
    const buttons = element("div", { class: "row" }, this.turns);
    this.pager = element("div", { class: "row apart" }, this.place, buttons);
    this.element = element("div", { class: "stack tight" }, this.body, this.pager);
  }

  draw(page = this.page) {
    const items = this.items();
    this.last = Math.max(Math.ceil(items.length / PAGE) - 1, 0);
    this.page = Math.min(Math.max(page, 0), this.last);
    const first = this.page * PAGE;
    const rows = items.slice(first, first + PAGE).map((item, at) => this.row(item, first + at + 1));
    const head = element("thead", {}, element("tr", {}, this.header()));
    this.body.replaceChildren(
      rows.length
        ? element("table", { class: "grid cards" }, head, element("tbody", {}, rows))
        : element("p", { class: "empty" }, this.empty),
    );
    const [from, to, all] = [first + 1, first + rows.length, items.length].map((n) => n.toLocaleString("en"));
    this.place.textContent = `${from} to ${to} of ${all}`;
    this.pager.hidden = this.last === 0;
    this.turns[0].disabled = this.page === 0;
    this.turns[1].disabled = this.page === this.last;
  }

  // Turns to the first item that passes `test`, and gives its row.
  reveal(test) {
    const at = this.items().findIndex(test);
    if (at < 0) return null;
    this.draw(Math.floor(at / PAGE));
    return this.body.querySelectorAll("tbody tr")[at % PAGE];
  }

  // Enter and the arrows move along a column, as in a spreadsheet, and turn the page at its end.
  #move(event) {
    const field = event.target;
    const by = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!by || field.tagName !== "INPUT" || (field.list && event.key !== "Enter")) return;
    event.preventDefault();
    const column = () => [...this.body.querySelectorAll(`[data-column="${field.dataset.column}"]`)];
    let next = column()[column().indexOf(field) + by];
    if (!next && this.page + by >= 0 && this.page + by <= this.last) {
      this.draw(this.page + by);
      next = column().at(by > 0 ? 0 : -1);
    }
    next?.focus();
    next?.select();
  }
}

// Rows that can be added and removed. `source` has records(), add(record), remove(record),
// faults() and changed(record).
export function recordGrid({ noun, columns }, source) {
  // A column that came with a sheet is shown too, so that nothing is sent unseen.
  const shown = () => columns.filter((c) => !c.rare || source.records().some((r) => c.name in r));
  const row = (record, number) => {
    const all = shown();
    const cells = all.map((column) =>
      inputCell(record, column, {
        label: `${titleOf(column)}, ${noun} ${number}`,
        faults: faultsAt(source.faults().of(record), all, column),
        changed: source.changed,
      }),
    );
    const onclick = () => {
      source.remove(record);
      table.draw();
      adder.focus();
    };
    const properties = { type: "button", class: "quiet small", "aria-label": `Remove ${noun} ${number}`, onclick };
    return element("tr", {}, cells, element("td", { class: "actions" }, element("button", properties, "Remove")));
  };
  const header = () => [...shown().map(headerCell), element("td")];
  const table = new PagedTable({ items: source.records, header, row, empty: "None yet." });
  table.add = (record = {}) => {
    source.add(record);
    const fields = [...table.reveal((each) => each === record).querySelectorAll("input, select")];
    fields.find((field) => !field.value)?.focus();
  };
  const adder = element("button", { type: "button", onclick: () => table.add() }, `Add a ${noun}`);
  table.element.append(element("div", {}, adder));
  return table;
}
