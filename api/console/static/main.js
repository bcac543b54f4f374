// The frame: signing in, the pages, and the state of the connection.

import { address, linkTo, readAddress } from "./lib/address.js";
import { access, forgetKey, request, savedKey, saveKey } from "./lib/api.js";
import { moveClock } from "./lib/clock.js";
import { h, show } from "./lib/dom.js";
import { clockIsManual, feed, follow, now, readClock } from "./lib/feed.js";
import { dateTime, timeOfDay } from "./lib/format.js";
import { isLate, keepCurrent } from "./lib/live.js";
import { badge, button, muted } from "./lib/parts.js";
import { auditPage } from "./pages/audit.js";
import { calendarPage } from "./pages/calendar.js";
import { classesPage } from "./pages/classes.js";
import { compliancePage } from "./pages/compliance.js";
import { errorsPage } from "./pages/errors.js";
import { marketPage } from "./pages/market.js";
import { ordersPage } from "./pages/orders.js";
import { participantsPage } from "./pages/participants.js";
import { reportsPage } from "./pages/reports.js";

const TITLE = "Market Operations Center";
const PAGES = [
  { name: "Market", id: "market", open: marketPage },
  { name: "Participants", id: "participants", open: participantsPage },
  { name: "Classes", id: "classes", open: classesPage },
  { name: "Compliance", id: "compliance", open: compliancePage },
  { name: "Calendar", id: "calendar", open: calendarPage },
  { name: "Trade errors", id: "errors", open: errorsPage },
  { name: "Orders", id: "orders", open: ordersPage },
  { name: "Audit trail", id: "audit", open: auditPage },
  { name: "Reports", id: "reports", open: reportsPage },
];
const CONNECTION = {
  connecting: ["Connecting"],
  live: ["Live", "good"],
  late: ["Delayed", "warn"],
  lost: ["Not connected", "bad"],
};

const [top, alarm, main] = ["top", "alarm", "page"].map((id) => document.getElementById(id));
let [signedIn, visit, current] = [null, null, null];

function signOut(why) {
  forgetKey();
  signedIn?.abort();
  visit?.abort();
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  show(top);
  show(alarm);
  askForKey(why);
}

function askForKey(why) {
  const key = h("input", { type: "password", required: true, autocomplete: "off" });
  const fault = h("p", { class: "fault", role: "alert" }, why);
  const hint = "It was shown on the first start and is in the data folder, unless EXCHANGE_MOC_KEY sets it.";
  const onsubmit = (event) => {
    event.preventDefault();
    signIn(key.value.trim()).catch((error) => show(fault, error.message));
  };
  const field = h("label", null, "MOC key", key);
  const confirm = h("button", { class: "primary" }, "Sign in");
  main.className = "sign-in";
  main.replaceChildren(h("form", { onsubmit }, h("h1", null, TITLE), field, h("small", null, hint), fault, confirm));
  document.title = TITLE;
  key.focus();
}

async function signIn(key) {
  if (!/^[ -~]+$/.test(key)) throw new Error("That is not a key: a key has only plain letters, digits and signs.");
  const { role } = (await request("GET", "/me", { key })).body;
  if (role !== "moc") throw new Error(`That is a ${role} key. The console needs a MOC key.`);
  saveKey(key);
  start();
}

function start() {
  signedIn?.abort();
  const { signal } = (signedIn = new AbortController());
  feed.state = "connecting";
  feed.addEventListener("state", drawFrame, { signal });
  address.addEventListener("chosen", drawFrame, { signal });
  window.addEventListener("hashchange", openPage, { signal });
  document.addEventListener("keydown", onShortcut, { signal });
  const ticking = setInterval(drawFrame, 500);
  signal.addEventListener("abort", () => clearInterval(ticking));
  keepCurrent(signal, { load: readClock, draw: drawFrame, when: clockIsManual, everyMs: 3_000 });
  follow(signal);
  openPage();
}

function openPage() {
  visit?.abort();
  visit = new AbortController();
  main.className = readAddress(PAGES.map(({ id }) => id));
  current = PAGES.find(({ id }) => id === main.className);
  main.replaceChildren(...current.open(visit.signal));
  document.title = `${current.name} · ${TITLE}`;
  drawFrame();
}

function drawFrame() {
  const links = PAGES.map((page, at) => {
    const attributes = {
      href: linkTo(page.id),
      "aria-current": page === current && "page",
      "aria-keyshortcuts": at + 1,
    };
    return h("a", attributes, h("kbd", { "aria-hidden": "true" }, at + 1), page.name);
  });
  show(
    top,
    h("h1", null, TITLE),
    h("nav", { "aria-label": "Pages" }, links),
    h("time", null, now() && [dateTime(now()), muted(" New York")]),
    clockIsManual() && button("Move clock…", moveClock, { "data-key": "clock" }),
    badge(...CONNECTION[feed.state === "live" && isLate() ? "late" : feed.state]),
    button("Sign out", () => signOut()),
  );
  const since = feed.lostAt ? ` since ${timeOfDay(feed.lostAt)}` : "";
  show(alarm, feed.state === "lost" && `No connection to the exchange${since}. What you see may be old. Trying again…`);
}

function onShortcut(event) {
  const typing = event.target.matches("input, select, textarea") || document.querySelector("dialog[open]");
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (PAGES[event.key - 1]) location.hash = linkTo(PAGES[event.key - 1].id);
  if (event.key === "/") {
    event.preventDefault();
    main.querySelector("input[type=search]")?.focus();
  }
}

access.addEventListener("revoked", () => signOut("Your key is no longer valid. Sign in with another."));
if (savedKey()) start();
else askForKey();
