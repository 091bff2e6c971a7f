// What changed in the reader's range: a card for each of the changes that matter most, and a list of them all.

const LEADING = 6;
const CARD = { height: 190, paperWidth: 310 };
const CONTEXT = 4; // periods that a card shows at least, up to its change

const subjectOf = (change) => model.subject.get(change.of);
const eventsInView = () => model.events.filter((event) => inSpan(event.at) && isShown(topicOf(event.topic)));

/** One for a subject or a story, and none with a caveat. As `leading_changes` in changes.py. */
function leadingChanges(events) {
  const leading = [];
  for (const event of events) {
    const isTold = leading.some(({ of, story }) => of === event.of || (story !== null && story === event.story));
    if (leading.length < LEADING && !event.caveat && !isTold) leading.push(event);
  }
  return leading.map((event) => (event.paired?.needs.every(inSpan) ? { ...event.paired, isNew: event.isNew } : event));
}

function nothingChanged() {
  const isUntested =
    span.first === allTime().last ? " A last period that is thin or unfinished is not tested yet." : "";
  const when = isAllTime() ? (model.notice ? " in the measured periods" : "") : ` in ${spanName()}`;
  if (model.events.length < model.eventCount) return `None of the changes that this file holds began${when}.`;
  return model.untestable || `Nothing changed${when}: no subject moved by more than chance explains.${isUntested}`;
}

async function showChanges() {
  const events = eventsInView();
  const changes = leadingChanges(events);
  const began = isAllTime() ? "" : ` that began in ${spanName()}`;
  byId("changes-note").textContent = changes.length
    ? `${counted(events.length, "change")}${began} passed a test${events.length > changes.length ? "; these matter most" : ""}. ` +
      "Bands are 95% intervals, dashes the averages compared, and yellow when it changed."
    : "";
  byId("more-changes").hidden = events.length === changes.length;
  byId("more-changes").firstChild.textContent = `All ${counted(events.length, "change")}`;
  const cards = await Promise.all(changes.map(changeCard));
  const nothing = events.length
    ? "Each change that passed a test has a caveat. They are in the list below."
    : nothingChanged();
  byId("changes").replaceChildren(
    ...(cards.length ? cards.map(({ card }) => card) : [element("p", { id: "nothing", class: "card" }, nothing)]),
  );
  byId("changes-note").append(" ", cards.map(({ chart }) => bandNote(chart)).find(Boolean) ?? "");
  for (const { card, chart } of cards) showChart(card.querySelector(".chart"), chart);
}

async function changeCard(change) {
  const [subject, topic, colour] = [subjectOf(change), topicOf(change.topic), model.colours.kinds[change.kind]];
  const words = [...change.words, ...topic.words];
  const closeup = (await unpack(`closeups-${topic.id}`))?.held.find(({ period }) => period === change.evidence);
  const quoted = mostTelling(closeup?.documents ?? [], words);
  const within = { first: Math.max(Math.min(span.first, change.at - 1, span.last - CONTEXT + 1), 0), last: span.last };
  const reachesOut = change.levels.some(([first, last]) => first < within.first || last > within.last);
  const outside = reachesOut && "Its figures take in periods that are outside this chart.";
  const told = [change.predicate, span.last === allTime().last && change.sequel].filter(Boolean).join(" ");
  const the = subject.members ? "The theme " : "";
  const name = element("a", leadingTo(opening(subject)), element("bdi", {}, `“${subject.title}”`));
  const card = element(
    "article",
    { class: "card change", "data-of": change.of },
    element(
      "p",
      { class: "kicker" },
      kindBadge(change),
      change.when,
      newTag(change),
      ...marksOf(subject),
      idOf(subject),
    ),
    element("h3", {}, the, name, ` ${told}`),
    element("div", { class: "chart" }),
    element(
      "div",
      {},
      writtenNote(model.stories[change.story], true),
      note([change.details, outside].filter(Boolean).join(" ")),
      companionList(change),
    ),
    element("div", {}, quoted?.[2] && quotation(quoted, words), evidenceLink(change)),
  );
  const about = {
    title: `${the}“${starred(subject)}” ${told}`,
    measure: "Share of all the text in each period.",
    notes: [outside],
  };
  const series = [await finestSeries(subject, colour)];
  return { card, chart: { ...about, ...CARD, of: subject, series, within, changes: [change], shaded: true } };
}

const kindBadge = ({ kind }) =>
  element("span", { class: "kind", style: `--colour: ${model.colours.kinds[kind]}` }, kind);
const newTag = ({ isNew }) => isNew && tag("new", "The last run raised an alert of it");

/** The other topics of a change's story. */
function companionList({ companions }) {
  const links = companions
    .map(topicOf)
    .filter(Boolean)
    .map((topic) => element("li", {}, linkTo(topic)));
  return (
    links.length > 0 &&
    element("details", { class: "story" }, element("summary", {}, "The rest of the story"), element("ul", {}, ...links))
  );
}

function evidenceLink({ topic, evidence }) {
  const attributes = evidence && { class: "evidence", ...leadingTo(opening(topicOf(topic), evidence)) };
  return evidence && element("a", attributes, `Documents from ${named(evidence)} →`);
}

/** An event as an item of a list. Beside its subject's chart, it is told of "It". */
function toldEvent(event, isBesideChart = false) {
  const told = [event.predicate, !isBesideChart && event.sequel].filter(Boolean).join(" ");
  const sentence = element("p", {}, isBesideChart ? "It" : linkTo(subjectOf(event)), ` ${told}`, newTag(event));
  const caveat = event.caveat && element("p", { class: "caveat" }, element("strong", {}, "Caveat: "), event.caveat);
  const more = [writtenNote(model.stories[event.story], true), note(`${event.details} `, evidenceLink(event))];
  const body = element("div", {}, sentence, caveat, ...more, isBesideChart && companionList(event));
  return element("li", { class: "event" }, kindBadge(event), body);
}

function setUpChanges() {
  byId("what-changed").hidden = model.undated;
  byId("more-changes").addEventListener("toggle", ({ target }) => {
    if (target.open !== Boolean(view.list)) go({ list: target.open ? "all" : "" }, { replace: true });
  });
}

function listChanges() {
  byId("more-changes").open = Boolean(view.list);
  byId("all-changes").replaceChildren(...(view.list ? eventsInView() : []).map((event) => toldEvent(event)));
}
