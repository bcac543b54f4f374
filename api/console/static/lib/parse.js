// Reading back what the console prints. Each reader takes text and gives the API's form of it, or throws a Problem that
// says what to type. Decimals stay text throughout, so nothing is rounded.

import { Problem } from "./api.js";
import { AN_ID, dateTime, MONTHS } from "./format.js";

/** Runs `read` on one field's text, and blames that field for a fault. A blank gives null. */
export function readField(name, read, text) {
  try {
    return text?.trim() ? read(text) : null;
  } catch (error) {
    throw error instanceof Problem ? Problem.about(name, error.message) : error;
  }
}

/** Gives null for what `read` refuses. */
export function ifReadable(read, text) {
  try {
    return readField("", read, text);
  } catch (error) {
    if (error instanceof Problem) return null;
    throw error;
  }
}

const tidy = (text) => text.trim().replace(/\s+/g, " ").replaceAll("−", "-");
const isNot = (text, what) => new Problem(`“${text.trim()}” is not ${what}.`);

/** A comma must mark thousands, since 1,5 could mean 1.5 or 15. */
function decimal(text, number, places, what) {
  const [found, whole = "0", fraction = ""] = number.match(/^(\d+|[1-9]\d{0,2}(?:,\d{3})+)?(?:\.(\d+))?$/) ?? [];
  if (!found && /^[\d.]*,[\d.,]*$/.test(number))
    throw isNot(text, `${what}: a comma may only mark thousands, and decimals take a point`);
  // A whole number takes no point at all, since 1.000 could mean a thousand.
  if (!found || /[1-9]/.test(fraction.slice(places)) || (fraction && !places)) throw isNot(text, what);
  return [whole.replaceAll(",", "").replace(/^0+(?=\d)/, ""), fraction.slice(0, places).padEnd(places, "0")];
}

function integer(text, number, what) {
  const value = Number(decimal(text, number, 0, what)[0]);
  if (!Number.isSafeInteger(value)) throw new Problem(`“${text.trim()}” is too large.`);
  return value;
}

/** `50,000` gives 50000. */
export const readCount = (text) => integer(text, tidy(text), "a whole number such as 50,000");

/** `3,000 ms` gives 3000. */
export const readMilliseconds = (text) =>
  integer(text, tidy(text).replace(/ ?ms$/i, ""), "a whole number of milliseconds such as 3,000 ms");

