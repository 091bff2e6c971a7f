// The groups: the chosen one, and two compared over all topics in the overview or for one subject on its own page.

const DIFFERENCES = 6;
const GROUP_ROWS = 12;
const BEYOND_CHANCE = 1.7; // times the 95% margin, as many topics are compared
const LEAST_LEAD = 0.002; // between the square roots of two shares; less would print as no difference
const SIDES = ["first", "second"];

/** A group's number if the file holds it, or else -1. */
const groupNamed = (name) => model.groups.held.find((index) => model.groups.names[index] === name) ?? -1;
const hasGroups = () => model.groups.held.length > 1;

async function unpackGroup(index) {
  const { curves, sizes } = await unpack(`group-${index}`);
  return { name: model.groups.names[index], curves, axis: { ...model.groups.axis, sizes } };
}

const chosenGroup = () => (groupNamed(view.group) < 0 ? null : unpackGroup(groupNamed(view.group)));

/** The numbers of the two that are compared: those in the address, or else the chosen group and then the largest. */
function chosenPair() {
  const { held, documents } = model.groups;
  const given = SIDES.map((side) => groupNamed(view[side]));
  const usual = new Set([groupNamed(view.group), ...held.toSorted((a, b) => documents[b] - documents[a])]);
  const others = [...usual].filter((index) => index >= 0 && !given.includes(index));
  return given.map((index) => (index < 0 ? others.shift() : index));
}

/** A theme's share of a group is the sum of its topics', and has no interval. */
function groupSeries({ name, curves, axis }, subject, colour) {
  if (!subject.members) return { name, colour, axis, curve: curves[subject.place] };
  const members = subject.members.map((id) => curves[topicOf(id).place]);
  const share = axis.sizes.map((size, column) =>
    size ? +sum(members.map((curve) => curve.share[column])).toFixed(6) : null,
  );
  return { name, colour, axis, curve: { share, low: [], high: [] } };
}

function setUpGroups() {
  const { groups } = model;
  groups.held = [...groups.names.keys()].filter((index) => byId(`group-${index}`));
  const options = () => groups.held.map((index) => new Option(groups.names[index], groups.names[index]));
  for (const select of document.querySelectorAll(".group-field select")) {
    select.append(...options());
    select.addEventListener("change", () => go({ group: select.value }));
    select.parentElement.hidden = !hasGroups();
  }
  for (const box of document.querySelectorAll(".pair-fields")) {
    const selects = ["First", "Second"].map((side) =>
      element("select", { "aria-label": `${side} group` }, ...options()),
    );
    box.addEventListener("change", () => go({ first: selects[0].value, second: selects[1].value }));
    const keyed = (side) => ({ class: "keyed", style: `--colour: ${model.colours.series[side]}` });
    box.append(...["Compare", "with"].map((word, side) => element("label", keyed(side), word, selects[side])));
  }
  byId("two-groups").hidden = !hasGroups();
}

function showGroupFields() {
  for (const select of document.querySelectorAll(".group-field select"))
    select.value = groupNamed(view.group) < 0 ? "" : view.group;
  for (const box of document.querySelectorAll(".pair-fields"))
    box.querySelectorAll("select").forEach((select, side) => (select.value = model.groups.names[chosenPair()[side]]));
}

/**
 * The pair, and `compare(subject)`: its series and its mean in each. Both are weighted alike, and only where both have
 * documents, or a change over time would pass for a difference. `basis` says so.
 */
async function comparison() {
  const pair = await Promise.all(chosenPair().map(unpackGroup));
  const own = pair.map(({ axis }) => weightsOf(axis));
  const common = own[0].map((size, column) => (size * own[1][column]) / (size + own[1][column] || 1));
  const isShared = common.some(Boolean);
  const absent = pair.find((_, side) => !own[side].some(Boolean));
  const compare = (subject) => {
    const series = pair.map((group, side) => groupSeries(group, subject, model.colours.series[side]));
    return { series, levels: series.map(({ curve }, side) => meanShare(curve, isShared ? common : own[side])) };
  };
  const basis = absent
    ? `${absent.name} has no documents in ${spanName()}, so there is nothing to compare.`
    : !isShared
      ? "They have no period in common, so each is taken in its own time."
      : isOnePeriod()
        ? ""
        : "The figures are like for like: only the periods in which both have documents, weighted alike for both.";
  return { pair, compare, basis, isPossible: !absent };
}

