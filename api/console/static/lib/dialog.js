// Dialogs. Nothing changes on the exchange until the person confirms in one.

import { Problem, request } from "./api.js";
import { h, show } from "./dom.js";
import { factsOf, fieldSet, UNFINISHED } from "./form.js";
import { button, muted, notify, scrollingBody } from "./parts.js";

const TYPING_MS = 250;
const RECOUNT_MS = 5_000;
const NOT_YET_GIVEN = "Not yet given"; // a preview is refused without a reason that the request itself needs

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
 * Asks before an action. `form` has a `title`, an `intro`, `fields` (see form.js), the name of the button that will
 * `confirm`, and these functions. Each gets the fields' values, and then `changed`, which has only those that the
 * person changed, and the `headers` to send.
 *
 * - `submit` does it, and may give a notice. A Problem that it throws shows beside the field that it names.
 * - `effects` gives the sentences that say what it will do. Any action that changes many things, or cannot be undone,
 *   has them. The person cannot confirm until they are on the screen for the values as they stand. They are worked out
 *   again every few seconds, unless they are `costly`.
 * - `urgent` says that the action must not wait for its effects, as when it stops trading.
 */
export const ask = (form) => openForm(form);

/**
 * Asks before changing what is at `path`. `formOf` gets it as it stands, and gives a form as for `ask`, whose `headers`
 * have If-Match. If somebody else changes it first, the dialog shows how the form's `facts` differ (by default, its
 * fields), takes in their change, and asks again. If the form has `pathOf(values)`, the fields choose what is edited,
 * and `path` may be null until they do. With no path at all, `effects` gives the ETag, by calling `holdTo` with it.
 */
export async function edit(path, formOf) {
  const above = document.querySelectorAll("dialog").length;
  const load = async (at) => {
    const { body, etag } = at ? await request("GET", at) : {};
    return { ...(await formOf(body)), path: at, etag };
  };
  try {
    const form = await load(path);
    // A second click may have come while the first was being answered.
    if (document.querySelectorAll("dialog").length === above) openForm(form, load);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    notify(error.message);
  }
}

/** What to send of an edit: the `changed` values and the reason. */
export function changes({ reason, ...changed }, values) {
  if (!Object.keys(changed).length) throw new Problem("Nothing has been changed.");
  return { ...changed, reason: values.reason };
}

function openForm(form, load) {
  const { title, fields = [], dismiss = "Cancel" } = form;
  const inputs = fieldSet(fields);
  const [intro, fault] = [h("p", null, form.intro), h("div", { class: "fault", role: "alert" })];
  const effects =
    form.effects && h("section", { class: "effects", "aria-label": "What this will do", "aria-live": "polite" });
  // The second click of a double click was aimed before the person saw what the first one brought up.
  const onclick = (event) => void (event.detail > 1 && event.preventDefault());
  const confirm = h("button", { class: form.danger ? "danger" : "primary", onclick }, form.confirm);
  const footer = h("footer", null, button(dismiss, close, { autofocus: !fields.length }), confirm);
  const attributes = { autocomplete: "off", novalidate: true, onsubmit };
  const element = h("form", attributes, intro, inputs.element, fault, effects, footer);
  const dialog = openDialog(title, element);
  const contextOf = (values) => ({ changed: inputs.changed(values), headers: { "If-Match": form.etag } });
  let [turn, timer, foreseen] = [0, null, false];

  function isUrgent() {
    try {
      return Boolean(form.urgent?.(inputs.read(REASON.name)));
    } catch {
      return false;
    }
  }

  function showEffects(content, isPending = false) {
    show(effects, h("h3", null, "What this will do"), content);
    confirm.ariaDisabled = isPending && !isUrgent() ? "true" : null;
  }

  /** What is on the screen no longer holds. */
  function foreseeAfresh(delayMs) {
    if (!effects) return;
    [turn, foreseen] = [turn + 1, false];
    clearTimeout(timer);
    showEffects(h("p", null, muted("Working it out…")), true);
    timer = setTimeout(foresee, delayMs);
  }

  /** Gives the Problem, if one stands in the way. */
  async function foresee() {
    const mine = ++turn;
    clearTimeout(timer);
    if (!dialog.open) return;
    try {
      const path = form.pathOf?.(inputs.read(REASON.name)) ?? form.path;
      const chosen = path !== form.path && (await load(path));
      if (mine !== turn) return;
      if (chosen) take(chosen);
      const values = inputs.read(REASON.name);
      let etag = null;
      const context = { ...contextOf(values), holdTo: (tag) => (etag = tag) };
      const said = await form.effects({ ...values, reason: values.reason ?? NOT_YET_GIVEN }, context);
      if (mine !== turn) return;
      if (etag && !foreseen) form = { ...form, etag }; // a recount must not pass over somebody else's change
      foreseen = true;
      showEffects(list(said));
      if (!form.costly) timer = setTimeout(recount, RECOUNT_MS);
    } catch (error) {
      if (!(error instanceof Problem)) reportError(error);
      if (mine !== turn) return;
      foreseen = false;
      showEffects(
        h("p", null, muted(error.code === UNFINISHED ? "Fill in the fields above to see." : inputs.describe(error))),
      );
      return error;
    }
  }

  function recount() {
    if (document.hidden || element.ariaBusy) timer = setTimeout(recount, RECOUNT_MS / 5);
    else foresee();
  }

  function take(newer) {
    form = newer;
    inputs.restart(form.fields ?? []);
    intro.replaceChildren(...h("p", null, form.intro).childNodes);
  }

  async function showConflict() {
    const before = form;
    take(await load(form.path));
    foreseeAfresh(0);
    const advice = "So this try saved nothing. What you typed is kept: check it, and confirm again.";
    show(fault, `This was changed while the dialog was open. ${advice}`, list(differences(before, form)));
  }

  async function attempt() {
    const values = inputs.read();
    if (effects && !foreseen && !isUrgent()) {
      const problem = await foresee();
      if (problem) throw problem;
      return; // they have only now appeared, so the person has yet to read them
    }
    try {
      const notice = await form.submit(values, contextOf(values));
      dialog.close();
      if (notice) notify(notice);
    } catch (error) {
      if (error.status !== 412 || !load || !dialog.open) throw error;
      await showConflict();
    }
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (element.ariaBusy || confirm.ariaDisabled) return;
    element.ariaBusy = "true";
    show(fault, inputs.blame(null));
    try {
      await attempt();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      if (dialog.open) show(fault, inputs.blame(error));
      else notify(`${title.replace(/\?$/, "")}: ${inputs.describe(error)}`);
    } finally {
      element.ariaBusy = null;
    }
  }

  const pauseMs = form.costly ? 3 * TYPING_MS : TYPING_MS;
  element.addEventListener("input", ({ target }) => target.name !== REASON.name && foreseeAfresh(pauseMs));
  foreseeAfresh(0);
}

const list = (items) =>
  h(
    "ul",
    null,
    items.filter(Boolean).map((item) => h("li", null, item)),
  );

function differences(...forms) {
  const [before, after] = forms.map(({ facts, fields = [] }) => facts ?? factsOf(fields));
  const said = (value) => (value == null || value === "" ? "none" : `“${value}”`);
  return Object.keys(after)
    .filter((label) => said(before[label]) !== said(after[label]))
    .map((label) => `${label} was ${said(before[label])}, and is ${said(after[label])}.`);
}
