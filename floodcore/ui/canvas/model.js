// The tree as it will be once Python has applied the operations on their way.
// This is only a forecast. Python decides, and gives the reason for a refusal.

import { words } from "./dom.js";

const folded = (name) => name.normalize("NFKD").replace(/[\p{M}\s]/gu, "").toLowerCase();

export const named = (nodes, name) => nodes.find((node) => node.name === name);

const taken = (nodes, name) => nodes.some((node) => folded(node.name) === folded(name));

export function unusedName(nodes, place) {
  const section = place === "section";
  const word = section ? words.section : words.reservoir;
  let number = nodes.filter(({ shape }) => (shape === "town") === section).length + 1;
  while (taken(nodes, `${word} ${number}`)) number += 1;
  return `${word} ${number}`;
}

/** Whether the water of `source` passes `target`, or they are the same. */
function reaches(nodes, source, target) {
  const passed = new Set();
  for (let at = source; at && !passed.has(at); at = named(nodes, at.downstream)) passed.add(at);
  return passed.has(target);
}

export function mayLink(nodes, source, target) {
  return !named(nodes, source.downstream) && !reaches(nodes, target, source);
}

/** The reservoir drawn above the critical section: the lowest with nothing downstream. */
export function outletOf(nodes) {
  return nodes.filter((node) => !node.downstream).sort((a, b) => b.y - a.y || a.x - b.x)[0];
}

const FORECASTS = {
  move: (nodes, node, { x, y }) => Object.assign(node, { x, y }),
  unlink: (nodes, node) => (node.downstream = null),
  set: (nodes, node, { field, text }) => (node.texts = { ...node.texts, [field]: text }),
  link(nodes, node, { to }) {
    if (mayLink(nodes, node, named(nodes, to))) node.downstream = to;
  },
  redirect(nodes, node, { to }) {
    if (!reaches(nodes, named(nodes, to), node)) node.downstream = to;
  },
  rename(nodes, node, { text }) {
    const name = text.normalize("NFC").replace(/\s/g, " ").trim();
    if (!name || taken(nodes.filter((other) => other !== node), name)) return;
    for (const other of nodes) if (other.downstream === node.name) other.downstream = name;
    Object.assign(node, { name, lines: [name] });
  },
  delete(nodes, node) {
    nodes.splice(nodes.indexOf(node), 1);
    for (const other of nodes) if (other.downstream === node.name) other.downstream = node.downstream;
  },
};

export function forecast(confirmed, operations) {
  const nodes = confirmed.map((node) => ({ ...node }));
  for (const operation of operations) {
    const { kind, name, x, y, place } = operation;
    const node = named(nodes, name);
    if (node) FORECASTS[kind]?.(nodes, node, operation);
    else if (kind === "add") {
      const look = { shape: place === "section" ? "town" : "reservoir", lines: [name] };
      nodes.push({ name, x, y, downstream: null, ...look, texts: { kind: place }, needed: [], faults: [] });
    }
  }
  return nodes;
}

let lastId = 0;

/** Give each node the id it had, so that the selection and half-typed fields outlive a rename. */
export function identify(nodes, earlier) {
  const ids = new Map(earlier.map((node) => [node.name, node.id]));
  const names = new Set(nodes.map((node) => node.name));
  nodes.forEach((node, index) => {
    const before = earlier[index];
    const renamed = before && !names.has(before.name) && before.x === node.x && before.y === node.y;
    node.id = ids.get(node.name) ?? (renamed ? before.id : ++lastId);
  });
  return nodes;
}
