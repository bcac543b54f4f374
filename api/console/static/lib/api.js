// The public API. The key lives in this tab's sessionStorage, and travels only in a header.

const STORED_KEY = "moc-key";
const PATIENCE_MS = 60_000;
// Found from this file's own address, since a proxy may serve the exchange under a path prefix.
const API = new URL("../../v1", import.meta.url).href;

/** Tells of a `revoked` key, and that a command of this tab's may have `changed` something. */
export const access = new EventTarget();

export const savedKey = () => sessionStorage.getItem(STORED_KEY);
export const saveKey = (key) => sessionStorage.setItem(STORED_KEY, key);
export const forgetKey = () => sessionStorage.removeItem(STORED_KEY);

export class Problem extends Error {
  constructor(message, { status = 0, code, fields } = {}) {
    super(message);
    Object.assign(this, { status, code, fields });
  }

  /** What is wrong with one field, in the form in which the exchange would say it. */
  static about = (field, text) => new Problem(text, { fields: { [field]: [text] } });
}

/** Gives the `Response`, or throws a `Problem`. It gives up when `signal` aborts, or after `patienceMs`. */
export async function send(method, path, options = {}) {
  const { body, query = {}, key = savedKey(), headers = {}, signal, patienceMs = PATIENCE_MS } = options;
  const given = (values) => Object.entries(values).filter(([, value]) => value != null);
  const search = new URLSearchParams(given(query)).toString();
  const response = await fetch(`${API}${path}${search && "?"}${search}`, {
    method,
    headers: {
      Authorization: `Bearer ${key}`,
      "Content-Type": "application/json",
      ...Object.fromEntries(given(headers)),
    },
    body: body instanceof ArrayBuffer ? body : body && JSON.stringify(body),
    cache: "no-store",
    signal: AbortSignal.any([AbortSignal.timeout(patienceMs), signal].filter(Boolean)),
  }).catch(() => null);
  if (isCommand(method, query)) access.dispatchEvent(new Event("changed"));
  if (!response) throw unanswered(method, query, "The exchange did not answer.");
  const type = response.headers.get("Content-Type") ?? "";
  if (response.ok && !type.startsWith("text/html")) return response;
  const problem = type.startsWith("application/problem+json") && (await response.json().catch(() => null));
  if (!problem?.code) throw fromProxy(method, query, response);
  if (response.status === 401 && key === savedKey()) access.dispatchEvent(new Event("revoked"));
  throw new Problem(problem.detail, { ...problem, status: response.status });
}

const isCommand = (method, query) => method !== "GET" && !query?.preview;

const unanswered = (method, query, text) =>
  new Problem(isCommand(method, query) ? `${text} Check whether this took effect before you try again.` : text);

/** Its status is left out, so that a proxy's 404 is never read as "no such order". */
function fromProxy(method, query, { ok, status, statusText }) {
  const said = ok ? "a web page" : `${status} ${statusText}`.trim();
  if (status === 413) return new Problem(`A proxy in front of the exchange refused this as too large (${said}).`);
  return unanswered(method, query, `No answer came from the exchange. A proxy in front of it sent ${said}.`);
}

/** As `send`, but gives the reply's JSON `body`, its `status`, and its `etag` or null. */
export async function request(method, path, options) {
  const response = await send(method, path, options);
  const body = await response.json().catch(() => {
    throw unanswered(method, options?.query, "The exchange's answer was cut short.");
  });
  return { body, status: response.status, etag: response.headers.get("ETag") };
}

export const get = async (path, query, signal) => (await request("GET", path, { query, signal })).body;
export const change = async (method, path, body, headers) => (await request(method, path, { body, headers })).body;

/** Gives null if there is no such thing. */
export const find = (...asked) =>
  get(...asked).catch((problem) => (problem.status === 404 ? null : Promise.reject(problem)));

/** Every item of a list, page after page. */
export async function all(path, query, signal) {
  const items = [];
  let after = null;
  do {
    const page = await get(path, { ...query, limit: 1000, after }, signal);
    items.push(...page.items);
    after = page.next;
  } while (after !== null);
  return items;
}
