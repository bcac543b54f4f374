// A box that narrows a table as the person types. Its text is kept in the address.

import { kept } from "./address.js";
import { h } from "./dom.js";

export function findBox(label, oninput) {
  const choice = kept({ find: null });
  const element = h("input", { type: "search", "aria-label": label, placeholder: `${label}  /`, value: choice.find });
  element.addEventListener("input", () => {
    choice.find = element.value;
    oninput();
  });
  return { element, matches: (name) => name.includes(element.value.trim().toUpperCase()) };
}
