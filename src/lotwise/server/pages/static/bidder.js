// The bidder's page: the lots, and while a round is open the bid form and the sheet.

import { Draft, lotKey } from "./draft.js";
import { Faults, recordGrid } from "./grid.js";
import { lotTable } from "./lots.js";
import { attempt, call, complain, confirmed, counted, element, faultCount } from "./shared.js";
import { sheetFaults } from "./sheet.js";

const find = (selector) => document.querySelector(selector);
const { api, bidder, round, receipt, stage } = document.body.dataset;
let reloading = false;

function reload() {
  reloading = true;
  location.reload();
}

// A colleague with the same link may have submitted since this form was filled in.
const overtaken = () => document.body.dataset.receipt !== receipt;
const OVERTAKEN = "Another submission was stored after this page was loaded. Yours replaces all of it.";

document.addEventListener("refreshed", () => document.body.dataset.stage !== stage && reload());

class Editor {
  picked = new Set();
  #faults = new Faults();
  faults = () => this.#faults;

  constructor(listing, submitted) {
    this.draft = new Draft(JSON.stringify([api, bidder, round]), submitted);
    this.lots = lotTable(listing, find("#search"), find("#filter"), this);
    find("#panel-lots").append(this.lots.element);
    find("#lot-names").append(...listing.lots.map(({ lot }) => element("option", { value: lot })));
    this.grids = new Map(JSON.parse(find("#editor").dataset.grids).map((spec) => [spec.table, this.#grid(spec)]));
    find("#submit").addEventListener("click", () => this.submit());
    find("#make-package").addEventListener("click", () => this.makePackage());
    find("#copy-last")?.addEventListener("click", () => this.copyLast());
    find("#sheet").addEventListener("submit", (event) => this.upload(event));
    addEventListener("submit", (event) => this.#guardReady(event.target), { capture: true });
    document.addEventListener("refreshed", () => overtaken() && !this.draft.unsent && reload());
    addEventListener("beforeunload", (event) => !reloading && this.draft.unsent && event.preventDefault());
    this.draw();
  }

  #grid(spec) {
    const rows = () => this.draft.rows(spec.table);
    const grid = recordGrid(spec, {
      records: rows,
      faults: this.faults,
      changed: this.changed,
      add: (record) => (rows().push(record), this.changed(record)),
      remove: (record) => (rows().splice(rows().indexOf(record), 1), this.changed(record)),
    });
    find(`#grid-${spec.table}`).append(grid.element);
    return grid;
  }

  draw() {
    for (const table of [this.lots, ...this.grids.values()]) table.draw();
    this.changed();
  }

  changed = (record) => {
    this.#faults.forget(record);
    this.draft.keep();
    const { sent, size, unsent, priced } = this.draft;
    const counts = Object.fromEntries(Object.entries(sent).map(([name, rows]) => [name, rows.length]));
    counts.lots = priced.length;
    counts.bids = (counts.bids ?? 0) - priced.length;
    for (const pill of document.querySelectorAll("[data-count]")) {
      pill.textContent = pill.dataset.count.split(" ").reduce((sum, name) => sum + (counts[name] ?? 0), 0) || "";
    }
    const state = find("#draft-state");
    state.className = `pill ${unsent ? "caution" : size ? "good" : ""}`;
    const settled = size ? `${counted(size, "row")} submitted` : "Nothing submitted yet";
    state.textContent = unsent ? "Changes not yet submitted" : settled;
  };

  // "Ready" can close the round, and with it the chance to send what was typed.
  #guardReady(form) {
    if (form.id !== "ready") return;
    const risky = this.draft.unsent && form.elements.ready.value === "true";
    form.dataset.confirm = risky ? "You have changes that are not submitted. They will not count." : "";
  }

  pick(lot, on) {
    this.picked[on ? "add" : "delete"](lot);
    find("#make-package").hidden = this.picked.size === 0;
    find("#make-package").textContent = `Make a package of ${counted(this.picked.size, "lot")}`;
  }

  makePackage() {
    const lots = [...this.picked].join("; ");
    for (const lot of [...this.picked]) this.pick(lot, false);
    this.lots.draw();
    showTab(find("#tab-packages"));
    this.grids.get("packages").add({ lots });
  }

  // The lot's plain price joins the group, or it could win on top of a tier.
  addTier(lot) {
    const group = `tiers of ${lot}`.replaceAll(";", ",");
    if (this.draft.isPriced(lot)) this.draft.rows("bids").push({ ...this.draft.priceOf(lot), group });
    this.draft.prices.delete(lotKey(lot));
    this.lots.draw();
    showTab(find("#tab-bids"));
    this.grids.get("bids").add({ lot, group });
  }

  async copyLast() {
    if (this.draft.size && !(await confirmed("This replaces what is in the form.", "Copy"))) return;
    attempt(find("#form"), async () => {
      this.draft.load(await call("GET", `${api}/bids/standing`));
      this.draw();
    });
  }

  async submit() {
    const sent = this.draft.sent;
    const withdrawal = "The form is empty. Submitting it withdraws what you sent in this round.";
    if (!this.draft.size && !receipt) return complain(find("#form-alert"), new Error("Enter a price first."));
    if (!this.draft.size && !(await confirmed(withdrawal, "Withdraw"))) return;
    if (overtaken() && !(await confirmed(OVERTAKEN, "Replace it"))) return;
    const send = async () => {
      await call("PUT", `${api}/bids?round=${round}`, sent);
      this.#done();
    };
    await attempt(find("#form"), send, (faults) => this.#mark(sent, faults));
  }

  #mark(sent, faults) {
    this.#faults = new Faults(sent, faults);
    this.draw();
    const items = faults.map((fault) => {
      const record = sent[fault.table]?.[fault.row - 1];
      if (!record) return element("li", {}, fault.text);
      const onclick = (event) => (event.preventDefault(), this.#goTo(record));
      const name = record.lot ?? record.lots ?? `A row of ${fault.table}`;
      return element("li", {}, element("a", { href: "#", onclick }, name), `: ${fault.message}`);
    });
    const first = faults.map((fault) => sent[fault.table]?.[fault.row - 1]).find(Boolean);
    if (first) setTimeout(() => this.#goTo(first));
    return element("div", {}, faultCount(faults), element("ul", {}, items));
  }

  #goTo(record) {
    find("#search").value = find("#filter").value = "";
    const isItsLot = ({ lot }) => this.draft.prices.get(lotKey(lot)) === record;
    let row = this.lots.reveal(isItsLot);
    for (const grid of this.grids.values()) row ??= grid.reveal((each) => each === record);
    if (!row) return;
    for (const fold of document.querySelectorAll("details")) fold.open ||= fold.contains(row);
    showTab(find(`[aria-controls=${row.closest("[role=tabpanel]").id}]`));
    (row.querySelector("[aria-invalid]") ?? row.querySelector("[data-column]")).focus();
  }

  upload(event) {
    event.preventDefault();
    const send = async () => {
      await call("POST", `${api}/sheet?round=${round}`, new FormData(event.target));
      this.#done();
    };
    attempt(event.target, send, sheetFaults);
  }

  #done() {
    this.draft.discard();
    history.scrollRestoration = "manual";
    history.replaceState(null, "", "#receipt");
    reload();
  }
}

function showTab(chosen) {
  for (const tab of document.querySelectorAll("[role=tab]")) {
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    document.getElementById(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  find("#form").hidden = chosen.id === "tab-sheet";
}

function wireTabs() {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  tabs.forEach((tab, at) => {
    tab.addEventListener("click", () => showTab(tab));
    tab.addEventListener("keydown", (event) => {
      const by = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      if (!by) return;
      const next = tabs.at((at + by) % tabs.length);
      showTab(next);
      next.focus();
    });
  });
  showTab(tabs[0]);
}

attempt(find("#loading"), async () => {
  const listing = await call("GET", `${api}/lots?feedback=true`);
  if (find("#editor")) {
    new Editor(listing, await call("GET", `${api}/bids`));
    wireTabs();
    for (const button of document.querySelectorAll("[role=tab], #copy-last, #submit")) button.disabled = false;
  } else {
    const table = lotTable(listing, find("#search"));
    find("#panel-lots").append(table.element);
    table.draw();
  }
  if (location.hash === "#receipt") {
    history.replaceState(null, "", location.pathname);
    find("#receipt")?.focus();
  }
});
