// The bid that is being written. It outlives a reload, but not the tab: prices are secret.

import { isBlank } from "./grid.js";

const PLAIN = ["lot", "price", "max_quantity"];
export const lotKey = (name) => String(name ?? "").trim().toLowerCase();

export class Draft {
  // `key` names the auction, the bidder and the round.
  constructor(key, submitted) {
    this.key = key;
    this.load(submitted);
    this.submitted = this.#text();
    const kept = sessionStorage.getItem(key);
    if (kept) this.load(JSON.parse(kept));
  }

  // A lot's first plain price goes beside the lot. Every other row of `bids` is a tier.
  load(tables) {
    const { bids = [], ...others } = structuredClone(tables);
    this.prices = new Map();
    this.tables = { ...others, bids: [] };
    for (const record of bids) {
      const plain = record.lot && Object.keys(record).every((name) => PLAIN.includes(name));
      if (plain && !this.prices.has(lotKey(record.lot))) this.prices.set(lotKey(record.lot), record);
      else this.tables.bids.push(record);
    }
  }

  rows(table) {
    return (this.tables[table] ??= []);
  }

  priceOf(lot) {
    if (!this.prices.has(lotKey(lot))) this.prices.set(lotKey(lot), { lot });
    return this.prices.get(lotKey(lot));
  }

  isPriced(lot) {
    return Object.keys(this.prices.get(lotKey(lot)) ?? {}).length > 1;
  }

  get priced() {
    return [...this.prices.values()].filter((record) => this.isPriced(record.lot));
  }

  // The tables to send. They hold the draft's own records, so that faults can find them.
  get sent() {
    const all = { ...this.tables, bids: [...this.priced, ...this.tables.bids] };
    const filled = Object.entries(all).map(([name, rows]) => [name, rows.filter((row) => !isBlank(row))]);
    return Object.fromEntries(filled.filter(([, rows]) => rows.length).sort());
  }

  get size() {
    return Object.values(this.sent).reduce((sum, rows) => sum + rows.length, 0);
  }

  get unsent() {
    return this.#text() !== this.submitted;
  }

  keep() {
    try {
      if (this.unsent) sessionStorage.setItem(this.key, this.#text());
      else this.discard();
    } catch {
      this.discard(); // too large to keep; an older version must not come back in its place
    }
  }

  discard() {
    sessionStorage.removeItem(this.key);
  }

  #text() {
    return JSON.stringify(this.sent);
  }
}
