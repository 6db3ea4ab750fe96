// The faults of an uploaded sheet, each in a copy of its row, at its cell.

import { element, faultCount, sentence } from "./shared.js";

export function sheetFaults(faults) {
  const sheets = new Map();
  const loose = [];
  for (const fault of faults) {
    if (!fault.cells) loose.push(element("li", {}, fault.text));
    else sheets.set(fault.sheet, [...(sheets.get(fault.sheet) ?? []), fault]);
  }
  return element(
    "div",
    { class: "stack tight" },
    faultCount(faults),
    loose.length > 0 && element("ul", {}, loose),
    [...sheets].map(([name, own]) => excerpt(name, own)),
  );
}

function excerpt(sheet, faults) {
  const headers = [...new Set(faults.flatMap((fault) => Object.keys(fault.cells)))];
  const rows = [...new Set(faults.map((fault) => fault.row))].sort((a, b) => a - b).map((row) => {
    const own = faults.filter((fault) => fault.row === row);
    const cells = headers.map((header, at) => {
      const here = own.filter((f) => (headers.includes(f.column) ? f.column === header : at === 0));
      const messages = here.map((fault) => element("p", { class: "fault" }, sentence(fault.message)));
      const properties = { class: here.length > 0 && "wrong wide", "data-label": header };
      return element("td", properties, own[0].cells[header] || null, messages);
    });
    return element("tr", {}, element("th", { scope: "row" }, `Row ${row}`), cells);
  });
  const head = [sheet ? `Sheet ${sheet}` : "", ...headers].map((name) => element("th", { scope: "col" }, name));
  const table = element(
    "table", { class: "cards" }, element("thead", {}, element("tr", {}, head)), element("tbody", {}, rows),
  );
  return element("div", { class: "scroll tall card", tabindex: 0 }, table);
}
