// Operations that await Python's verdict. Every sending carries all of them, because Streamlit
// keeps only the latest value, and they wait in the tab's storage through a page change or refresh.

import { words } from "./dom.js";

export class Outbox {
  constructor(key) {
    this.store = `floodcore-canvas:${key}`;
    this.number = 0;
    try {
      this.pending = JSON.parse(sessionStorage.getItem(this.store)) ?? [];
    } catch {
      this.pending = [];
    }
  }

  /** Take Python's reply. Returns the operations it settles, each with its refusal or null. */
  receive({ channel, done, verdicts }, setStateValue) {
    const reconnected = channel !== this.channel;
    Object.assign(this, { channel, setStateValue });
    const own = this.pending.filter((operation) => operation.channel === channel);
    this.number = Math.max(this.number, done, ...own.map((operation) => operation.number));
    const settled = [];
    let lost = false;
    this.pending = this.pending.filter((operation) => {
      const verdict = verdicts.find(
        ({ channel, number }) => channel === operation.channel && number === operation.number,
      );
      // A restart may have come just after it was done, so only what can be done twice is repeated.
      if (verdict?.lost && !["undo", "delete"].includes(operation.kind)) {
        lost = true;
        return Object.assign(operation, { channel, number: ++this.number });
      }
      if (verdict) settled.push({ operation, refusal: verdict.lost ? words.restarted : verdict.refusal });
      return !verdict;
    });
    this.save();
    if (lost || (reconnected && this.pending.length)) this.send();
    return settled;
  }

  post(fields) {
    const operation = { ...fields, channel: this.channel, number: ++this.number };
    this.pending = [...this.pending, operation];
    this.save();
    this.send();
    return operation;
  }

  send() {
    const copies = this.pending.map((operation) => ({ ...operation }));
    this.setStateValue("operations", copies.sort((a, b) => a.number - b.number));
  }

  save() {
    try {
      sessionStorage.setItem(this.store, JSON.stringify(this.pending));
    } catch {
      // The browser forbids storage. Operations still arrive while this page is open.
    }
  }
}
