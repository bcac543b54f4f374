// Numbers, times and names as the desk reads them. Times are New York's.

export const NONE = "–";

export const count = (number) => number.toLocaleString("en-US");
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
export const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

/** The API's prices always have two decimals, so this is exact. */
export const cents = (price) => Number(price.replace(".", ""));
/** Of cents that are not negative. */
export const dollars = (amount) => String(amount).padStart(3, "0").replace(/(..)$/, ".$1");
export const range = ({ bid, ask }) => `${bid ?? NONE} / ${ask ?? NONE}`;
export const sizeAt = ({ quantity, price }) => `${count(quantity)} at ${price}`;
export const limit = ({ percent, amount }) => `${Number(percent)}% or $${amount}`;

const ACRONYMS = {
  ...Object.fromEntries(["pip", "copip", "moc", "gtc", "ioc", "fok"].map((name) => [name, name.toUpperCase()])),
  pre_open: "Pre-open",
  broker_dealer: "Broker-dealer",
};
export const words = (name) => ACRONYMS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

const NEW_YORK = new Intl.DateTimeFormat("sv-SE", {
  timeZone: "America/New_York",
  dateStyle: "short",
  timeStyle: "medium",
});
export const dateTime = (time) => NEW_YORK.format(new Date(time));
/** To the microsecond, which only the API's own text holds. */
export const exactTime = (time) => dateTime(time) + (time.match(/\.\d+/)?.[0] ?? "");
export const timeOfDay = (time) => dateTime(time).slice(11);
export const dateOf = (time) => dateTime(time).slice(0, 10);

// A bare date is read as UTC, where every day is as long as the next.
const WEEKDAY = new Intl.DateTimeFormat("en-US", { weekday: "short", timeZone: "UTC" });
export const weekday = (date) => WEEKDAY.format(new Date(date));
export const addDays = (date, days) => new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);

/** From what a datetime-local field holds. The second pass corrects a guess made across a change of the clocks. */
export function fromNewYork(local) {
  const asUtc = (text) => Date.parse(`${text.replace(" ", "T")}Z`);
  const correct = (guess) => guess + asUtc(local) - asUtc(dateTime(guess));
  return new Date(correct(correct(asUtc(local)))).toISOString();
}

export const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function termsOf(symbol) {
  const [, root, year, month, day, right, mills] = symbol.match(/^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/);
  return { expiry: `${root} ${day}${MONTHS[month - 1]}${year}`, strike: `${mills / 1000} ${right}` };
}

const OCC = "[A-Z0-9]{1,6}\\d{6}[CP]\\d{8}";
/** An OCC symbol or a strategy id, in its standard form. */
export const AN_ID = new RegExp(`^(?:${OCC}|[BS]\\d+\\.${OCC}(?:_[BS]\\d+\\.${OCC})+)$`);

export const isStrategy = (id) => id.includes(".");

/** `ACME 15Jan27 100 C`, or for a strategy `ACME 15Jan27 +100 C −2×105 C`. Any other text is given back. */
export function instrument(id) {
  if (!AN_ID.test(id)) return id;
  if (!isStrategy(id)) return Object.values(termsOf(id)).join(" ");
  const legs = id.split("_").map((leg) => {
    const [, side, ratio, symbol] = leg.match(/^([BS])(\d+)\.(.+)$/);
    return { sign: `${side === "B" ? "+" : "−"}${ratio === "1" ? "" : `${ratio}×`}`, ...termsOf(symbol) };
  });
  const named = ({ expiry, sign, strike }, at) =>
    `${expiry === legs[at - 1]?.expiry ? "" : `${expiry} `}${sign}${strike}`;
  return legs.map(named).join(" ");
}
