// What changed: a card for each of the changes that matter most, and a list of them all.

function setUpChanges(model) {
  byId("since").append(...model.leading.map(({ name }, index) => new Option(name, index)));
  byId("since-field").hidden = model.leading.length < 2 || !model.eventCount;
  byId("since").addEventListener("change", () => showChanges(model));
  byId("more-changes").addEventListener("toggle", () => listChanges(model));
}

const eventsSince = (model) => model.events.filter(({ period }) => period >= model.leading[byId("since").value].since);

function showChanges(model) {
  const { changes, nothing, since } = model.leading[byId("since").value];
  const count = since ? eventsSince(model).length : model.eventCount;
  const more = count > changes.length;
  byId("changes-note").textContent = changes.length
    ? `${counted(count, "change")} passed a test${more ? "; these matter most" : ""}. ` +
      "Bands are 95% intervals, dashes the averages compared, and yellow the possible dates."
    : "";
  byId("more-changes").hidden = !more;
  byId("more-changes").firstChild.textContent = `All ${counted(count, "change")}`;
  listChanges(model);
  clear(byId("changes"));
  if (!changes.length) byId("changes").append(element("p", { id: "nothing", class: "card" }, nothing));
  const boxes = changes.map((change) => byId("changes").appendChild(changeCard(model, change)).querySelector(".curve"));
  return Promise.all(boxes.map((box, index) => drawChange(model, box, changes[index])));
}

function drawChange(model, box, { figure, topic }) {
  const layout = { ...figure.layout, margin: { l: 40, r: 8, t: 10, b: 26 } };
  const open = (point) => (location.hash = topicAddress(topic, periodAt(model, point)));
  return draw(box, { data: figure.data, layout }, open);
}

/** The first period of the column that a point of a chart is in. */
const periodAt = (model, point) => model.periods[model.axis.labels.indexOf(point.x) * model.axis.step];

function changeCard(model, change) {
  const topic = model.topic.get(change.topic);
  const name = element("a", { href: topicAddress(topic.id) }, element("bdi", {}, `“${topic.title}”`));
  return element(
    "article",
    { class: "card change", style: `--colour: ${model.colours.kinds[change.kind]}`, "data-topic": topic.id },
    element(
      "p",
      { class: "kicker" },
      kindBadge(model, change),
      change.when,
      element("span", { class: "id" }, `#${topic.id}`),
    ),
    element("h3", {}, name, ` ${change.predicate}`),
    element("div", { class: "curve" }),
    note(change.details),
    element(
      "div",
      {},
      change.quote?.[2] && quotation(change.quote, [...change.words, ...topic.words]),
      evidenceLink(change),
    ),
  );
}

const kindBadge = (model, { kind }) =>
  element("span", { class: "kind", style: `--colour: ${model.colours.kinds[kind]}` }, kind);

function evidenceLink({ topic, evidence }) {
  return (
    evidence &&
    element("a", { class: "evidence", href: topicAddress(topic, evidence) }, `Documents from ${named(evidence)} →`)
  );
}

/** An event as an item of a list. `subject` is what its sentence calls the topic. */
function toldEvent(model, event, subject) {
  const sentence = element("p", {}, subject, ` ${event.predicate}`);
  const text = element("div", {}, sentence, note(`${event.details} `, evidenceLink(event)));
  return element("li", { class: "event" }, kindBadge(model, event), text);
}

function listChanges(model) {
  const events = byId("more-changes").open ? eventsSince(model) : [];
  byId("all-changes").replaceChildren(
    ...events.map((event) => toldEvent(model, event, topicLink(model.topic.get(event.topic)))),
  );
}
