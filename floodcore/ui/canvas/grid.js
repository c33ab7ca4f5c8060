// A table of text fields that is worked like a spreadsheet. Python holds the cells and reads them.
// Streamlit's own editor cuts a wide paste short in silence, and can neither mark a cell nor wrap
// a heading.

import { button, html, worded, words } from "./dom.js";
import { Outbox } from "./outbox.js";

const LEAST_ROWS = 4;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

class Grid {
  constructor(parent, { key }) {
    // `at` has the focus, `reach` is the far corner of a selection, `typing` has unsent text.
    Object.assign(this, { at: null, reach: null, typing: null, outbox: new Outbox(key) });
    this.head = html("tr");
    this.body = html("tbody");
    this.table = html("table", {}, html("thead", {}, this.head), this.body);
    this.message = html("p", { role: "alert" });
    this.root = html("div", { class: "cell-grid" }, html("div", { class: "cells" }, this.table), this.message);
    parent.append(this.root);
    for (const event of ["focusin", "focusout", "input", "keydown", "pointerdown", "pointermove", "copy", "cut", "paste"]) {
      this.body.addEventListener(event, (happened) => happened.target.spot && this[event](happened));
    }
  }

  receive(data, setStateValue) {
    this.data = data;
    for (const { refusal } of this.outbox.receive(data, setStateValue)) {
      if (refusal) this.message.textContent = refusal;
    }
    this.paint();
  }

  /** Python's rows, with the edits that are on their way. */
  forecast() {
    const { columns } = this.data;
    const blank = () => ({ texts: columns.map(() => ""), unread: [], needed: [] });
    const rows = this.data.rows.map((row) => ({ ...row, texts: [...row.texts] }));
    const fill = (count) => rows.length < count && rows.push(blank()) && fill(count);
    for (const { kind, row, key, text, count } of this.outbox.pending) {
      if (kind === "delete") rows.splice(row, count);
      if (kind !== "set") continue;
      fill(row + 1);
      rows[row].texts[columns.findIndex((column) => column.key === key)] = text;
    }
    fill(Math.max(LEAST_ROWS, rows.length + 1, (this.typing?.spot[0] ?? 0) + 2));
    return rows;
  }

  paint() {
    const { columns, title } = this.data;
    const layout = JSON.stringify(columns);
    const was = this.layout !== layout && this.root.getRootNode().activeElement?.spot;
    if (this.layout !== layout) {
      this.commit();
      this.layout = layout;
      const headings = columns.map(({ key, title, unit, help, number }) => {
        const attributes = { scope: "col", title: help, class: number ? "number" : key };
        return html("th", attributes, title, unit && html("small", {}, ` (${unit})`));
      });
      this.head.replaceChildren(html("td"), ...headings, html("td"));
      this.body.replaceChildren();
    }
    this.table.setAttribute("aria-label", title);
    this.root.setAttribute("aria-busy", this.outbox.pending.length > 0);
    this.rows = this.forecast();
    while (this.body.rows.length > this.rows.length) this.body.lastChild.remove();
    while (this.body.rows.length < this.rows.length) this.body.append(this.line(this.body.rows.length));
    const [top, left, bottom, right] = this.reach ? this.box : [];
    this.rows.forEach(({ texts, unread, needed }, row) => {
      this.body.rows[row].classList.toggle("blank", !texts.some(Boolean));
      columns.forEach(({ key }, column) => {
        const input = this.field(row, column);
        if (input !== this.typing && input.value !== texts[column]) {
          input.value = texts[column];
          if (input.matches(":focus")) input.select();
        }
        // An unseen copy of the text gives the column its width.
        input.parentNode.dataset.text = texts[column].slice(0, 24);
        input.placeholder = needed.includes(key) ? words.needed : "";
        input.setAttribute("aria-invalid", unread.includes(key));
        input.classList.toggle("chosen", row >= top && row <= bottom && column >= left && column <= right);
      });
    });
    if (was) this.field(...was)?.focus();
  }

  line(row) {
    const cells = this.data.columns.map(({ key, heading, number }, column) => {
      const label = worded("cell", { heading, row: row + 1 });
      const input = html("input", { name: key, "aria-label": label, autocomplete: "off", spellcheck: "false" });
      input.spot = [row, column];
      return html("td", { class: number ? "number" : key }, input);
    });
    const remove = () => {
      const [top, , bottom] = this.reach ? this.box : [];
      const [first, last] = row >= top && row <= bottom ? [top, bottom] : [row, row];
      this.reach = null;
      this.post({ kind: "delete", row: first, count: last - first + 1 });
    };
    const purpose = worded("deleteRow", { row: row + 1 });
    const cross = button("×", purpose, remove, { "aria-label": purpose, tabindex: -1 });
    return html("tr", {}, html("th", { scope: "row" }, `${row + 1}`), cells, html("td", {}, cross));
  }

