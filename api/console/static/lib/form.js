// A dialog's fields: reading them, showing a fault beside its field, and telling what the person has changed.

import { Problem } from "./api.js";
import { h, show } from "./dom.js";
import { control, valueOf } from "./fields.js";
import { words } from "./format.js";
import { inPlainWords, nameOfChoice } from "./wording.js";

const REQUIRED = "This is required.";

/** The code of a Problem whose only faults are blank fields. */
export const UNFINISHED = "unfinished";

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const inputOf = ({ label, hint, section, onlyIf, ...input }) => control(input);

/** A select that is given no `value` only suggests its first choice, so any choice counts as a change. */
const startOf = (field) => (field.choices && field.value == null ? null : valueOf(inputOf(field)));

/** Each field's starting value in words, by its label. */
export const factsOf = (fields) =>
  Object.fromEntries(
    fields.map(({ label, type, value, choices }) => [
      label,
      type === "checkbox" ? (value ? "yes" : "no") : nameOfChoice({ choices }, value),
    ]),
  );

/**
 * Each field has a `name` and a `label`, and may have a `hint`, `choices`, a `value`, a `read` (see fields.js) and any
 * attribute of an input. A `section` is a heading and a sentence to go above it, and with `onlyIf: [name, value]` it
 * shows only while that field has that value.
 */
export function fieldSet(fields) {
  const rows = fields.map((field) => ({
    field,
    input: inputOf(field),
    start: startOf(field),
    fault: h("p", { class: "fault", role: "alert" }),
  }));
  const element = h("div", { class: "fields" }, rows.map(draw));
  const shown = () => rows.filter(({ input }) => !input.disabled);
  const rowOf = (name) => rows.find(({ field }) => field.name === name);

  function reveal() {
    for (const row of rows.filter(({ field }) => field.onlyIf)) {
      const [name, value] = row.field.onlyIf;
      row.input.disabled = row.input.parentElement.hidden = rowOf(name).input.value !== value;
      if (row.input.disabled) mark(row, "");
    }
  }

  /** Null stands for a blank or hidden field. One Problem names every fault but those of the field `excused`. */
  function read(excused) {
    const [values, faults] = [Object.fromEntries(fields.map(({ name }) => [name, null])), {}];
    for (const { field, input } of shown()) {
      try {
        values[field.name] = valueOf(input);
        const isMissing = field.required && values[field.name] === null && field.name !== excused;
        if (isMissing) faults[field.name] = [REQUIRED];
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        faults[field.name] = [error.message];
      }
    }
    if (!Object.keys(faults).length) return values;
    const code = Object.values(faults).every(([text]) => text === REQUIRED) ? UNFINISHED : undefined;
    throw new Problem("Correct the fields above.", { fields: faults, code });
  }

  /** Those of `values` that differ from what the dialog started with. */
  const changed = (values) =>
    Object.fromEntries(
      shown()
        .filter(({ field, start }) => !same(values[field.name], start))
        .map(({ field: { name } }) => [name, values[name]]),
    );

  /** Starts again from the `value`s of `newer`, and keeps whatever the person has changed. */
  function restart(newer) {
    for (const field of newer) {
      const row = rowOf(field.name);
      if (isUntouched(row) && !(field.choices && field.value == null)) {
        const { value, checked } = inputOf(field);
        Object.assign(row.input, field.type === "checkbox" ? { checked } : { value });
      }
      row.start = startOf(field);
    }
    reveal();
  }

  /** The API names a field by its path, which may be longer or shorter than that of its input. */
  function ownerOf(path) {
    const fits = [
      (name) => name === path,
      (name) => name === path.split(".")[0],
      (name) => name.endsWith(`.${path}`) || name.startsWith(`${path}.`),
    ];
    return fits.map((fit) => shown().find(({ field }) => fit(field.name))).find(Boolean);
  }

  /** What a problem says, as pairs of a row (if it is about one) and a sentence. */
  function faultsOf(problem) {
    const faults = problem.fields ? Object.entries(problem.fields) : [["", [problem.message]]];
    return faults.map(([path, said]) => {
      const row = ownerOf(path);
      const label = row?.field.label ?? (path && words(path));
      return [row, `${label && `${label}: `}${inPlainWords([...new Set(said)].join(" "), fields)}`];
    });
  }

  /** Shows each fault beside its field, in place of any before. Gives what is about no field. */
  function blame(problem) {
    const faults = problem ? faultsOf(problem) : [];
    const about = (row) => faults.flatMap(([owner, text]) => (owner === row ? text : [])).join(" ");
    for (const row of rows) mark(row, about(row));
    const first = rows.find(about);
    first?.input.focus();
    first?.fault.scrollIntoView({ block: "nearest" });
    return about(undefined);
  }

  const describe = (problem) =>
    faultsOf(problem)
      .map(([, text]) => text)
      .join(" ");

  element.addEventListener("input", ({ target }) => {
    mark(rowOf(target.name), "");
    reveal();
  });
  reveal();
  return { element, read, changed, restart, blame, describe };
}

const draw = ({ field: { label, hint, section }, input, fault }) => [
  section && h("h3", null, section[0], h("small", null, section[1])),
  h("label", { class: "field" }, h("span", null, label), input, hint && h("small", null, hint)),
  fault,
];

function mark({ input, fault }, text) {
  input.ariaInvalid = text ? "true" : null;
  show(fault, text);
}

function isUntouched({ input, start }) {
  try {
    return same(valueOf(input), start);
  } catch {
    return false; // it is half typed
  }
}
