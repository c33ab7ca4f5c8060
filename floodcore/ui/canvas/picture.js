// Shows the picture made for the most room that this column has. Python has escaped its text.

const observers = new WeakMap();

export default function ({ data, parentElement }) {
  const holder =
    parentElement.querySelector(".picture") ??
    parentElement.appendChild(Object.assign(document.createElement("div"), { className: "picture" }));
  holder.style.cssText = "color: var(--st-text-color); font-family: var(--st-font)";
  let shown = null;
  const show = () => {
    const best = data.pictures.findLast(({ room }) => room <= holder.clientWidth) ?? data.pictures[0];
    if (best === shown) return;
    shown = best;
    holder.replaceChildren(new DOMParser().parseFromString(best.svg, "image/svg+xml").documentElement);
  };
  show();
  observers.get(parentElement)?.disconnect();
  const observer = new ResizeObserver(() => requestAnimationFrame(show));
  observers.set(parentElement, observer);
  observer.observe(holder);
  return () => observer.disconnect();
}
