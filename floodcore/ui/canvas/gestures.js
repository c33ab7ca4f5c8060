// The pointer and the keyboard on the stage, turned into calls on the canvas.

import { words } from "./dom.js";

const CLICK_PIXELS = 4;
const SNAP_PIXELS = 7;

/** Line a dragged reservoir up with any other that it nearly matches. */
function snapped(point, others, zoom) {
  const along = (axis) =>
    others.find((other) => Math.abs(other[axis] - point[axis]) * zoom < SNAP_PIXELS)?.[axis] ??
    Math.round(point[axis]);
  return { x: along("x"), y: along("y") };
}

function moving(canvas, node, start) {
  const { viewport } = canvas;
  const grip = viewport.at(start);
  const place = (event) => {
    const { x, y } = viewport.at(event);
    const others = canvas.nodes.filter((other) => other.id !== node.id);
    return snapped({ x: node.x + x - grip.x, y: node.y + y - grip.y }, others, viewport.zoom);
  };
  return {
    click: () => canvas.select("reservoir", node.id),
    drag: (event) => canvas.preview({ moving: { id: node.id, ...place(event) } }),
    drop(event) {
      canvas.edit(node.id, { kind: "move", ...place(event) });
      viewport.reveal(place(event));
    },
  };
}

function linking(canvas, node) {
  const under = ({ clientX, clientY }, selector) =>
    canvas.stage.getRootNode().elementFromPoint(clientX, clientY)?.closest(selector);
  const target = (event) => {
    const found = canvas.node(Number(under(event, ".reservoir")?.dataset.id));
    return found?.id === node.id ? undefined : found;
  };
  return {
    click: () => canvas.select("reservoir", node.id),
    drag(event) {
      const end = canvas.viewport.at(event);
      canvas.preview({ linking: { id: node.id, ...end, target: target(event)?.id } });
    },
    drop(event) {
      const below = target(event);
      if (below) canvas.edit(node.id, { kind: "link", to: below.name });
      else if (under(event, ".town")) canvas.say(words.droppedOnTown);
      else if (!under(event, ".reservoir")) canvas.say(words.droppedNowhere);
    },
  };
}

function panning(canvas, start, link) {
  let last = start;
  return {
    click: () => (link ? canvas.select("link", Number(link.dataset.id)) : canvas.select(null)),
    drag(event) {
      canvas.viewport.pan(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    },
  };
}

function gestureAt(canvas, event) {
  const node = canvas.node(Number(event.target.closest(".reservoir")?.dataset.id));
  if (!node) return panning(canvas, event, event.target.closest(".link"));
  return event.target.closest(".handle") ? linking(canvas, node) : moving(canvas, node, event);
}

export function listen(canvas) {
  const { root, stage, viewport } = canvas;
  let held = null;
  let pressedOn = null;
  const release = () => {
    held = null;
    canvas.preview({});
  };

  stage.onpointerdown = (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    held = { gesture: gestureAt(canvas, event), start: event, dragged: false };
    pressedOn = event.target.closest(".reservoir") ? "reservoir" : event.target.closest(".link, .town");
    stage.setPointerCapture(event.pointerId);
    stage.focus({ preventScroll: true });
  };
  stage.onpointermove = (event) => {
    if (!held || !event.isPrimary) return;
    const { clientX, clientY } = held.start;
    held.dragged ||= Math.hypot(event.clientX - clientX, event.clientY - clientY) > CLICK_PIXELS;
    if (held.dragged) held.gesture.drag(event);
  };
  stage.onpointerup = (event) => {
    if (!held || !event.isPrimary) return;
    if (held.dragged) held.gesture.drop?.(event);
    else held.gesture.click();
    release();
  };
  stage.onpointercancel = release;
  stage.ondblclick = (event) => {
    if (pressedOn === "reservoir") canvas.panel.focusName();
    else if (!pressedOn) canvas.add("reservoir", viewport.at(event));
  };
  // The plain wheel is left to scroll the page. A touchpad's pinch arrives with ctrlKey set.
  const zoom = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    viewport.zoomBy(1.01 ** -Math.max(-25, Math.min(25, event.deltaY)), viewport.at(event));
  };
  stage.addEventListener("wheel", zoom, { passive: false });

  root.onkeydown = (event) => {
    // Streamlit cannot see that a field in a shadow root has the focus, and would take R and C.
    event.stopPropagation();
    const command = (event.ctrlKey || event.metaKey) && !event.shiftKey;
    if (command && event.key.toLowerCase() === "z" && !canvas.panel.typing) {
      event.preventDefault();
      canvas.undo();
    } else if (event.target !== stage) return;
    else if (event.key === "Delete" || event.key === "Backspace") canvas.deleteSelection();
    else if (event.key === "Escape" && held) release();
    else if (event.key === "Escape") canvas.select(null);
  };
}
