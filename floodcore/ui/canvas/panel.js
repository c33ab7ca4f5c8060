// The side panel: the selected reservoir's fields, the selected link, or how to draw.
// Its inputs are built once for each selection, so a rerun never takes the focus or the caret.

import { button, html, patch, worded, words } from "./dom.js";

const GUIDE = ["add", "link", "edit", "arrange", "zoom"];
// A larger drawing needs the guide's room more than its advice.
const GUIDED_UP_TO = 12;

export class Panel {
  constructor(canvas) {
    this.canvas = canvas;
    this.element = html("aside", { class: "panel" });
    this.inputs = new Map();
    // The input with text not yet sent, and by reservoir and field the text that was refused.
    this.typing = null;
    this.refused = new Map();
  }

  update() {
    const { selection, nodes, data } = this.canvas;
    const node = this.canvas.node(selection?.id);
    const subject = JSON.stringify([selection, data.fields]);
    if (subject !== this.subject) {
      Object.assign(this, { subject, typing: null, inputs: new Map() });
      this.notes = html("div", { class: "notes" });
      const build = !node ? this.guide : selection.kind === "link" ? this.link : this.form;
      this.element.replaceChildren(...build.call(this, node?.id));
    }
    this.element.hidden = !node && nodes.length > GUIDED_UP_TO;
    if (this.inputs.size) this.fill(node);
    else if (node) this.notes.textContent = worded("flowsInto", { name: node.name, below: node.downstream });
  }

  guide() {
    const steps = GUIDE.flatMap((step) => [html("dt", {}, words[step]), html("dd", {}, words[`${step}How`])]);
    const key = html("p", {}, html("span", { class: "badge" }, "!"), ` ${words.badge}`);
    return [html("h3", {}, words.guide), html("dl", {}, steps), key];
  }

  link() {
    const remove = () => this.canvas.deleteSelection();
    const insert = button(words.insert, words.insertHelp, () => this.canvas.add("section"));
    return [html("h3", {}, words.link), this.notes, insert, button(words.deleteLink, words.deleteLinkHelp, remove)];
  }

  form(id) {
    const select = html("select", { onchange: () => this.redirect(id, select.value) });
    const fields = this.canvas.data.fields.map((field) =>
      this.field(field, field.choices.length ? this.choice(id, field) : this.input(id, field)),
    );
    this.more = button(words.more, words.moreHelp, () => {
      this.all = !this.all;
      this.update();
    });
    this.remove = button("", words.deleteHelp, () => this.canvas.deleteSelection());
    this.help = html("p", { class: "help" });
    return [
      html(
        "div",
        { class: "fields" },
        this.field({ key: "name", heading: words.name, help: words.nameHelp }, this.input(id, { key: "name" })),
        this.field({ key: "downstream", heading: words.downstream, help: words.downstreamHelp }, select),
        fields,
        this.more,
        this.remove,
      ),
      this.help,
      this.notes,
    ];
  }

  field({ key, heading, help }, control) {
    control.name = key;
    control.setAttribute("aria-label", heading);
    control.setAttribute("aria-description", help);
    control.onfocus = () => (this.help.textContent = help);
    this.inputs.set(key, control);
    return html("label", { title: help }, html("span", {}, heading), control);
  }

  choice(id, { key, choices }) {
    const onchange = () => this.canvas.edit(id, { kind: "set", field: key, text: select.value });
    const options = [...(key === "kind" ? [] : [["", ""]]), ...choices].map(([value, word]) =>
      html("option", { value }, word),
    );
    const select = html("select", { onchange }, options);
    return select;
  }

  input(id, { key, number }) {
    const commit = () => {
      if (this.typing !== input) return;
      this.typing = null;
      this.refused.delete(`${id} ${key}`);
      const kind = key === "name" ? "rename" : "set";
      this.canvas.edit(id, { kind, field: key, text: input.value });
    };
    const input = html("input", {
      type: "text",
      inputmode: number ? "decimal" : "text",
      autocomplete: "off",
      spellcheck: "false",
      oninput: () => (this.typing = input),
      onblur: commit,
      onkeydown: ({ key: pressed, isComposing }) => {
        if (pressed === "Enter" && !isComposing) commit();
        if (pressed !== "Escape") return;
        this.typing = null;
        this.refused.delete(`${id} ${key}`);
        this.canvas.say("");
        this.update();
      },
    });
    return input;
  }

  redirect(id, to) {
    this.canvas.edit(id, to ? { kind: "redirect", to } : { kind: "unlink" });
  }

  fill(node) {
    const others = this.canvas.nodes.filter((other) => other !== node && other.name);
    const names = new Set([...others.map(({ name }) => name), node.downstream].filter(Boolean));
    patch(this.inputs.get("downstream"), [
      html("option", { value: "" }, words.last),
      ...[...names].map((name) => html("option", { value: name }, name)),
    ]);
    const texts = { ...node.texts, name: node.name, downstream: node.downstream };
    const section = texts.kind === "section";
    const { sectionKeys, rareKeys } = this.canvas.data;
    const offered = (key) => (section ? sectionKeys.includes(key) : this.all || !rareKeys.includes(key));
    this.more.hidden = section;
    this.more.textContent = this.all ? words.fewer : words.more;
    this.remove.textContent = section ? words.deleteSection : words.deleteReservoir;
    const notes = [];
    for (const [key, input] of this.inputs) {
      const refused = this.refused.get(`${node.id} ${key}`);
      const text = refused?.text ?? texts[key] ?? "";
      const filled = key !== "kind" && (text || input === this.typing);
      input.parentNode.hidden = !offered(key) && !filled;
      if (input !== this.typing && input.value !== text) input.value = text;
      input.setAttribute("placeholder", node.needed.includes(key) ? words.needed : "");
      input.setAttribute("aria-invalid", Boolean(refused));
      if (refused) notes.push(html("p", { class: "refused" }, worded("notSaved", refused)));
    }
    const lacking = node.faults.map((fault) => html("p", { class: "lacking" }, fault));
    patch(this.notes, [...notes, ...lacking]);
  }

  /** Keep refused text in its field until it is corrected. */
  settle(id, { field, text }, reason) {
    if (reason) this.refused.set(`${id} ${field}`, { text, reason });
    else this.refused.delete(`${id} ${field}`);
  }

  focusName() {
    const input = this.inputs.get("name");
    input?.focus({ preventScroll: true });
    input?.select();
  }
}
