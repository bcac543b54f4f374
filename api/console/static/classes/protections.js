// A class's protections: in words, and as a form's fields.

import { whole } from "../lib/fields.js";
import { count } from "../lib/format.js";

const STANDARD = { max_quantity: 10_000, band_percent: "50.00", band_amount: "0.50", max_spread: "5.00" };
const FIGURES = [
  ["max_quantity", "Largest quantity", "Of an order, a quote side or a response. A blank figure is no check."],
  ["band_percent", "Band percentage", "How far past the NBBO a price may be."],
  ["band_amount", "Band amount", "The band is the greater of this and the percentage."],
  ["max_spread", "Widest NBBO", "In which a market order is taken."],
];

export function kindOf(protections) {
  if (!protections) return "none";
  return FIGURES.every(([name]) => protections[name] === STANDARD[name]) ? "standard" : "figures";
}

export function inWords({ max_quantity: most, band_percent: percent, band_amount: amount, max_spread: spread }) {
  const band = [percent && `${Number(percent)}%`, amount && `$${amount}`].filter(Boolean).join(" or ");
  const parts = [most && `size ${count(most)}`, band && `band ${band}`, spread && `spread $${spread}`];
  return parts.filter(Boolean).join(", ");
}

export const PROTECTIONS = [
  ["none", "None"],
  ["standard", "Standard"],
  ["figures", "These figures"],
];

/** `choice` has the `choices` and the `value` of the first field. */
export const protectionFields = (choice, figures) => [
  { name: "protections", label: "Protections", ...choice, hint: `Standard is ${inWords(STANDARD)}.` },
  ...FIGURES.map(([name, label, hint]) => ({
    name: `protections.${name}`,
    label,
    hint,
    value: (figures ?? STANDARD)[name],
    inputmode: "decimal",
    onlyIf: ["protections", "figures"],
  })),
];

/** As the API takes them. */
export function protectionsFrom(values) {
  if (values.protections !== "figures") return values.protections;
  const figures = Object.fromEntries(FIGURES.map(([name]) => [name, values[`protections.${name}`]]));
  return { ...figures, max_quantity: whole(figures.max_quantity) };
}
