// The parts around the drawing: the toolbar, the empty state and the message.

import { button, html, patch, words } from "./dom.js";

export class Frame {
  constructor(canvas) {
    this.canvas = canvas;
    const { viewport } = canvas;
    this.undo = button(words.undo, words.undoHelp, () => canvas.undo());
    this.finder = html("select", {
      "aria-label": words.finder,
      onchange: () => canvas.goTo(Number(this.finder.value)),
    });
    this.forDrawn = [
      button(words.tidy, words.tidyHelp, () => canvas.post({ kind: "tidy" })),
      this.finder,
      button("−", words.zoomOut, () => viewport.zoomBy(1 / 1.3), { "aria-label": words.zoomOut }),
      button("+", words.zoomIn, () => viewport.zoomBy(1.3), { "aria-label": words.zoomIn }),
      button(words.fit, words.fitHelp, () => canvas.fit()),
    ];
    const add = button(words.addReservoir, words.addReservoirHelp, () => canvas.add("reservoir"), {
      class: "primary",
    });
    const section = button(words.addSection, words.addSectionHelp, () => canvas.add("section"));
    this.toolbar = html("div", { class: "toolbar" }, add, section, this.undo, this.forDrawn);
    this.empty = html("div", { class: "empty" }, html("h3", {}, words.empty), html("p", {}, words.emptyHelp));
    this.words = html("span", { role: "alert" });
    const dismiss = button("×", words.dismiss, () => this.say(""), { "aria-label": words.dismiss });
    this.message = html("div", { class: "message", hidden: "" }, this.words, dismiss);
  }

  update(canUndo) {
    const { nodes, selection } = this.canvas;
    this.undo.disabled = !canUndo;
    this.empty.hidden = nodes.length > 0;
    for (const control of this.forDrawn) control.disabled = nodes.length === 0;
    patch(this.finder, [
      html("option", { value: "", hidden: "" }, words.goTo),
      ...nodes
        .toSorted((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))
        .map(({ id, name }) => html("option", { value: id }, name)),
    ]);
    this.finder.value = selection?.kind === "reservoir" ? selection.id : "";
  }

  say(text) {
    this.message.hidden = !text;
    this.words.textContent = text;
  }
}