/** `#261` gives 261. */
export const readId = (text) => integer(text, tidy(text).replace(/^# ?/, ""), "a number such as #261");

/** `$1,200.5` gives "1200.50". It may be negative, as a net price may. */
export function readMoney(text) {
  const [, before, after, number] = tidy(text).match(/^(?:(-?)\$?|\$(-))([^-]*)$/) ?? [];
  const [dollars, cents] = decimal(text, number?.trim() ?? "", 2, "an amount in dollars and cents such as $2.10");
  return `${before || after || ""}${dollars}.${cents}`;
}

/** `12.50%` gives "12.5". */
export function readPercent(text) {
  const parts = decimal(text, tidy(text).replace(/ ?%$/, ""), 2, "a percentage such as 12.5%, to at most two decimals");
  return parts.join(".").replace(/\.?0*$/, "");
}

/** `$47.50` gives "00047500", the end of an OCC symbol. */
export function readStrike(text) {
  const what = "a strike such as 45 or 47.50";
  const [dollars, mills] = decimal(text, tidy(text).replace(/^\$/, ""), 3, what);
  if (dollars.length > 5 || !/[1-9]/.test(dollars + mills)) throw isNot(text, what);
  return dollars.padStart(5, "0") + mills;
}

/** `15Jan27`, `2027-01-15` and `Fri 2027-01-15` give "2027-01-15". */
export function readDate(text) {
  const [, day, name, year] = tidy(text).match(/^(\d\d?)([a-z]{3})(\d\d)$/i) ?? [];
  const month = 1 + MONTHS.findIndex((each) => each.toLowerCase() === name?.toLowerCase());
  const two = (number) => String(number).padStart(2, "0");
  const date = day ? `20${year}-${two(month)}-${two(day)}` : tidy(text).replace(/^[a-z]{3} /i, "");
  if (!exists(`${date}T00:00:00`)) throw isNot(text, "a date such as 2027-01-15 or 15Jan27");
  return date;
}

/** Date.parse alone would take February 30 for a day in March. */
const exists = (time) => new Date(`${time}Z`).toJSON()?.slice(0, 19) === time;

const ZONES = { EDT: "-04:00", EST: "-05:00", UTC: "Z" };
const TIME = /^(?:(.+?)[ T])?(\d\d?):(\d\d)(?::(\d\d)(\.\d{1,6})?)? ?(Z|UTC|E[DS]T|[+-]\d\d:\d\d|NEW YORK)?$/;

/**
 * `2027-01-15 09:30:00.000125` gives that time in UTC, to the microsecond. It is New York's unless it names a zone. A
 * date alone is its midnight, and a time of day alone is on the date `today`, if that is given.
 */
export function readTime(text, today) {
  const fault = isNot(text, "a time such as 2027-01-15 09:30");
  const whole = tidy(text).toUpperCase() + (text.includes(":") ? "" : " 0:00");
  const [found, date = today, hour, minute, second = "00", fraction = ".", zone = "NEW YORK"] = whole.match(TIME) ?? [];
  if (!found || !date) throw fault;
  const local = `${readDate(date)}T${hour.padStart(2, "0")}:${minute}:${second}`;
  const inZone = (name) => new Date(local + (ZONES[name] ?? name));
  if (!exists(local) || (zone !== "NEW YORK" && !inZone(zone).toJSON())) throw fault;
  const inNewYork = () => ["EDT", "EST"].map(inZone).filter((time) => dateTime(time) === local.replace("T", " "));
  const times = zone === "NEW YORK" ? inNewYork() : [inZone(zone)];
  if (!times.length) throw new Problem(`New York's clocks skip “${text.trim()}”.`);
  if (times.length > 1) throw new Problem(`New York's clocks show “${text.trim()}” twice. Put EDT or EST after it.`);
  return `${times[0].toJSON().slice(0, 19)}${fraction.padEnd(7, "0")}Z`;
}

const ROOT = "[A-Z0-9]{1,6}";
const EXPIRY = `(${ROOT}) (\\d\\d?[A-Z]{3}\\d\\d|\\d{4}-\\d\\d-\\d\\d)`;
const LEG = new RegExp(`(?:${EXPIRY} )?(?:([+-])(?:(\\d+)[×X*])?)?(\\$?[\\d.,]+) ?(C|P)(?:ALL|UT)?(?: |$)`, "gy");

/**
 * Reads `ACME`, `ACME 15Jan27`, `ACME 15Jan27 100 C`, `ACME 15Jan27 +100 C −2×105 C`, an OCC symbol or a strategy id.
 * Gives the `class`, and as far as the text names them, the `expiry` and the `instrument`. A strategy has no one expiry,
 * and its legs stay as they were written.
 */
export function readInstrument(text) {
  const name = tidy(text).toUpperCase();
  if (new RegExp(`^${ROOT}$`).test(name)) return { class: name };
  const [, root, date] = name.match(`^${EXPIRY}$`) ?? [];
  if (root) return { class: root, expiry: readDate(date) };
  const unpadded = name.replace(/ (?=\d{6}[CP]\d{8})/g, "");
  const id = AN_ID.test(unpadded) ? unpadded : idOf(name);
  if (!id)
    throw isNot(text, "a class, series or strategy such as ACME, ACME 15Jan27 100 C or ACME 15Jan27 +100 C −105 C");
  const symbol = id.split(".").at(-1);
  const expiry = symbol === id && { expiry: readDate(id.slice(-15, -9).replace(/(..)(..)(..)/, "20$1-$2-$3")) };
  return { class: symbol.slice(0, -15), ...expiry, instrument: id };
}

function idOf(name) {
  const parts = [...name.matchAll(LEG)];
  const isSeries = parts.length === 1;
  const isWhole = parts[0]?.[1] && parts.map(([part]) => part).join("") === name;
  if (!isWhole || parts.some(([, , , sign]) => Boolean(sign) === isSeries)) return null;
  let start;
  const legs = parts.map(([, root, date, sign, ratio = 1, strike, right]) => {
    if (root) start = root + readDate(date).replace(/^20|-/g, "");
    return (isSeries ? "" : `${sign === "+" ? "B" : "S"}${ratio}.`) + start + right + readStrike(strike);
  });
  return AN_ID.test(legs.join("_")) ? legs.join("_") : null;
}

/** The class that the text names, and no more than that. */
export function readClass(text) {
  const name = tidy(text).toUpperCase();
  if (!new RegExp(`^${ROOT}$`).test(name)) throw isNot(text, "a class such as ACME");
  return name;
}
