// Start-up, and moving between the overview and a topic. The address holds the topic, so links and Back work.

function describe(model) {
  const { periods, groups, topics, topicCount } = model;
  const unconfirmed = topics.filter((topic) => !topic.usual).length;
  const facts = [
    between(periods[0], periods.at(-1)),
    counted(model.documents, "document"),
    counted(periods.length, "period"),
    groups.length > 1 && counted(groups.length, "group"),
    counted(topics.length - unconfirmed, "topic") + (unconfirmed ? `, and ${whole(unconfirmed)} unconfirmed` : ""),
  ];
  byId("facts").textContent = facts.filter(Boolean).join(" · ");

  const uncharted = topics.filter((topic) => !byId(`charts-${topic.id}`)).length;
  const filters = groups.filter((_, index) => byId(`group-${index}`)).length;
  const cuts = [
    model.step > 1 && `each step of a chart averages ${model.step} periods`,
    topics.length < topicCount && `only ${whole(topics.length)} of the ${whole(topicCount)} topics are included`,
    uncharted && `there are no charts for ${counted(uncharted, "small or unconfirmed topic")}`,
    groups.length > 1 && filters < groups.length && `the filter offers the ${filters} largest of ${whole(groups.length)} groups`,
  ].filter(Boolean);
  if (cuts.length) byId("left-out").textContent = `To keep this file small, ${cuts.join("; ")}. The model’s tables have everything.`;
}

async function start() {
  const model = await unpack("summary");
  model.topic = new Map(model.topics.map((topic) => [topic.id, topic]));
  setUpChanges(model);
  setUpTimeline(model);
  describe(model);

  const title = document.title;
  let left = null; // where the reader was in the overview
  let drawn = null;
  async function route() {
    const topic = model.topic.get(Number(location.hash.match(/^#topic=(\d+)$/)?.[1]));
    if (topic && !byId("overview").hidden) left = { top: scrollY, focus: document.activeElement };
    byId("overview").hidden = Boolean(topic);
    byId("topic").hidden = !topic;
    document.title = topic ? `#${topic.id} ${topic.title} · ${title}` : title;
    if (topic) {
      scrollTo(0, 0);
      await showTopic(model, topic);
      byId("topic-heading").focus({ preventScroll: true });
    } else {
      // A hidden chart does not follow the window's size.
      byId("overview").querySelectorAll(".chart").forEach((plot) => Plotly.Plots.resize(plot));
      await (drawn ??= Promise.all([showChanges(model), showTimeline(model)]));
      left?.focus.focus({ preventScroll: true });
      scrollTo(0, left?.top ?? 0);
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