async function showDifferences() {
  if (!hasGroups()) return;
  const { pair, compare, basis, isPossible } = await comparison();
  const topics = model.topics.filter(isShown).map((topic) => ({ topic, ...compare(topic) }));
  byId("compare-note").textContent = `${isPossible ? "The topics on which they differ most. " : ""}${basis}`;
  byId("differences").replaceChildren();
  for (const side of isPossible ? [0, 1] : []) {
    const [heading, box] = [element("h3", {}, "More in ", element("bdi", {}, pair[side].name)), element("div")];
    byId("differences").append(
      element("section", { class: "card", style: `--colour: ${model.colours.series[side]}` }, heading, box),
    );
    const title = `More in ${pair[side].name} than in ${pair[1 - side].name}${during()}`;
    const { rows, unsure } = differenceRows(topics, side);
    const notes = [basis, unsure && `The last ${counted(unsure, "row")} could be chance.`, stepNote(model.groups.axis)];
    showRows(box, rows, { title, headings: pair.map(({ name }) => name), notes });
    if (!rows.length) box.append(note("No topic."));
  }
}

/** The topics that take more of one side's text: first those where that is beyond chance, then the `unsure`. */
function differenceRows(topics, side) {
  const leads = topics.map((each) => {
    const [more, less] = [each.levels[side], each.levels[1 - side]];
    const clear = model.measured && more.share - less.share > BEYOND_CHANCE * Math.hypot(more.below, less.above);
    return { ...each, clear, lead: Math.sqrt(more.share) - Math.sqrt(less.share) };
  });
  const largest = leads
    .filter(({ lead }) => lead > LEAST_LEAD)
    .sort((a, b) => b.clear - a.clear || b.lead - a.lead)
    .slice(0, DIFFERENCES);
  const scale = isOnePeriod() ? rowScale(largest.flatMap(({ series }) => series)) : undefined;
  const rows = largest.map(({ topic, series, levels }) =>
    topicRow(topic, { series, scale, values: levels.map(({ share }) => percent(share)) }),
  );
  const unsure = largest.filter(({ clear }) => !clear).length;
  if (unsure) rows.splice(-unsure, 0, element("li", { class: "note divider" }, "These could be chance:"));
  return { rows, unsure };
}

/** The pair as a chart, and then the groups in which the subject is surely strongest, on one scale. */
async function showSubjectGroups(subject) {
  byId("groups-card").hidden = !hasGroups();
  if (!hasGroups()) return;
  const { pair, compare, basis, isPossible } = await comparison();
  const { series, levels } = compare(subject);
  const figures = isPossible ? pair.map(({ name }, side) => `${percent(levels[side].share)} in ${name}`) : [];
  const told = isPossible ? `It takes ${figures.join(", and ")}. ${basis}` : basis;
  byId("pair-note").textContent = told;
  byId("compared").hidden = isOnePeriod();
  const title = `“${plainTitle(subject)}” in ${pair[0].name} and in ${pair[1].name}${during()}.`;
  const about = {
    title,
    measure: "Share of each group’s text. A gap means that the group has no documents then.",
    notes: [told],
  };
  byId("pair-keys").replaceChildren(...(isOnePeriod() ? [] : series.map(legendKey)));
  showChart(byId("compared"), { ...about, of: subject, series, within: span, height: 240 });
  await showStrongestGroups(subject);
}

async function showStrongestGroups(subject) {
  const groups = await Promise.all(model.groups.held.map(unpackGroup));
  const all = groups
    .filter(({ axis }) => weightsOf(axis).some(Boolean))
    .map((group) => groupSeries(group, subject, NAVY));
  const surely = new Map(all.map((series) => [series, meanShare(series.curve, weightsOf(series.axis))]));
  const least = (series) => surely.get(series).share - surely.get(series).below;
  const strongest = all.sort((a, b) => least(b) - least(a)).slice(0, GROUP_ROWS);
  const scale = rowScale(strongest);
  const rows = strongest.map((series) => {
    const entry = { title: series.name, series: [series], values: valuesOf(series), scale };
    return element("li", {}, row("div", { title: series.name }, [series.name], entry));
  });
  const count = model.groups.names.length;
  const notes = [
    `${rows.length < count ? `The ${rows.length} of ${whole(count)} groups in which it is strongest` : "Every group"}, on one scale.`,
    !isOnePeriod() &&
      "Each average is of all that group’s own text, whenever it was written, so it may differ from a like-for-like figure.",
    stepNote(model.groups.axis),
  ].filter(Boolean);
  byId("groups-note").textContent = notes.join(" ");
  const title = `“${plainTitle(subject)}” by group${during()}`;
  showRows(byId("groups"), rows, { title, headings: rowHeadings(), notes: [...notes, footnote([subject])] });
}
