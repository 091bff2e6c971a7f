// Start-up, and moving between the overview and a topic. The address holds the topic, so links and Back work.

function describe(model) {
  const { periods, groups, topics, themes, topicCount, axis } = model;
  const facts = [
    named(periods[0]).startsWith("period") ? counted(periods.length, "period") : between(periods[0], periods.at(-1)),
    counted(model.documents, model.unit),
    groups.names.length > 1 && counted(groups.names.length, "group"),
    counted(topicCount, "topic") + (themes.length ? ` in ${counted(themes.length, "theme")}` : ""),
    model.hiddenCount && `${whole(model.hiddenCount)} more hidden`,
  ];
  byId("facts").textContent = facts.filter(Boolean).join(" · ");
  byId("notice").hidden = !model.notice;
  byId("notice").append(
    ...model.notice.split("`").map((text, index) => (index % 2 ? element("code", {}, text) : text)),
  );
  const parts = [...byId("overview").children].filter((section) => !section.hidden);
  byId("contents").append(...parts.map(({ id, dataset }) => element("a", { href: `#${id}` }, dataset.name)));

  const uncharted = topics.filter((topic) => !byId(`charts-${topic.id}`)).length;
  const cuts = [
    axis.step > 1 && `each step of a chart averages ${axis.step} periods`,
    groups.held.length > 1 &&
      groups.axis.step > axis.step &&
      `each step of a group’s curve averages ${groups.axis.step} periods`,
    topics.length < topicCount && `only ${whole(topics.length)} of the ${whole(topicCount)} topics are included`,
    model.events.length < model.eventCount && `only ${whole(model.events.length)} changes are listed`,
    uncharted && `there are no charts for ${counted(uncharted, "small topic")}`,
    groups.names.length > Math.max(groups.held.length, 1) &&
      `it holds the ${groups.held.length} largest of ${whole(groups.names.length)} groups`,
  ].filter(Boolean);
  if (cuts.length)
    byId("left-out").textContent = `To keep this file small, ${cuts.join("; ")}. The model’s tables have everything.`;
}

/** Let a topic be found by its id, or by that of one merged into it, and know its place and its theme. */
function link(model) {
  model.topics.forEach((topic, place) => (topic.place = place));
  model.topic = new Map(model.topics.flatMap((topic) => [topic.id, ...topic.merged].map((id) => [id, topic])));
  for (const theme of model.themes) for (const id of theme.members) model.topic.get(id).theme = theme;
}

async function start() {
  const [model] = await Promise.all([unpack("summary"), loadPlotly()]);
  link(model);
  for (const setUp of [setUpGroups, setUpChanges, setUpTimeline, showMap, showRelations, describe]) setUp(model);

  const title = document.title;
  let left = null; // where the reader was in the overview
  let drawn = null;
  async function showOverview() {
    // A hidden chart does not follow the window's size.
    byId("overview")
      .querySelectorAll(".chart")
      .forEach((plot) => Plotly.Plots.resize(plot));
    showPairFields(model, byId("compare-fields"), () => showDifferences(model));
    await Promise.all([(drawn ??= Promise.all([showChanges(model), showTimeline(model)])), showDifferences(model)]);
    const part = [...byId("overview").children].find(({ id }) => location.hash === `#${id}`);
    left?.focus.focus({ preventScroll: true });
    if (part && (!left || left.hash !== location.hash)) part.scrollIntoView();
    else scrollTo(0, left?.top ?? 0);
    left = null;
  }
  async function route(event) {
    const address = new URLSearchParams(location.hash.slice(1));
    const topic = model.topic.get(parseInt(address.get("topic")));
    if (topic && !byId("overview").hidden)
      left = { top: scrollY, focus: document.activeElement, hash: new URL(event.oldURL).hash };
    byId("overview").hidden = Boolean(topic);
    byId("topic").hidden = !topic;
    document.title = topic ? `#${topic.id} ${topic.title} · ${title}` : title;
    if (topic) {
      scrollTo(0, 0);
      const lookAt = await showTopic(model, topic);
      byId("topic-heading").focus({ preventScroll: true });
      if (address.has("period")) lookAt(address.get("period"));
    } else {
      await showOverview();
    }
    document.body.dataset.view = topic ? `topic-${topic.id}` : "overview";
  }

  history.scrollRestoration = "manual";
  addEventListener("hashchange", route);
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input")) return;
    if (event.key === "Escape" && !byId("topic").hidden) location.hash = "";
    if (event.key === "/" && !byId("overview").hidden) {
      event.preventDefault();
      byId("search").focus();
    }
  });
  await route();
}

start();
