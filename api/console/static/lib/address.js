// The part of the address after the #: the page and what is chosen on it, as in `#orders?participant=BRK`.

/** Tells when something has been `chosen`. */
export const address = new EventTarget();

// Each page's choices, which outlast a visit to another page.
const choices = new Map();
let open = null;

const hashOf = (page, values) => `#${page}${String(values) && "?"}${values}`;

/** The page as it was last left. */
export const linkTo = (page) => hashOf(page, choices.get(page) ?? "");

/** Opens a page with these choices alone. */
export function goTo(page, values) {
  location.hash = hashOf(page, new URLSearchParams(Object.entries(values).filter(([, value]) => value)));
}

/** Gives the one of `pages` that the address names, or else the first. It is then the page for which `kept` works. */
export function readAddress(pages) {
  const [, name, query] = location.hash.match(/^#?([^?]*)\??(.*)$/);
  open = pages.includes(name) ? name : pages[0];
  choices.set(open, new URLSearchParams(query));
  if (name !== open) history.replaceState(null, "", linkTo(open));
  return open;
}

/**
 * An object whose properties are kept in the address, so that a reload or a link shows the same. `usual` has each one's
 * default: a text, null, or a list of all that it may be, with the default first.
 */
export function kept(usual) {
  const [page, values, object] = [open, choices.get(open), {}];
  for (const [name, allowed] of Object.entries(usual)) {
    const [standard] = [allowed].flat();
    const get = () =>
      Array.isArray(allowed) && !allowed.includes(values.get(name)) ? standard : values.get(name) || standard;
    const set = (value) => {
      if ((value || standard) === get()) return;
      if (value && value !== standard) values.set(name, value);
      else values.delete(name);
      // Later, so that choices made together are told of together.
      queueMicrotask(() => address.dispatchEvent(new Event("chosen")));
      // The address may already name the next page, a moment before that opens.
      const isOpen = choices.get(open) === values && location.hash.split("?")[0] === `#${page}`;
      if (isOpen) history.replaceState(null, "", hashOf(page, values));
    };
    Object.defineProperty(object, name, { get, set, enumerable: true });
  }
  return object;
}
