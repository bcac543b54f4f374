// Building and updating the page. A string only ever becomes a text node.

const HANDLERS = ["onclick", "onchange", "onsubmit"];
const CONTROLS = "input, select, textarea";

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

/** A control is known by its name, so that Class never turns into Expiry. Nodes that share a key are counted off. */
function keyed(parent) {
  const seen = new Map();
  const nameOf = (node) => node.matches?.(CONTROLS) && `${node.type} ${node.name} ${node.ariaLabel}`;
  const entry = (node) => {
    const key = `${node.nodeName} ${node.dataset?.key ?? nameOf(node)}`;
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return [`${seen.get(key)} ${key}`, node];
  };
  return new Map([...parent.childNodes].map(entry));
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
  // Read first: a select picks another option of its own accord as options are moved into it or out of it.
  const state = stateOf(old, model);
  for (const name of old.getAttributeNames()) if (!model.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of model.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  for (const name of HANDLERS) old[name] = model[name];
  patchChildren(old, model);
  for (const [name, value] of Object.entries(state)) if (old[name] !== value) old[name] = value;
}

/** What a control shows, which its attributes stop governing once it has been used. Typing is not interrupted. */
function stateOf(old, model) {
  if (!old.matches(CONTROLS) || old.type === "file") return {};
  if (old.type === "checkbox" || old.type === "radio") return { checked: model.checked };
  const isBeingTyped = !old.matches("select") && old === document.activeElement;
  return isBeingTyped && old.defaultValue === model.defaultValue ? {} : { value: model.value };
}
