// One topic: its facts, and its share, words and groups over time.

async function showTopic(model, topic) {
  const [charts, closeups] = await Promise.all([unpack(`charts-${topic.id}`), unpack(`closeups-${topic.id}`)]);
  byId("topic-heading").replaceChildren(...topicName(topic));
  byId("topic-words").replaceChildren(...chips(topic.words));
  showFacts(model, topic);
  byId("topic-charts").hidden = !charts;
  byId("topic-missing").hidden = Boolean(charts);
  byId("topic-missing").textContent =
    `This topic’s charts were left out to keep the file small. To see its trajectory, run: sddm topics MODEL --topic ${topic.id}`;
  if (!charts) return;
  const lookAt = setUpCloseups(model, topic, closeups);
  const onClick = (point) => lookAt(charts.share.data[0].x.indexOf(point.x) * model.step);
  for (const id of ["share", "words", "groups"]) clear(byId(id));
  byId("share").ariaLabel = `Chart of the topic’s share in ${between(topic.first, topic.last)}, highest in ${topic.peak}`;
  await Promise.all([draw(byId("share"), charts.share, onClick), showWords(charts), showGroups(model, charts, onClick)]);
}

function showFacts(model, topic) {
  const facts = {
    "First seen": topic.first,
    "Last seen": topic.last,
    Peak: topic.peak,
    Active: `${whole(topic.active)} of ${counted(model.periods.length, "period")}`,
    Documents: whole(topic.documents),
    Status: topic.confirmed ? "" : "Unconfirmed",
    Label: topic.label === topic.title ? "" : topic.label,
  };
  const fact = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  byId("topic-facts").replaceChildren(...Object.entries(facts).filter(([, value]) => value).map(fact));
}

/** The chart's legend is a row of buttons, which the keyboard can reach and a narrow screen can wrap. */
async function showWords({ words, wordNames }) {
  const keys = words.data.map((trace, index) =>
    element("button", { type: "button", "aria-pressed": "false", style: `--colour: ${trace.line.color}` }, wordNames[index]),
  );
  byId("word-keys").replaceChildren(...keys);
  byId("words").ariaLabel = `Chart of the probabilities of ${wordNames.join(", ")}`;
  const plot = await draw(byId("words"), { data: words.data, layout: { ...words.layout, showlegend: false } });
  for (const key of keys) {
    key.addEventListener("click", () => {
      key.ariaPressed = String(key.ariaPressed !== "true");
      const picked = keys.map((each) => each.ariaPressed === "true");
      Plotly.restyle(plot, { opacity: picked.map((is) => (is || !picked.includes(true) ? 1 : 0.12)) });
    });
  }
}

async function showGroups(model, { groups, groupNames }, onClick) {
  byId("groups-card").hidden = !groups;
  if (!groups) return;
  const [{ z, zmax }] = groups.data;
  const some = groupNames.length < model.groups.length;
  byId("groups-note").textContent =
    "The topic’s part of each group’s words. A blank means that the group has no documents then." +
    (some ? ` These are the ${groupNames.length} of ${whole(model.groups.length)} groups that gave it the most.` : "");
  const rows = groupNames.map((group, row) => ({ name: [group], value: percent(peakOf(z[row])), title: group }));
  await drawHeatMap(byId("groups"), groups, rows, percent(zmax), onClick);
}
