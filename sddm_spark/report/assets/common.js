// Reading the page's data and building elements. Users' text only ever enters as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);
const whole = (number) => Math.round(number).toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${Math.round(number) === 1 ? "" : "s"}`;
const percent = (share) => (share < 0.00005 ? "0%" : `${(100 * share).toFixed(share < 0.00995 ? 2 : 1)}%`);
const between = (first, last) => (first === last ? first : [first, last].join(first.includes("-") ? " to " : "–"));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const peakOf = (shares) => Math.max(0, ...shares);

/** As `named` in text.py. */
function named(period) {
  if (/^\d{1,3}$/.test(period)) return `period ${Number(period)}`;
  if (!/^\d{4}-\d\d$/.test(period)) return period.endsWith("s") ? `the ${period}` : period;
  return new Date(period).toLocaleDateString("en", { month: "long", year: "numeric", timeZone: "UTC" });
}

function inflated(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

const unpacked = new Map();

/** The section of data with this id, or null if there was no room for it. */
async function unpack(id) {
  if (!unpacked.has(id)) unpacked.set(id, byId(id) && inflated(id).json());
  return unpacked.get(id);
}

function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter(Boolean));
  return made;
}

const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const note = (...children) => element("p", { class: "note" }, ...children);
const chips = (words) => words.map((word) => element("span", {}, word));
const topicAddress = (id, period) => `#topic=${id}${period ? `&period=${period}` : ""}`;
const topicName = (topic) => [element("span", { class: "id" }, `#${topic.id}`), element("bdi", {}, topic.title)];
const topicLink = (topic) => element("a", { href: topicAddress(topic.id) }, ...topicName(topic));

/** The stretches of columns, as lists of their numbers, in which `chosen` holds. */
function runs(length, chosen) {
  const found = [];
  for (let column = 0; column < length; column++) {
    if (!chosen(column)) continue;
    if (found.at(-1)?.at(-1) !== column - 1) found.push([]);
    found.at(-1).push(column);
  }
  return found;
}

/** A document's excerpt, with the given words and their plurals picked out, and where it is from. */
function quotation([id, group, excerpt], words) {
  const telling = new Set(searchTerms(words.join(" ")).flatMap((word) => [word, `${word}s`, word.replace(/s$/, "")]));
  const marked = excerpt
    .split(/([\p{L}\p{M}\p{N}]+)/u)
    .map((part) => (telling.has(searchTerms(part)[0]) ? element("strong", {}, part) : part));
  const source = element("bdi", {}, id.includes(" ") ? id : `document ${id}`);
  const caption = element("figcaption", { class: "note" }, source, group && " · ", group && element("bdi", {}, group));
  return element("figure", {}, excerpt && element("blockquote", { dir: "auto" }, ...marked), caption);
}
