// Dialogs. Nothing changes on the exchange until the person confirms in one.

import { Problem } from "./api.js";
import { h, show } from "./dom.js";
import { control, valueOf } from "./fields.js";
import { button, notify, scrollingBody } from "./parts.js";

export function openDialog(title, content, kind = "") {
  const dialog = h("dialog", { class: kind, "aria-label": title }, h("h2", null, title), content);
  dialog.addEventListener("close", () => dialog.remove());
  // Holding down the Enter that opened it must not confirm it too.
  dialog.addEventListener("keydown", (event) => event.key === "Enter" && event.repeat && event.preventDefault());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** A wide dialog to read. Its `signal` tells when it has closed. */
export function openView(title, name, footer) {
  const [body, visit] = [scrollingBody(name), new AbortController()];
  openDialog(title, [body, footer], "why").addEventListener("close", () => visit.abort());
  return { body, signal: visit.signal };
}

const close = (event) => event.target.closest("dialog").close();

export const closingRow = (...more) => h("footer", null, more, button("Close", close));

export const REASON = { name: "reason", label: "Reason", hint: "For the audit trail.", maxlength: 500 };

/**
 * A form. Each field has a `name` and a `label`, and may have a `hint`, `choices`, a `value` and any attribute of an
 * input. A `section` is a heading and a sentence to go above it, and with `onlyIf: [name, value]` it shows only while
 * that field has that value. `submit` gets the values, with null for a blank, and may return a notice.
 */
export function ask({ title, intro, fields = [], confirm, dismiss = "Cancel", danger = false, submit }) {
  const fault = h("p", { class: "fault", role: "alert" });
  const cancel = button(dismiss, close, { autofocus: !fields.length });
  const footer = h("footer", null, cancel, h("button", { class: danger ? "danger" : "primary" }, confirm));
  const form = h("form", { autocomplete: "off", onsubmit }, h("p", null, intro), fields.map(field), fault, footer);
  form.addEventListener("change", reveal);
  reveal();
  const dialog = openDialog(title, form);

  function reveal() {
    for (const { name, onlyIf } of fields.filter((each) => each.onlyIf)) {
      const input = form.elements[name];
      input.disabled = input.parentElement.hidden = form.elements[onlyIf[0]].value !== onlyIf[1];
    }
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    try {
      const notice = await submit(Object.fromEntries(fields.map(({ name }) => [name, valueOf(form.elements[name])])));
      dialog.close();
      if (notice) notify(notice);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const text = explain(error, fields, form);
      if (!dialog.open) return notify(`${title}: ${text}`);
      show(fault, text);
      fault.scrollIntoView({ block: "nearest" });
    } finally {
      form.ariaBusy = null;
    }
  }
}

function field({ label, hint, section, onlyIf, ...input }) {
  return [
    section && h("h3", null, section[0], h("small", null, section[1])),
    h("label", { class: "field" }, h("span", null, label), control(input), hint && h("small", null, hint)),
  ];
}

/** The API names a field by its JSON name, and the person knows it by its label. */
function explain(problem, fields, form) {
  const owner = (path) => (fields.some(({ name }) => name === path) ? path : path.split(".")[0]);
  const saidOf = ({ name }) =>
    Object.entries(problem.fields ?? {}).flatMap(([path, said]) => (owner(path) === name ? said : []));
  const faulty = fields.filter((each) => saidOf(each).length);
  for (const each of fields) form.elements[each.name].ariaInvalid = faulty.includes(each) ? "true" : null;
  if (!faulty.length) return problem.message;
  form.elements[faulty[0].name].focus();
  return faulty.map((each) => `${each.label}: ${saidOf(each).join(" ")}`).join(" ");
}

/** Only what the person changed is sent, so that nobody else's change is undone. */
export function changes(values, before) {
  const changed = Object.entries(values).filter(
    ([name, value]) => name in before && value !== null && String(value) !== String(before[name]),
  );
  if (!changed.length) throw new Problem("Nothing has been changed.");
  return { ...Object.fromEntries(changed), reason: values.reason };
}
