// The canvas: Python's tree with the pending operations on top, and what is selected.

import { html, patch, svg, words } from "./dom.js";
import { Frame } from "./frame.js";
import { listen } from "./gestures.js";
import { forecast, identify, named, unusedName } from "./model.js";
import { Outbox } from "./outbox.js";
import { Panel } from "./panel.js";
import { scene, townOf } from "./scene.js";
import { Viewport } from "./viewport.js";

class Canvas {
  constructor(parent, { key, look }) {
    Object.assign(this, { nodes: [], selection: null, held: {}, subjects: new WeakMap() });
    this.outbox = new Outbox(key);
    this.world = svg("g", { class: "world" });
    this.stage = svg("svg", { class: "stage", tabindex: 0, "aria-label": words.drawing }, this.world);
    this.viewport = new Viewport(this.stage, this.world);
    this.panel = new Panel(this);
    this.frame = new Frame(this);
    const { toolbar, empty, message } = this.frame;
    this.root = html(
      "div",
      { class: "river-canvas", style: `--water: ${look.water}; --flood: ${look.flood}` },
      html("div", { class: "main" }, toolbar, html("div", { class: "sheet" }, this.stage, empty, message)),
      this.panel.element,
    );
    parent.append(this.root);
    listen(this);
    // In a closed tab or expander the stage has no size to fit the drawing to until it is shown.
    this.observer = new ResizeObserver(() => this.unfitted && this.fit());
    this.observer.observe(this.stage);
  }

  receive(data, setStateValue) {
    this.data = data;
    const settled = this.outbox.receive(data, setStateValue);
    for (const { operation, refusal } of settled) {
      if (operation.field) this.panel.settle(this.subjects.get(operation), operation, refusal);
      if (refusal) this.say(refusal);
    }
    const earlier = this.nodes;
    this.refresh();
    const unforeseen = this.nodes.filter(
      ({ id, x, y }) => !earlier.some((was) => was.id === id && was.x === x && was.y === y),
    );
    const replaced = this.nodes.every(({ id }) => !earlier.some((was) => was.id === id));
    const tidied = settled.some(({ operation }) => operation.kind === "tidy");
    if (tidied || replaced || unforeseen.some((node) => !this.viewport.shows(node))) this.fit();
  }

  refresh() {
    const { pending } = this.outbox;
    this.nodes = identify(forecast(this.data.nodes, pending), this.nodes);
    const chosen = this.node(this.selection?.id);
    if (!chosen || (this.selection.kind === "link" && !chosen.downstream)) this.selection = null;
    this.root.setAttribute("aria-busy", pending.length > 0);
    this.canUndo = this.data.canUndo || pending.some(({ kind }) => kind !== "undo");
    // If the update removes or disables what has the focus, the stage takes it. While Tab is on
    // its way from one field to the next, nothing has it.
    const focused = this.root.getRootNode().activeElement;
    this.frame.update(this.canUndo);
    this.panel.update();
    if (focused && (!focused.isConnected || focused.disabled)) this.stage.focus({ preventScroll: true });
    this.preview(this.held);
  }

  /** Paint, with whatever the pointer holds: a reservoir (`moving`) or a link (`linking`). */
  preview(held) {
    this.held = held;
    const { moving, linking } = held;
    const nodes = this.nodes.map((node) => (node.id === moving?.id ? { ...node, ...moving } : node));
    patch(this.world, scene(nodes, this.data, this.selection, linking));
  }

  node(id) {
    return this.nodes.find((node) => node.id === id);
  }

  get landmarks() {
    return [...this.nodes, townOf(this.nodes, this.data)].filter(Boolean);
  }

  say(text) {
    this.frame.say(text);
  }

  post(fields, subject) {
    this.say("");
    this.subjects.set(this.outbox.post(fields), subject);
    this.refresh();
  }

  edit(id, fields) {
    const node = this.node(id);
    if (node) this.post({ ...fields, name: node.name }, id);
  }

  /** At `point`; or else on the selected link; or else at a free spot. */
  add(place, point) {
    const above = !point && this.selection?.kind === "link" ? this.node(this.selection.id) : null;
    point ??= above
      ? { x: above.x, y: above.y + this.data.look.row / 2 }
      : this.viewport.freeSpot(this.landmarks, this.data.look);
    const name = unusedName(this.nodes, place);
    this.post({ kind: "add", name, place, below: above?.name, x: Math.round(point.x), y: Math.round(point.y) });
    this.select("reservoir", named(this.nodes, name).id);
    this.panel.focusName();
  }

  select(kind, id) {
    this.selection = kind && { kind, id };
    this.refresh();
    if (kind === "reservoir") this.viewport.reveal(this.node(id));
  }

  goTo(id) {
    this.select("reservoir", id);
    this.viewport.centreOn(this.node(id), Math.max(this.viewport.zoom, 0.9));
  }

  deleteSelection() {
    if (!this.selection) return;
    this.edit(this.selection.id, { kind: this.selection.kind === "link" ? "unlink" : "delete" });
  }

  undo() {
    if (this.canUndo) this.post({ kind: "undo" });
  }

  fit() {
    this.unfitted = this.viewport.box.width === 0;
    this.root.style.setProperty("--needed", `${this.viewport.heightFor(this.landmarks)}px`);
    this.viewport.fit(this.landmarks);
  }
}

const canvases = new WeakMap();

export default function ({ data, parentElement, setStateValue }) {
  Object.assign(words, data.words);
  const old = canvases.get(parentElement);
  // The toolbar is built once, so another language needs another canvas.
  if (old && JSON.stringify(old.data.words) !== JSON.stringify(data.words)) {
    old.observer.disconnect();
    old.root.remove();
    canvases.delete(parentElement);
  }
  if (!canvases.has(parentElement)) canvases.set(parentElement, new Canvas(parentElement, data));
  const canvas = canvases.get(parentElement);
  canvas.receive(data, setStateValue);
  return () => canvas.observer.disconnect();
}
