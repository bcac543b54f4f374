// The public API. The key lives in this tab's sessionStorage, and travels only in a header.

const STORED_KEY = "moc-key";
const PATIENCE_MS = 60_000;

/** Tells of a `revoked` key. */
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

export async function send(method, path, { body, query = {}, key = savedKey(), headers, signal } = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null)).toString();
  const response = await fetch(`/v1${path}${given && "?"}${given}`, {
    method,
    headers: { Authorization: `Bearer ${key}`, "Content-Type": "application/json", ...headers },
    body: body instanceof ArrayBuffer ? body : body && JSON.stringify(body),
    cache: "no-store",
    signal: signal ?? AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    const doubt = method === "GET" ? "" : " Once it is back, check whether this took effect.";
    throw new Problem(`The exchange did not answer.${doubt}`);
  });
  if (response.ok) return response;
  if (response.status === 401 && key === savedKey()) access.dispatchEvent(new Event("revoked"));
  const problem = await response.json().catch(() => ({}));
  throw new Problem(problem.detail ?? `The exchange answered with status ${response.status}.`, {
    ...problem,
    status: response.status,
  });
}

export const get = async (path, query) => (await send("GET", path, { query })).json();
export const change = async (method, path, body) => (await send(method, path, { body })).json();

/** Gives null if there is no such thing. */
export const find = (path) => get(path).catch((problem) => (problem.status === 404 ? null : Promise.reject(problem)));

/** Every item of a list, page after page. */
export async function all(path, query) {
  const items = [];
  let after = null;
  do {
    const page = await get(path, { ...query, limit: 1000, after });
    items.push(...page.items);
    after = page.next;
  } while (after !== null);
  return items;
}
