// The range of periods that the reader has chosen, and the ticks of an axis over it.

const TICK_STEPS = [1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000];
const TICK_CHARACTER = 8; // pixels, with a part of the gap between two ticks

let span; // { first, last }, by position

const allTime = () => ({ first: 0, last: model.periods.length - 1 });
const isAllTime = () => span.first === 0 && span.last === allTime().last;
const inSpan = (position) => span.first <= position && position <= span.last;
const spanName = ({ first, last } = span) => between(short(model.periods[first]), short(model.periods[last]));
const during = () => (model.undated ? "" : `, ${spanName()}`);

/** The range that a view asks for; null if it holds no period. A year stands for all its months. */
function spanOf({ from = "", to = "" }) {
  const first = model.periods.findIndex((period) => period >= from);
  const last = model.periods.findLastIndex((period) => !to || period <= to || period.startsWith(to));
  return [from, to].every((end) => /^(\d|$)/.test(end)) && 0 <= first && first <= last ? { first, last } : null;
}

function setUpSpan() {
  const choose = (first, last) =>
    go({ from: first ? model.periods[first] : "", to: last < allTime().last ? model.periods[last] : "" });
  for (const id of ["from", "to"]) model.periods.forEach((period, at) => byId(id).add(new Option(short(period), at)));
  byId("from").addEventListener("change", ({ target }) => choose(+target.value, Math.max(span.last, target.value)));
  byId("to").addEventListener("change", ({ target }) => choose(Math.min(span.first, target.value), +target.value));
  byId("spans").append(...model.spans.map(([name, first]) => new Option(name, first)));
  byId("spans").addEventListener("change", ({ target }) => choose(+target.value, allTime().last));
  byId("range").hidden = model.periods.length < 2;
}

function showSpan() {
  [byId("from").value, byId("to").value] = [span.first, span.last];
  byId("spans").value = span.last === allTime().last ? span.first : "";
  if (byId("spans").selectedIndex < 0) byId("spans").value = "";
}

/** As many [position, label] as fit in `width` pixels: at round years, where there is a choice. */
function ticksOf({ first, last }, width) {
  const year = (at) => model.periods[at]?.slice(0, 4);
  let ticks = upTo(first, last).map((at) => [at, short(model.periods[at])]);
  const newYears = ticks.filter(([at, label]) => label.includes("-") && at > 0 && year(at) !== year(at - 1));
  if (newYears.length > 3) ticks = newYears.map(([at]) => [at, year(at)]);
  const apart = ((ticks.at(-1)[1].length + 1) * TICK_CHARACTER * (last - first + 1)) / Math.max(width, 100);
  const numbers = ticks.map(([, label], index) => (/^\d+s?$/.test(label) ? parseInt(label) : index));
  for (const step of TICK_STEPS) {
    const round = ticks.filter((_, index) => numbers[index] % step === 0);
    if (round.every(([at], index) => !index || at - round[index - 1][0] >= apart))
      return round.length ? round : [ticks[0]];
  }
  return [ticks[0]];
}
