// Building and updating the page. A string only ever becomes a text node.

const HANDLERS = ["onclick", "onchange", "onsubmit"];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (HANDLERS.includes(name)) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * Makes `parent` show `children`, keeping the nodes that it has, so that focus, scrolling and clicks survive.
 * `data-key` names a node among its siblings, and one whose `data-version` is unchanged is left as it is.
 */
export function show(parent, ...children) {
  const scope = parent.contains(document.activeElement) && document.activeElement.parentElement.closest("[tabindex]");
  patchChildren(parent, h("div", null, children));
  if (scope && document.activeElement === document.body) scope.focus({ preventScroll: true });
}

function keyed(parent) {
  const unnamed = {};
  const keyOf = (node) => node.dataset?.key ?? `#${(unnamed[node.nodeName] = (unnamed[node.nodeName] ?? 0) + 1)}`;
  return new Map([...parent.childNodes].map((node) => [`${node.nodeName} ${keyOf(node)}`, node]));
}

function patchChildren(parent, model) {
  const [kept, wanted] = [keyed(parent), keyed(model)];
  for (const [key, node] of kept) if (!wanted.has(key)) node.remove();
  let next = parent.firstChild;
  for (const [key, node] of wanted) {
    const old = kept.get(key);
    if (old && old === next) next = next.nextSibling;
    else parent.insertBefore(old ?? node, next);
    if (old) patch(old, node);
  }
}

function patch(old, model) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== model.data) old.data = model.data;
    return;
  }
  if (model.dataset.version && model.dataset.version === old.dataset.version) return;
  if (old.defaultSelected !== model.defaultSelected) old.selected = model.defaultSelected;
  for (const name of old.getAttributeNames()) if (!model.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of model.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  for (const name of HANDLERS) old[name] = model[name];
  patchChildren(old, model);
}
