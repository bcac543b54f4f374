// A class's protections: in words, and as a form's fields.

import { count } from "../lib/format.js";
import { readCount, readMoney, readPercent } from "../lib/parse.js";

const STANDARD = { max_quantity: 10_000, band_percent: "50.00", band_amount: "0.50", max_spread: "5.00" };
const FIGURES = [
  [
    "max_quantity",
    "Largest quantity",
    readCount,
    "Contracts in an order, a quote side or a response. A blank figure is no check.",
  ],
  ["band_percent", "Band percentage", readPercent, "How far past the NBBO a price may be, such as 50%."],
  ["band_amount", "Band amount", readMoney, "In dollars. The band is the greater of this and the percentage."],
  ["max_spread", "Widest NBBO", readMoney, "In dollars. A market order is refused in a wider one."],
];

export function kindOf(protections) {
  if (!protections || !inWords(protections)) return "none";
  return inWords(protections) === inWords(STANDARD) ? "standard" : "figures";
}

/** Takes them as the API gives them or takes them. */
export function described(protections) {
  if (typeof protections === "string") return protections;
  return kindOf(protections) === "figures" ? inWords(protections) : kindOf(protections);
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
  ...FIGURES.map(([name, label, read, hint]) => ({
    name: `protections.${name}`,
    label,
    hint,
    read,
    value: (figures ?? STANDARD)[name],
    inputmode: "decimal",
    onlyIf: ["protections", "figures"],
  })),
];

/** As the API takes them. */
export function protectionsFrom(values) {
  if (values.protections !== "figures") return values.protections;
  return Object.fromEntries(FIGURES.map(([name]) => [name, values[`protections.${name}`]]));
}
