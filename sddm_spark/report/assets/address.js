// The address holds the whole view, so that a link, Back and a reload all show the same thing.

const FIELDS = "topic theme period words part from to style group first second search order open list pick".split(" ");
const ELSEWHERE = { topic: "", theme: "", period: "", words: "", part: "" }; // what is left behind with a screen

let view = {}; // text for each of FIELDS that is set
let wanted = {}; // the same for the address, which is ahead of the screen while that waits for its data

function viewIn(hash) {
  const given = new URLSearchParams(hash.slice(1));
  const named = [...byId("overview").children].find(({ id }) => given.has(id)); // as in #over-time
  return changed({ part: named?.id }, Object.fromEntries(given));
}

function changed(old, changes) {
  const all = { ...old, ...changes };
  return Object.fromEntries(FIELDS.map((field) => [field, String(all[field] ?? "")]).filter(([, value]) => value));
}

const addressOf = (changes, of = view) => `#${new URLSearchParams(changed(of, changes))}`;

/** The attributes of a link that makes these changes to whatever the view is by then. */
const leadingTo = (changes) => ({ href: addressOf(changes), "data-to": JSON.stringify(changes) });

function refreshLinks() {
  for (const link of document.querySelectorAll("[data-to]"))
    link.setAttribute("href", addressOf(JSON.parse(link.dataset.to)));
}

/** Where the reader is on the screen, in a form that the history can keep. */
function readersPlace() {
  const focused = document.activeElement.closest("[data-to], [id]");
  return { top: scrollY, within: focused?.closest("[id]")?.id, link: focused?.dataset.to };
}

function returnTo({ top, within, link }) {
  const links = [...(byId(within)?.querySelectorAll("[data-to]") ?? [])];
  (link ? links.find(({ dataset }) => dataset.to === link) : byId(within))?.focus({ preventScroll: true });
  scrollTo(0, top);
}

function record(method, state, address) {
  try {
    history[method](state, "", address);
  } catch (error) {
    if (error.name !== "SecurityError") throw error; // a notebook's frame has no address of its own
  }
}

/** Change the view. `follow` moves the focus as a link would; `replace` makes no step for Back. */
function go(changes, { replace = false, follow = false } = {}) {
  const [address, place] = [addressOf(changes, wanted), readersPlace()];
  wanted = changed(wanted, changes);
  record("replaceState", place);
  record(replace || address === location.hash ? "replaceState" : "pushState", null, address);
  return show(wanted, { follow, leaving: place });
}

function watchAddress() {
  history.scrollRestoration = "manual";
  const arrive = () => {
    showing = showing.then(() => new Promise((done) => setTimeout(done))); // after the browser's own jump to a fragment
    return show((wanted = viewIn(location.hash)), { follow: true, place: history.state });
  };
  addEventListener("popstate", arrive);
  addEventListener("click", (event) => {
    const link = event.target.closest("[data-to]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(JSON.parse(link.dataset.to), { follow: true });
  });
  let scrolling;
  addEventListener("scroll", () => {
    clearTimeout(scrolling);
    scrolling = setTimeout(() => record("replaceState", readersPlace()), 400);
  });
  return arrive();
}
