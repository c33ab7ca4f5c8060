// Building elements. Strings only ever become text nodes or attribute values, never markup.

/** What the scripts say, as Python rendered it in the planner's language. */
export const words = {};

/** One of those, with its values put in. */
export const worded = (name, values) => words[name].replace(/\{(\w+)\}/g, (_, key) => values[key]);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label, title, onclick, attributes = {}) {
  return html("button", { type: "button", title, onclick, ...attributes }, label);
}

/** Give `parent` these children, reusing its elements so that hover and clicks carry on. */
export function patch(parent, children) {
  children.forEach((wanted, index) => {
    const present = parent.childNodes[index];
    if (!present) parent.append(wanted);
    else if (present.isEqualNode(wanted)) return;
    else if (present.nodeName !== wanted.nodeName || !wanted.attributes) present.replaceWith(wanted);
    else {
      for (const name of present.getAttributeNames()) {
        if (!wanted.hasAttribute(name)) present.removeAttribute(name);
      }
      for (const { name, value } of wanted.attributes) present.setAttribute(name, value);
      patch(present, [...wanted.childNodes]);
    }
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}
