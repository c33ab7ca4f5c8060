// The parts around the drawing: the toolbar, the empty state and the message.

import { button, html, patch } from "./dom.js";

export class Frame {
  constructor(canvas) {
    this.canvas = canvas;
    const { viewport } = canvas;
    this.undo = button("Undo", "Take back the last change (Ctrl+Z)", () => canvas.undo());
    this.finder = html("select", {
      "aria-label": "Go to a reservoir",
      onchange: () => canvas.goTo(Number(this.finder.value)),
    });
    this.forDrawn = [
      button("Tidy", "Lay the rivers out afresh", () => canvas.post({ kind: "tidy" })),
      this.finder,
      button("−", "Zoom out", () => viewport.zoomBy(1 / 1.3), { "aria-label": "Zoom out" }),
      button("+", "Zoom in", () => viewport.zoomBy(1.3), { "aria-label": "Zoom in" }),
      button("Fit", "Show the whole drawing", () => canvas.fit()),
    ];
    const add = button("Add reservoir", "Or double-click an empty spot", () => canvas.add("reservoir"), {
      class: "primary",
    });
    const section = button("Add section", "A town or gauge with a critical flow of its own", () =>
      canvas.add("section"),
    );
    this.toolbar = html("div", { class: "toolbar" }, add, section, this.undo, this.forDrawn);
    this.empty = html(
      "div",
      { class: "empty" },
      html("h3", {}, "Draw your river"),
      html("p", {}, "Double-click here to add the first reservoir. Water runs down the page, and " +
        "the critical section appears below the last reservoir."),
    );
    this.words = html("span", { role: "alert" });
    const dismiss = button("×", "Dismiss", () => this.say(""), { "aria-label": "Dismiss" });
    this.message = html("div", { class: "message", hidden: "" }, this.words, dismiss);
  }

  update(canUndo) {
    const { nodes, selection } = this.canvas;
    this.undo.disabled = !canUndo;
    this.empty.hidden = nodes.length > 0;
    for (const control of this.forDrawn) control.disabled = nodes.length === 0;
    patch(this.finder, [
      html("option", { value: "", hidden: "" }, "Go to…"),
      ...nodes
        .toSorted((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))
        .map(({ id, name }) => html("option", { value: id }, name)),
    ]);
    this.finder.value = selection?.kind === "reservoir" ? selection.id : "";
  }

  say(words) {
    this.message.hidden = !words;
    this.words.textContent = words;
  }
}
