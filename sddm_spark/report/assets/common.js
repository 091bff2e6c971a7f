// Reading the page's data and building elements. Users' text only ever enters as text nodes.
"use strict";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
let model; // the summary, once it is unpacked

const byId = (id) => document.getElementById(id);
const whole = (number) => Math.round(number).toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${Math.round(number) === 1 ? "" : "s"}`;
const percent = (share) => (share < 0.00005 ? "0%" : `${(100 * share).toFixed(share < 0.00995 ? 2 : 1)}%`);
const between = (first, last) => (first === last ? first : [first, last].join(first.includes("-") ? " to " : "–"));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const peakOf = (values) => values.reduce((peak, value) => Math.max(peak, value), 0);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const upTo = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const short = (period) => (/^\d{1,3}$/.test(period) ? String(Number(period)) : period);

/** As `named` in text.py. */
function named(period) {
  if (/^\d{1,3}$/.test(period)) return `period ${Number(period)}`;
  if (!/^\d{4}-\d\d$/.test(period)) return period.endsWith("s") ? `the ${period}` : period;
  return new Date(period).toLocaleDateString("en", { month: "long", year: "numeric", timeZone: "UTC" });
}

function inflated(section) {
  const text = atob(section.textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

const unpacked = new Map();

/** The section of data with this id, or null if there was no room for it. */
async function unpack(id) {
  if (!unpacked.has(id)) unpacked.set(id, byId(id) && inflated(byId(id)).json());
  return unpacked.get(id);
}

function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) made.setAttribute(name, value);
  made.append(...children.filter(Boolean));
  return made;
}

const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const note = (...children) => element("p", { class: "note" }, ...children);
const chips = (words) => words.map((word) => element("span", {}, word));
const tag = (text, title) => element("span", { class: "tag", title }, text);

/** Fill a box with those of the children that there are, and hide it if there is none. */
function fill(box, ...children) {
  box.replaceChildren(...children.filter(Boolean));
  box.hidden = !box.hasChildNodes();
}

/** The stretches of these columns, as lists of their numbers, in which `chosen` holds. */
function runs(columns, chosen) {
  const found = [];
  for (const column of columns.filter(chosen)) {
    if (found.at(-1)?.at(-1) !== column - 1) found.push([]);
    found.at(-1).push(column);
  }
  return found;
}

/** Make `items` one tab stop, within which `next(item, [right, down])` says where an arrow key leads. */
function roving(items, next) {
  items.forEach((item, place) => {
    item.setAttribute("tabindex", place ? -1 : 0);
    item.addEventListener("focus", () =>
      items.forEach((each) => each.setAttribute("tabindex", each === item ? 0 : -1)),
    );
    item.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key] || event.altKey) return;
      event.preventDefault();
      (next ? next(item, ARROWS[event.key]) : items[place + sum(ARROWS[event.key])])?.focus();
    });
  });
}
