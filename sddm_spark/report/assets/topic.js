// One topic: its facts, its share and changes, and its documents, groups and words over time.

/** Returns a function that goes to the documents nearest a period. */
async function showTopic(model, topic) {
  const [charts, closeups] = await Promise.all([unpack(`charts-${topic.id}`), unpack(`closeups-${topic.id}`)]);
  byId("topic-heading").replaceChildren(...topicName(topic));
  byId("topic-words").replaceChildren(...chips(topic.words));
  showFacts(model, topic);
  byId("topic-charts").hidden = !charts;
  byId("topic-missing").hidden = Boolean(charts);
  byId("topic-missing").textContent =
    `This topic’s charts were left out to keep the file small. To see its history, run: sddm topics MODEL --topic ${topic.id}`;
  if (!charts) return () => {};
  showTopicChanges(model, topic);
  showTopicRelations(model, topic);
  const lookAt = setUpCloseups(model, topic, closeups);
  for (const id of ["share", "words"]) clear(byId(id));
  byId("share").ariaLabel = `Chart of the topic’s share over time, highest in ${topic.peak}`;
  byId("share-note").textContent =
    `The topic’s part of all the text in each period${model.measured ? ", with its 95% interval" : ""}.` +
    greyNote(model);
  const drawn = draw(byId("share"), withoutLegend(charts.share), (point) => lookAt(periodAt(model, point)));
  await Promise.all([drawn, showWords(charts), showTopicGroups(model, topic)]);
  return lookAt;
}

function showFacts(model, topic) {
  const facts = {
    "Overall share": percent(topic.overall),
    Peak: topic.peak,
    [model.unit === "passage" ? "Passages" : "Documents"]: whole(topic.documents),
    Theme: topic.theme?.title,
    Status: topic.confirmed ? "" : "Unconfirmed",
    Label: topic.label === topic.title ? "" : topic.label,
    Includes:
      topic.merged.length > 5
        ? counted(topic.merged.length, "merged topic")
        : topic.merged.map((id) => `#${id}`).join(", "),
  };
  const fact = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  byId("topic-facts").replaceChildren(
    ...Object.entries(facts)
      .filter(([, value]) => value)
      .map(fact),
  );
}

function showTopicChanges(model, topic) {
  const events = model.events
    .filter((event) => event.topic === topic.id)
    .sort((a, b) => (a.period < b.period ? -1 : 1));
  const steady =
    model.measured && model.events.length === model.eventCount && element("li", {}, "No change in it passed a test.");
  byId("topic-changes").replaceChildren(
    ...(events.length ? events.map((event) => toldEvent(model, event, "It")) : [steady || ""]),
  );
}

/** The chart's legend is a row of buttons, which the keyboard can reach and a narrow screen can wrap. */
async function showWords({ words, wordNames }) {
  byId("words-card").hidden = !words;
  if (!words) return;
  const keys = words.data.map((trace, index) =>
    element(
      "button",
      { type: "button", "aria-pressed": "false", style: `--colour: ${trace.line.color}` },
      wordNames[index],
    ),
  );
  byId("word-keys").replaceChildren(...keys);
  byId("words").ariaLabel = `Chart of the probabilities of ${wordNames.join(", ")}`;
  const data = words.data.map((trace) => ({ ...trace })); // picking words must not last to the next visit
  const plot = await draw(byId("words"), withoutLegend({ data, layout: words.layout }));
  for (const key of keys) {
    key.addEventListener("click", () => {
      key.ariaPressed = String(key.ariaPressed !== "true");
      const picked = keys.map((each) => each.ariaPressed === "true");
      Plotly.restyle(plot, { opacity: picked.map((is) => (is || !picked.includes(true) ? 1 : 0.12)) });
    });
  }
}
