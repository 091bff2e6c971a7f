// Comparing two groups: over all topics in the overview, and for one topic in its own view.

const DIFFERENCES = 6;
const GROUP_ROWS = 12;
const BEYOND_CHANCE = 1.7; // times the 95% margin, as many topics are compared
const LEAST_LEAD = 0.002; // between the square roots of two shares; less would print as no difference
const pair = []; // the two groups' numbers

/** The groups that the file holds, in the order of their names. */
const groupOptions = ({ groups }) => groups.held.map((index) => new Option(groups.names[index], index));

/** A curve's mean by `weights`, and the arms of that mean's interval. As `Curves.pooled` in curves.py. */
function meanShare({ share, low, high }, weights) {
  const total = sum(weights) || 1;
  const arm = (ends) =>
    Math.hypot(...weights.map((weight, at) => weight * ((ends[at] ?? share[at]) - share[at]))) / total;
  return { share: sum(weights.map((weight, at) => weight * share[at])) / total, below: arm(low), above: arm(high) };
}

/** Two menus in `box`. Every such box shows the same pair. */
function showPairFields(model, box, onChange) {
  const fields = ["Compare", "with"].map((text, side) => {
    const select = element("select", { "aria-label": `${["First", "Second"][side]} group` }, ...groupOptions(model));
    select.value = pair[side];
    select.addEventListener("change", () => {
      pair[side] = Number(select.value);
      onChange();
    });
    return element("label", { class: "keyed", style: `--colour: ${model.colours.series[side]}` }, text, select);
  });
  box.replaceChildren(...fields);
}

function setUpGroups({ groups }) {
  groups.held = [...groups.names.keys()].filter((index) => byId(`group-${index}`));
  pair.push(...groups.held.toSorted((a, b) => groups.documents[b] - groups.documents[a]).slice(0, 2));
  byId("two-groups").hidden = pair.length < 2;
}

const unpackPair = () => Promise.all(pair.map((index) => unpack(`group-${index}`)));

async function showDifferences(model) {
  if (pair.length < 2) return;
  const both = await unpackPair();
  // Both are weighted alike, and only where both have documents, or a change over time would pass for a difference.
  const [first, second] = both.map(({ sizes }) =>
    sizes.map((size, column) => (model.measured && model.groups.axis.unmeasured[column] ? 0 : size)),
  );
  const common = first.map((size, column) => (size * second[column]) / (size + second[column] || 1));
  const shared = common.filter(Boolean).length;
  const means = model.topics.map((topic) => {
    const curves = both.map((group) => group.curves[topic.place]);
    return { topic, curves, levels: curves.map((curve, side) => meanShare(curve, shared ? common : both[side].sizes)) };
  });
  byId("compare-note").textContent = shared
    ? "The topics on which they differ most, while both had documents."
    : "They have no period in common, so each is taken in its own time.";
  byId("differences").replaceChildren(...[0, 1].map((side) => differenceCard(model, means, side)));
}

/** The topics that take more of one side's text: first those where that is beyond chance. */
function differenceCard(model, means, side) {
  const { axis, names } = model.groups;
  const leads = means.map((each) => {
    const [more, less] = [each.levels[side], each.levels[1 - side]];
    const clear = model.measured && more.share - less.share > BEYOND_CHANCE * Math.hypot(more.below, less.above);
    return { ...each, clear, lead: Math.sqrt(more.share) - Math.sqrt(less.share) };
  });
  const largest = leads
    .filter(({ lead }) => lead > LEAST_LEAD)
    .sort((a, b) => b.clear - a.clear || b.lead - a.lead)
    .slice(0, DIFFERENCES);
  const rows = largest.map((each) => differenceRow(model, each));
  const unsure = largest.findIndex(({ clear }) => !clear);
  if (unsure >= 0) rows.splice(unsure, 0, element("li", { class: "note divider" }, "These could be chance:"));
  const heading = element("h3", {}, "More in ", element("bdi", {}, names[pair[side]]));
  const box = element("div", {}, note("No topic."));
  if (rows.length)
    showRows(
      box,
      axis,
      pair.map((index) => names[index]),
      rows,
    );
  return element("section", { class: "card", style: `--colour: ${model.colours.series[side]}` }, heading, box);
}

function differenceRow(model, { topic, curves, levels }) {
  const series = curves.map((curve, side) => ({ curve, colour: model.colours.series[side] }));
  return topicRow(
    topic,
    outline(series, model.groups.axis),
    levels.map(({ share }) => percent(share)),
  );
}

/** The traces of a group's curve. As `_curve` in figures.py. */
function groupTraces(curve, { labels }, colour) {
  const points = bandOutline(curve).flatMap((around) => [...around, []]);
  const faint = `${colour}2e`;
  const interval = (column) =>
    curve.low[column] === null ? "not measured" : `${percent(curve.low[column])} to ${percent(curve.high[column])}`;
  const line = {
    mode: "lines+markers",
    x: labels,
    y: curve.share,
    line: { color: colour, width: 2 },
    marker: { size: labels.length > 30 ? 3 : 5 },
  };
  const band = {
    mode: "lines",
    x: points.map(([column]) => labels[column] ?? null),
    y: points.map(([, share]) => share ?? null),
  };
  return [
    { ...line, text: labels.map((_, column) => interval(column)), hovertemplate: "%{y:.2%} (%{text})<extra></extra>" },
    { ...band, fill: "toself", fillcolor: faint, line: { color: faint, width: 1 }, hoverinfo: "skip" },
  ];
}

async function showTopicPair(model, topic) {
  const { axis, figure, names } = model.groups;
  const curves = (await unpackPair()).map((group) => group.curves[topic.place]);
  const data = curves.flatMap((curve, side) => groupTraces(curve, axis, model.colours.series[side]));
  const yaxis = { ...figure.layout.yaxis, range: [0, ceilingOf(curves)] };
  clear(byId("compared"));
  byId("compared").ariaLabel = `Chart of the topic’s share in ${names[pair[0]]} and in ${names[pair[1]]}`;
  await draw(byId("compared"), { data, layout: { ...figure.layout, yaxis, height: 240, showlegend: false } });
}

/** The chosen pair as a chart, and then the groups in which the topic is surely strongest, on one scale. */
async function showTopicGroups(model, topic) {
  const { axis, held, names } = model.groups;
  byId("groups-card").hidden = pair.length < 2;
  if (pair.length < 2) return;
  showPairFields(model, byId("topic-compare-fields"), () => showTopicPair(model, topic));
  const all = await Promise.all(
    held.map(async (index) => {
      const { curves, sizes } = await unpack(`group-${index}`);
      return { name: names[index], curve: curves[topic.place], ...meanShare(curves[topic.place], sizes) };
    }),
  );
  const strongest = all.sort((a, b) => b.share - b.below - a.share + a.below).slice(0, GROUP_ROWS);
  const ceiling = rowCeiling(strongest, axis);
  const rows = strongest.map(({ name, curve, share }) => {
    const drawing = outline([{ curve, colour: "#10335f" }], axis, ceiling);
    return element(
      "li",
      {},
      row("div", { title: name }, [name], drawing, ...valuesOf({ curve, overall: share }, axis)),
    );
  });
  byId("groups-note").textContent =
    (rows.length < names.length
      ? `The ${rows.length} of ${whole(names.length)} groups in which it is strongest`
      : "Every group") +
    ", on one scale." +
    (axis.step > 1 ? ` Each step averages ${axis.step} periods.` : "");
  showRows(byId("groups"), axis, ["Overall", "Peak"], rows);
  await showTopicPair(model, topic);
}