  field(row, column) {
    return this.body.rows[row]?.cells[column + 1]?.querySelector("input");
  }

  /** The selection's top row, left column, bottom row and right column. */
  get box() {
    const corners = [this.at, this.reach ?? this.at];
    return [Math.min, Math.max].flatMap((end) => [0, 1].map((axis) => end(...corners.map((c) => c[axis]))));
  }

  post(fields) {
    const { token, columns } = this.data;
    const first = this.rows[fields.row]?.texts[0] ?? "";
    this.message.textContent = "";
    this.outbox.post({ ...fields, token, first, shown: columns.map(({ key }) => key) });
    this.paint();
  }

  commit() {
    const input = this.typing;
    this.typing = null;
    if (input) this.post({ kind: "set", row: input.spot[0], key: input.name, text: input.value });
  }

  extend(reach) {
    if (!this.field(...reach)) return;
    this.commit();
    this.reach = `${reach}` === `${this.at}` ? null : reach;
    this.paint();
  }

  clear() {
    const [top, left, bottom, right] = this.box;
    const keys = this.data.columns.slice(left, right + 1).map(({ key }) => key);
    this.post({ kind: "clear", row: top, count: bottom - top + 1, keys });
  }

  focusin({ target }) {
    this.at = target.spot;
    target.select();
    if (this.reach) this.extend(this.at);
  }

  focusout() {
    this.commit();
  }

  input({ target }) {
    const starting = this.typing !== target;
    Object.assign(this, { typing: target, reach: null });
    if (starting) this.paint();
  }

  pointerdown(event) {
    const { target, shiftKey } = event;
    if (target.matches(":focus")) return this.reach && this.extend(this.at);
    if (event.pointerType !== "mouse") return;
    // The first click takes the whole cell, and the second places the caret.
    event.preventDefault();
    if (shiftKey && this.at) this.extend(target.spot);
    else target.focus();
  }

  pointermove({ target, buttons }) {
    if (buttons === 1 && this.at && `${target.spot}` !== `${this.reach ?? this.at}`) this.extend(target.spot);
  }

  keydown(event) {
    const { key, target, shiftKey } = event;
    // Streamlit cannot see that a field in a shadow root has the focus, and would take R and C.
    event.stopPropagation();
    if (event.isComposing) return;
    const whole = target.selectionStart === 0 && target.selectionEnd === target.value.length;
    const step = key === "Enter" ? [shiftKey ? -1 : 1, 0] : STEPS[key];
    if (step && (whole || step[0])) {
      const growing = shiftKey && key !== "Enter";
      const next = ((growing && this.reach) || this.at).map((index, axis) => index + step[axis]);
      this.commit();
      if (growing) this.extend(next);
      else this.field(...next)?.focus();
    } else if (key === "Escape") {
      Object.assign(this, { typing: null, reach: null });
      this.paint();
    } else if (key === "F2") target.setSelectionRange(target.value.length, target.value.length);
    else if (this.reach && (key === "Delete" || key === "Backspace")) this.clear();
    else if ((event.ctrlKey || event.metaKey) && key === "z" && !this.typing) this.post({ kind: "undo" });
    else return;
    event.preventDefault();
  }

  copy(event) {
    if (!this.reach) return;
    const [top, left, bottom, right] = this.box;
    const lines = this.rows.slice(top, bottom + 1).map(({ texts }) => texts.slice(left, right + 1).join("\t"));
    event.clipboardData.setData("text/plain", lines.join("\n"));
    event.preventDefault();
  }

  cut(event) {
    this.copy(event);
    if (this.reach) this.clear();
  }

  /** One value fills the selection, or else is typed. Several go to Python as they are. */
  paste(event) {
    let text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const [top, left, bottom, right] = this.box;
    const several = /[\t\r\n]/.test(text);
    event.preventDefault();
    if (!several && !this.reach) {
      event.target.setRangeText(text, event.target.selectionStart, event.target.selectionEnd, "end");
      this.input(event);
      return this.commit();
    }
    if (!several) text = `${`${text}\t`.repeat(right - left + 1)}\n`.repeat(bottom - top + 1).replaceAll("\t\n", "\n");
    Object.assign(this, { typing: null, reach: null });
    this.post({ kind: "paste", row: top, key: this.data.columns[left].key, text });
  }
}

const grids = new WeakMap();

export default function ({ data, parentElement, setStateValue }) {
  Object.assign(words, data.words);
  if (!grids.has(parentElement)) grids.set(parentElement, new Grid(parentElement, data));
  grids.get(parentElement).receive(data, setStateValue);
}
