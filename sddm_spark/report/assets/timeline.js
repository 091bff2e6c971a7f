// The themes over time, which unfold to their topics, with a search, a filter and an order.

const ORDERS = {
  peak: ({ curve, axis }) => {
    const sure = columnsOf(axis).map((column) => curve.low[column] ?? curve.share[column]); // a thin period is no peak
    return sure.indexOf(peakOf(sure));
  },
  size: (series) => -overallOf(series),
};

let typing = null; // the timer that waits for a pause

const isUnfolded = ({ id }) => view.open === "all" || (view.open ?? "").split(",").includes(String(id));
const chosenOrder = () => (isOnePeriod() || view.order === "size" ? "size" : "peak");

function setUpTimeline() {
  const themed = model.themes.length > 0;
  byId("timeline-heading").textContent = (themed ? "Themes" : "Topics") + (model.undated ? "" : " over time");
  byId("unfold-field").hidden = !themed;
  byId("unfold").addEventListener("change", ({ target }) =>
    go({ open: target.checked ? "all" : "" }, { replace: true }),
  );
  byId("order").addEventListener("change", ({ target }) => go({ order: target.value }));
  byId("search").addEventListener("input", ({ target }) => {
    clearTimeout(typing);
    typing = setTimeout(() => {
      typing = null;
      go({ search: target.value }, { replace: true });
    }, 150);
  });
  byId("timeline").addEventListener("keydown", (event) => {
    const rows = [...byId("timeline").querySelectorAll("ol .row")];
    const next =
      rows.includes(event.target) && rows[rows.indexOf(event.target) + { ArrowDown: 1, ArrowUp: -1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
}

function greyNote() {
  const { doubtful, unmeasured } = model.axis;
  const grey = columnsOf(model.axis).filter((column) => doubtful[column]);
  const or = grey.some((column) => unmeasured[column]) ? ", or are not measured" : "";
  return grey.length ? `Grey periods have few documents${or}.` : "";
}

/** Gives each topic or theme as an entry of a list: in all the documents, or in the chosen group. */
async function timelineEntries() {
  const group = await chosenGroup();
  const seriesOf = (subject, colour) =>
    group
      ? groupSeries(group, subject, colour)
      : { name: "All documents", colour, curve: subject.curve, axis: model.axis };
  const subjects = [...model.themes, ...model.topics];
  const series = subjects.map((subject) => seriesOf(subject, subject.members ? NAVY : model.colours.series[0]));
  const scale = isOnePeriod() ? rowScale(series.filter((_, place) => isShown(subjects[place]))) : undefined;
  const entry = (subject, place) => {
    const marks = group ? [] : subject.events.filter(({ at }) => inSpan(at));
    return [subject, { series: [series[place]], values: valuesOf(series[place]), scale, marks }];
  };
  return new Map(subjects.map(entry));
}

function themeRow(theme, topics, entries) {
  const name = [
    element("bdi", {}, theme.title),
    element("small", {}, counted(topics.length, "topic")),
    ...marksOf(theme),
  ];
  const entry = { ...entries.get(theme), title: plainTitle(theme), of: theme };
  const list = element("ol");
  const more = note(element("a", leadingTo(opening(theme)), "The theme’s own page →"));
  const details = element(
    "details",
    { "data-theme": theme.id },
    row("summary", { title: theme.title }, name, entry),
    list,
    more,
  );
  details.showOpen = () => {
    details.open = isUnfolded(theme);
    if (details.open !== list.hasChildNodes())
      list.replaceChildren(...(details.open ? topics : []).map((topic) => topicRow(topic, entries.get(topic))));
  };
  details.addEventListener("toggle", () => {
    if (!details.isConnected || details.open === isUnfolded(theme)) return;
    const open = [...byId("timeline").querySelectorAll("details[open]")].map(({ dataset }) => dataset.theme);
    go({ open: open.join(",") }, { replace: true });
  });
  return element("li", {}, details);
}

function showUnfolded() {
  byId("unfold").checked = view.open === "all";
  for (const details of byId("timeline").querySelectorAll("details")) details.showOpen();
}

async function showTimeline() {
  const [entries, search] = [await timelineEntries(), view.search ?? ""];
  const group = groupNamed(view.group) >= 0 && view.group;
  if (!typing) byId("search").value = wanted.search ?? "";
  byId("order").value = chosenOrder();
  byId("order-field").hidden = isOnePeriod();

  const ordered = (subjects) => {
    const ranks = new Map(subjects.map((subject) => [subject, ORDERS[chosenOrder()](entries.get(subject).series[0])]));
    return subjects.toSorted((a, b) => ranks.get(a) - ranks.get(b));
  };
  const isPresent = (topic) => !group || overallOf(entries.get(topic).series[0]) > 0;
  const topics = ordered(model.topics.filter((topic) => isShown(topic) && isPresent(topic)));
  const found = searchTerms(search).length ? searchTopics(search).filter(({ topic }) => isPresent(topic)) : null;
  const membersOf = (theme) => topics.filter((topic) => topic.theme === theme);
  const themes = found ? [] : ordered(model.themes.filter((theme) => membersOf(theme).length));
  const loose = found ?? topics.filter((topic) => !topic.theme).map((topic) => ({ topic }));
  const count = (found ?? topics).length;
  const notes = [
    isOnePeriod()
      ? "A bar is a share of the text, and its line the 95% interval."
      : `Each curve is drawn against its own peak${model.eventCount && !group ? ", and a dot on it marks a change" : ""}.`,
    greyNote(),
    stepNote(group ? model.groups.axis : model.axis),
    group && !isOnePeriod() && "A gap means that the group has no documents then.",
  ].filter(Boolean);
  byId("timeline-note").textContent = [model.themes.length > 0 && "Open a theme to see its topics.", ...notes]
    .filter(Boolean)
    .join(" ");
  const within = (group ? `, within ${group}` : "") + during();
  byId("found").textContent =
    (count ? counted(count, "topic") : model.topics.length ? "No topic matches" : "No topic is confirmed and shown") +
    (found ? ` for “${search}”${count > 1 ? ", the best match first" : ""}` : "") +
    (themes.length ? ` in ${counted(themes.length, "theme")}` : "") +
    `${within}.`;
  const rows = [
    ...themes.map((theme) => themeRow(theme, membersOf(theme), entries)),
    ...loose.map(({ topic, word }) => topicRow(topic, entries.get(topic), word)),
  ];
  const title = (found ? `Topics for “${search}”` : byId("timeline-heading").textContent) + within;
  showRows(byId("timeline"), rows, { title, headings: rowHeadings(), notes });
}
