// Which part of the drawing the stage shows: screen = drawing × zoom + (x, y).

const LEAST_ZOOM = 0.02;
const LEGIBLE_ZOOM = 0.72;
const MOST_ZOOM = 2.5;
// How far a reservoir and its label stretch from its origin.
const EXTENT = { left: 50, right: 170, top: 36, bottom: 32 };

function bounds(points) {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, right] = [Math.min(...xs) - EXTENT.left, Math.max(...xs) + EXTENT.right];
  return [left, right, Math.min(...ys) - EXTENT.top, Math.max(...ys) + EXTENT.bottom];
}

export class Viewport {
  constructor(stage, world) {
    Object.assign(this, { stage, world });
    this.set(0, 0, 1);
  }

  set(x, y, zoom) {
    Object.assign(this, { x, y, zoom });
    this.world.setAttribute("transform", `translate(${x} ${y}) scale(${zoom})`);
    this.stage.style.setProperty("--zoom", zoom);
    this.stage.classList.toggle("far", zoom < 0.6);
  }

  get box() {
    return this.stage.getBoundingClientRect();
  }

  /** The point of the drawing under a pointer event. */
  at({ clientX, clientY }) {
    const { left, top } = this.box;
    return { x: (clientX - left - this.x) / this.zoom, y: (clientY - top - this.y) / this.zoom };
  }

  get centre() {
    const { left, top, width, height } = this.box;
    return this.at({ clientX: left + width / 2, clientY: top + height / 2 });
  }

  pan(across, down) {
    this.set(this.x + across, this.y + down, this.zoom);
  }

  zoomBy(factor, about = this.centre) {
    const zoom = Math.min(MOST_ZOOM, Math.max(LEAST_ZOOM, this.zoom * factor));
    this.set(this.x + about.x * (this.zoom - zoom), this.y + about.y * (this.zoom - zoom), zoom);
  }

  centreOn({ x, y }, zoom) {
    this.set(this.box.width / 2 - x * zoom, this.box.height / 2 - y * zoom, zoom);
  }

  /** The height at which a long river can still be read, if its width allows. */
  heightFor(points) {
    if (!points.length) return 0;
    const [left, right, top, bottom] = bounds(points);
    return Math.ceil((bottom - top) * Math.min(LEGIBLE_ZOOM, this.box.width / (right - left)));
  }

  fit(points) {
    if (!points.length) return this.set(0, 0, 1);
    const [left, right, top, bottom] = bounds(points);
    const zoom = Math.min(1, this.box.width / (right - left), this.box.height / (bottom - top));
    this.centreOn({ x: (left + right) / 2, y: (top + bottom) / 2 }, Math.max(LEAST_ZOOM, zoom));
  }

  /** The least pan that brings a point `margin` pixels inside the stage. */
  panTo({ x, y }, margin) {
    const shift = (at, size) => Math.max(margin, Math.min(size - margin, at)) - at;
    const { width, height } = this.box;
    return [shift(x * this.zoom + this.x, width), shift(y * this.zoom + this.y, height)];
  }

  shows(point, margin = 0) {
    return this.panTo(point, margin).every((shift) => shift === 0);
  }

  reveal(point) {
    if (!this.shows(point, 10)) this.pan(...this.panTo(point, 60));
  }

  /** A place for a new reservoir, clear of `points` and as near the middle as may be. */
  freeSpot(points, { column, row }) {
    const middle = { x: this.centre.x - column / 4, y: this.centre.y - row / 2 };
    const clear = (spot) =>
      points.every(({ x, y }) => Math.abs(x - spot.x) > column - 2 || Math.abs(y - spot.y) > row - 2);
    const reach = Math.ceil(Math.sqrt(points.length)) + 2;
    const spots = [];
    for (let down = -reach; down <= reach; down += 1) {
      for (let across = -reach; across <= reach; across += 1) {
        const spot = { x: middle.x + across * column, y: middle.y + down * row };
        if (clear(spot)) spots.push({ ...spot, away: Math.hypot(across * column, down * row) });
      }
    }
    spots.sort((a, b) => a.away - b.away);
    return spots.find((spot) => this.shows(spot, 30)) ?? spots[0];
  }
}
