// The themes over time, which unfold to their topics, with a search, a filter and an order.

const ORDERS = {
  peak: ({ curve }) => {
    const sure = curve.share.map((share, column) => curve.low[column] ?? share); // a thin period is no peak
    return sure.indexOf(peakOf(sure));
  },
  size: ({ overall }) => -overall,
};
const unfolded = new Set();
let timelineRequests = 0;

function setUpTimeline(model) {
  const themed = model.themes.length > 0;
  byId("timeline-heading").textContent = themed ? "Themes over time" : "Topics over time";
  byId("timeline-note").textContent =
    (themed ? "Open a theme to see its topics. " : "") +
    "Each curve is drawn against its own peak" +
    (model.eventCount ? ", and a dot on it marks a change." : ".") +
    greyNote(model);
  byId("group").append(...groupOptions(model));
  byId("group-field").hidden = model.groups.held.length < 2;
  byId("unfold-field").hidden = !themed;
  byId("unfold").addEventListener("change", () => {
    for (const { id } of model.themes) byId("unfold").checked ? unfolded.add(id) : unfolded.delete(id);
  });
  for (const id of ["group", "order", "unfold"]) byId(id).addEventListener("change", () => showTimeline(model));
  let typing;
  byId("search").addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => showTimeline(model), 120);
  });
  byId("timeline").addEventListener("keydown", (event) => {
    const rows = [...byId("timeline").querySelectorAll("ol .row")];
    const next = rows[rows.indexOf(event.target) + { ArrowDown: 1, ArrowUp: -1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
}

function greyNote({ axis }) {
  const unmeasured = axis.unmeasured.some((is, column) => is && axis.doubtful[column]);
  return axis.doubtful.includes(true)
    ? ` Grey periods have few documents${unmeasured ? ", or are not measured" : ""}.`
    : "";
}

/** How the timeline sees all the documents: `topic` and `theme` give { curve, overall, marks }. */
function wholeView(model) {
  const mark = ({ period, kind }) => ({
    column: Math.floor(model.periods.indexOf(period) / model.axis.step),
    colour: model.colours.kinds[kind],
  });
  const topic = (each) => ({ ...each, marks: model.events.filter((event) => event.topic === each.id).map(mark) });
  return { axis: model.axis, topic, theme: (theme) => theme };
}

/** The same for one group. A theme's share there is the sum of its topics', and has no interval. */
function groupView(model, group) {
  const sized = (curve) => ({ curve, overall: meanShare(curve, group.sizes).share });
  const theme = ({ members }) => {
    const curves = members.map((id) => group.curves[model.topic.get(id).place]);
    const share = group.sizes.map((size, column) => (size ? sum(curves.map((curve) => curve.share[column])) : null));
    return sized({ share, low: share.map(() => null), high: [] });
  };
  return { axis: model.groups.axis, topic: ({ place }) => sized(group.curves[place]), theme };
}

function ordered(items, seen) {
  const order = ORDERS[byId("order").value];
  const rows = items.map((item) => ({ item, seen: seen(item) }));
  return rows.sort((a, b) => order(a.seen) - order(b.seen)).map(({ item }) => item);
}

const valuesOf = ({ curve, overall }, axis) => [percent(overall), percent(peakOf(trusted(curve, axis).share))];

function timelineRow(model, view, topic, word) {
  const seen = view.topic(topic);
  return topicRow(
    topic,
    outline([{ ...seen, colour: model.colours.series[0] }], view.axis),
    valuesOf(seen, view.axis),
    word,
  );
}

function themeRow(model, view, theme, topics) {
  const seen = view.theme(theme);
  const name = [element("bdi", {}, theme.title), element("small", {}, counted(topics.length, "topic"))];
  const drawing = outline([{ ...seen, colour: "#10335f" }], view.axis);
  const list = element("ol");
  const details = element(
    "details",
    { "data-theme": theme.id },
    row("summary", { title: theme.title }, name, drawing, ...valuesOf(seen, view.axis)),
    list,
  );
  const fill = () =>
    list.replaceChildren(...(details.open ? topics : []).map((topic) => timelineRow(model, view, topic)));
  details.open = unfolded.has(theme.id);
  fill();
  details.addEventListener("toggle", () => {
    details.open ? unfolded.add(theme.id) : unfolded.delete(theme.id);
    if (details.open !== list.hasChildNodes()) fill();
  });
  return element("li", {}, details);
}

async function showTimeline(model) {
  const request = ++timelineRequests;
  const [group, search] = [byId("group").value, byId("search").value];
  const view = group ? groupView(model, await unpack(`group-${group}`)) : wholeView(model);
  if (request !== timelineRequests) return;
  const present = (topic) => peakOf(view.topic(topic).curve.share) > 0 || !group;
  const topics = ordered(model.topics.filter(present), view.topic);
  const found = searchTerms(search).length ? searchTopics(model, search).filter(({ topic }) => present(topic)) : null;
  const membersOf = (theme) => topics.filter((topic) => topic.theme === theme);
  const themes = found
    ? []
    : ordered(
        model.themes.filter((theme) => membersOf(theme).length),
        view.theme,
      );
  const loose = found ?? topics.filter((topic) => !topic.theme).map((topic) => ({ topic }));
  const count = found ? found.length : topics.length;
  byId("found").textContent =
    (count ? counted(count, "topic") : model.topics.length ? "No topic matches" : "No topic is confirmed and shown") +
    (themes.length ? ` in ${counted(themes.length, "theme")}` : found?.length > 1 ? ", the best match first" : "") +
    (group ? `, within ${model.groups.names[group]}. A gap means that it has no documents then.` : ".") +
    (view.axis.step > 1 ? ` Each step averages ${view.axis.step} periods.` : "");
  const rows = [
    ...themes.map((theme) => themeRow(model, view, theme, membersOf(theme))),
    ...loose.map(({ topic, word }) => timelineRow(model, view, topic, word)),
  ];
  if (rows.length) showRows(byId("timeline"), view.axis, ["Overall", "Peak"], rows);
  else byId("timeline").replaceChildren();
}
