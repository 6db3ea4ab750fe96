// The organiser's pages: links that are shown once, and the editor of rules.

import { Faults, isBlank, recordGrid } from "./grid.js";
import { element } from "./shared.js";

function linkRow(name, link) {
  const field = element("input", { readonly: true, value: link, "aria-label": `Link for ${name}` });
  const copy = element("button", { type: "button", "aria-label": `Copy the link for ${name}` }, "Copy");
  copy.addEventListener("click", async () => {
    field.select();
    await navigator.clipboard.writeText(link);
    copy.textContent = "Copied";
  });
  return element("div", { class: "row ends", "data-name": name }, element("label", { class: "grow" }, name, field), copy);
}

document.addEventListener("answered", ({ target, detail }) => {
  if (!detail.link) return;
  const name = detail.bidder ?? detail.buyer;
  const box = document.querySelector("#new-links");
  [...box.children].find((row) => row.dataset.name === name)?.remove();
  box.append(linkRow(name, detail.link));
  box.hidden = false;
  box.lastChild.scrollIntoView({ block: "nearest" });
  target.reset();
  if ("invite" in target.dataset) delete target.dataset.confirm;
});

// Inviting a name again would void its link, which deserves a question.
document.querySelector("[data-invite]")?.addEventListener("input", ({ target: field }) => {
  const names = [...document.querySelectorAll("#bidders tbody th")].map((cell) => cell.textContent);
  const known = names.find((name) => name.toLowerCase() === field.value.trim().toLowerCase());
  if (known) field.form.dataset.confirm = `${known} is already invited. Any earlier link will stop working.`;
  else delete field.form.dataset.confirm;
});

// Within a form, each [data-grid] is a table of records that is sent under the table's name.
for (const form of document.querySelectorAll("form:has([data-grid])")) {
  const grids = [...form.querySelectorAll("[data-grid]")].map((box) => {
    const spec = JSON.parse(box.dataset.grid);
    const records = JSON.parse(box.dataset.records);
    const source = {
      known: new Faults(),
      records: () => records,
      faults: () => source.known,
      changed: (record) => source.known.forget(record),
      add: (record) => records.push(record),
      remove: (record) => records.splice(records.indexOf(record), 1),
    };
    const table = recordGrid(spec, source);
    box.append(table.element);
    table.draw();
    return { name: spec.table, source, table };
  });
  let sent;
  const mark = (faults) => {
    for (const { source, table } of grids) {
      source.known = new Faults(sent, faults);
      table.draw();
    }
  };
  form.addEventListener("sending", ({ detail: body }) => {
    for (const { name, source } of grids) body[name] = source.records().filter((row) => !isBlank(row));
    sent = body;
    mark([]);
  });
  form.addEventListener("refused", ({ detail: faults }) => mark(faults));
}

// Choosing a ready-made format fills in the options that it sets.
document.querySelector("#preset")?.addEventListener("change", ({ target }) => {
  const options = JSON.parse(target.selectedOptions[0].dataset.options ?? "{}");
  for (const field of target.form.querySelectorAll("[name]")) {
    const value = options[field.name];
    if (value === undefined) continue;
    if ("json" in field.dataset) field.value = JSON.stringify(value);
    else if (field.type !== "checkbox") field.value = value ?? "";
    else field.checked = Array.isArray(value) ? value.includes(field.value) : value;
  }
});
