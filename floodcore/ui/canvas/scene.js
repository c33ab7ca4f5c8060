// The schematic's SVG elements, from the shapes and sizes that Python sends as `look`.

import { svg, words } from "./dom.js";
import { mayLink, named, outletOf } from "./model.js";

/** The same rule as `river_course` in charts/symbols.py. */
function course(source, target, look) {
  const [x1, y1, x2, y2] = [source.x, source.y + look.reach, target.x, target.y - look.reach];
  const across = x2 - x1;
  const bend = Math.min(y2 - y1, Math.max(Math.abs(across), 54));
  const pull = Math.max(bend * 0.6, Math.min(90, 40 - bend));
  const knee = y1 + bend;
  const joined = (...numbers) => numbers.map((number) => number.toFixed(1)).join(" ");
  const angle = (Math.atan2(bend - pull, across) * 180) / Math.PI;
  return {
    d: `M${joined(x1, y1)}C${joined(x1, y1 + pull, x2, knee - pull, x2, knee)}V${joined(y2)}`,
    turn: `translate(${x1 + across / 2} ${y1 + bend / 2}) rotate(${angle})`,
  };
}

function river(source, target, look, attributes, title) {
  const { d, turn } = course(source, target, look);
  const [side, anchor] = target.x > source.x ? [-12, "end"] : [12, "start"];
  const place = { x: source.x + side, y: source.y + 38, "text-anchor": anchor };
  return svg(
    "g",
    attributes,
    title && svg("title", {}, title),
    svg("path", { class: "bank", d }),
    svg("path", { class: "water", d }),
    svg("path", { class: "arrow", d: look.arrow, transform: turn }),
    source.travel && svg("text", { class: "travel", ...place }, source.travel),
  );
}

/** A name, whose letters grow when zoomed out as far as its column allows. */
function label(lines, look, caption, limit) {
  const letters = Math.max(...lines.map((line) => line.length));
  const most = Math.min(28 / Math.sqrt(lines.length), (look.column - 48) / (0.5 * letters));
  const x = look.labelX;
  const y = caption && limit ? -11 : caption || limit ? -2 : 3;
  const rise = (index) => `${index ? 1.07 : -1.07 * (lines.length - 1)}em`;
  return [
    svg(
      "text",
      { class: "name", y, style: `--most: ${most.toFixed(1)}px` },
      lines.map((line, index) => svg("tspan", { x, dy: rise(index) }, line)),
    ),
    caption && svg("text", { class: "caption", x, y: y + 17 }, caption),
    limit && svg("text", { class: "limit", x, y: y + (caption ? 34 : 17) }, limit),
  ];
}

function glyph({ shape, limit }, colour, look) {
  const paint = shape === "reservoir" ? { fill: colour, stroke: colour } : {};
  return [
    svg("path", { class: `body ${shape}-shape`, d: look[shape], ...paint }),
    shape === "reservoir" && svg("path", { class: "wave", d: look.wave }),
    limit && shape !== "town" && svg("path", { class: "houses", d: look.town, transform: look.beside }),
  ];
}

function reservoir(node, colour, look, classes) {
  return svg(
    "g",
    {
      class: ["reservoir", ...classes].filter(Boolean).join(" "),
      "data-id": node.id,
      "data-name": node.name,
      transform: `translate(${node.x} ${node.y})`,
    },
    svg("title", {}, [node.name, ...node.faults].join("\n")),
    svg("circle", { class: "halo", cy: -3, r: 25 }),
    glyph(node, colour, look),
    svg(
      "g",
      { class: "handle", transform: `translate(0 ${look.reach + 5})` },
      svg("title", {}, words.handle),
      svg("circle", { class: "grip", r: 11 }),
      svg("circle", { class: "dot", r: 5.5 }),
    ),
    label(node.lines, look, node.caption, node.limit),
    node.faults.length > 0 &&
      svg(
        "g",
        { class: "lack", transform: "translate(-20 -17)" },
        svg("circle", { r: 8 }),
        svg("path", { d: "M0 -4.2V0.8M0 4v0.2" }),
      ),
  );
}

/** The town below the outlet, where the study has one. */
export function townOf(nodes, { look, town }) {
  const outlet = outletOf(nodes);
  if (town === null || outlet?.shape === "town") return undefined;
  return outlet && { x: outlet.x, y: outlet.y + look.row, outlet };
}

/** Everything drawn. `linking` is the link being dragged: its source's id, its end, its target. */
export function scene(nodes, data, selection, linking) {
  const { look, colours } = data;
  const chosen = (kind, node) => selection?.kind === kind && selection.id === node.id;
  const rivers = nodes.flatMap((node) => {
    const below = named(nodes, node.downstream);
    const attributes = {
      class: chosen("link", node) ? "river link selected" : "river link",
      "data-id": node.id,
      "data-from": node.name,
      "data-to": node.downstream,
    };
    return below ? [river(node, below, look, attributes, `${node.name} → ${below.name}`)] : [];
  });

  const town = townOf(nodes, data);
  const unsure = nodes.filter((node) => !node.downstream).length > 1 ? " unsure" : "";
  const ending = town && [
    river(town.outlet, town, look, { class: `river last${unsure}` }),
    svg(
      "g",
      { class: `town${unsure}${data.town ? " limited" : ""}`, transform: `translate(${town.x} ${town.y})` },
      svg("title", {}, words.townHelp),
      svg("path", { d: look.town }),
      label([words.town], look, "", data.town),
    ),
  ];

  const source = linking && nodes.find((node) => node.id === linking.id);
  const target = source && nodes.find((node) => node.id === linking.target);
  const loose = source && (target ?? { x: linking.x, y: linking.y + look.reach });
  const reservoirs = nodes.map((node, index) =>
    reservoir(node, colours[index % colours.length], look, [
      chosen("reservoir", node) && "selected",
      !node.downstream && "open",
      node.limit && "limited",
      node === target && (mayLink(nodes, source, node) ? "welcome" : "barred"),
    ]),
  );
  return [
    svg("g", {}, ending),
    svg("g", {}, rivers),
    svg("g", {}, reservoirs),
    svg("g", {}, source && river({ ...source, travel: "" }, loose, look, { class: "river draft" })),
  ];
}
