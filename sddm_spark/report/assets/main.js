// Start-up, and showing a view: each part is drawn again only if the fields that it depends on have changed.

const RANGE = ["from", "to"];
const SUBJECT = ["topic", "theme", ...RANGE];
const PAIR = ["group", "first", "second"];
const OVERVIEW_PARTS = [
  [showChanges, [...RANGE, "style"]],
  [listChanges, [...RANGE, "style", "list"]],
  [showNews, ["style"]],
  [showTimeline, [...RANGE, "style", "group", "search", "order"]],
  [showUnfolded, FIELDS],
  [showDifferences, [...RANGE, "style", ...PAIR]],
  [showMap, ["style"]],
  [() => byId("map").showPick(), ["style", "pick"]],
];
const SUBJECT_PARTS = [
  [showSubject, [...SUBJECT, "group", "style"]],
  [(subject) => subject.members || showCloseup(subject), [...SUBJECT, "period", "group"]],
  [showSubjectGroups, [...SUBJECT, ...PAIR]],
  [showWords, [...SUBJECT, "words"]],
];
const COMMON_PARTS = [
  [showRelations, [...RANGE, "style"]],
  [showContents, FIELDS],
];

const drawnFor = new Map();
let showing = Promise.resolve();
let leftOverview = null; // where the reader was in it

/** Let a subject be found by its key, or a topic by that of one merged into it, and know its theme and its events. */
function linkUp() {
  model.position = new Map(model.periods.map((period, position) => [period, position]));
  model.subject = new Map();
  for (const [kind, subjects] of Object.entries({ topic: model.topics, theme: model.themes })) {
    subjects.forEach((subject, place) => {
      Object.assign(subject, { key: `${kind}-${subject.id}`, place, events: [] });
      for (const id of [subject.id, ...(subject.merged ?? [])]) model.subject.set(`${kind}-${id}`, subject);
    });
  }
  for (const theme of model.themes) for (const id of theme.members) topicOf(id).theme = theme;
  for (const event of model.events) subjectOf(event).events.push(event);
}

function showContents() {
  byId("by-likeness").hidden = model.topics.filter((topic) => topic.disc && isShown(topic)).length < 3;
  byId("news").hidden = !model.alerts.some(({ topic }) => isShown(topicOf(topic)));
  for (const link of byId("contents").children) link.hidden = byId(JSON.parse(link.dataset.to).part).hidden;
}

/** Take the reader to what the view is about, as following a link would. */
function arriveAt(subject) {
  const part = [...byId("overview").children].find(({ id }) => id === view.part);
  if (!subject && !part && leftOverview && byId("faults").hidden) return returnTo(leftOverview);
  const documents = view.topic && view.period && byId("closeup-card");
  const target = byId("faults").hidden && (subject ? documents : part); // a fault is to be read first
  const heading = target ? target.querySelector("h2, h3") : byId(subject ? "subject-heading" : "faults");
  heading.setAttribute("tabindex", -1);
  heading.focus({ preventScroll: true });
  if (target) target.scrollIntoView();
  else scrollTo(0, 0);
}

async function draw(next, { follow, place, leaving }) {
  const wasOverview = !byId("overview").hidden;
  view = next;
  span = spanOf(view) ?? allTime();
  const subject = model.subject.get(view.topic ? `topic-${view.topic}` : `theme-${view.theme}`);
  if (wasOverview && subject) leftOverview = leaving;
  byId("overview").hidden = Boolean(subject);
  byId("subject").hidden = !subject;
  byId("style").checked = Boolean(view.style);
  byId("printed-range").textContent = isAllTime() ? "" : `Only ${spanName()} is shown.`;
  document.body.classList.toggle("one-period", isOnePeriod());
  document.title = [subject && `${numberOf(subject)} ${starred(subject)}`, document.querySelector("h1").textContent]
    .filter(Boolean)
    .join(" · ");
  for (const each of [showSpan, showGroupFields, showFaults]) each(subject);
  for (const [part, fields] of [...(subject ? SUBJECT_PARTS : OVERVIEW_PARTS), ...COMMON_PARTS]) {
    const state = JSON.stringify(fields.map((field) => view[field]));
    if (drawnFor.get(part) !== state) await part(subject);
    drawnFor.set(part, state);
  }
  refreshLinks();
  if (place) returnTo(place);
  else if (follow) arriveAt(subject);
  if (!subject) leftOverview = null;
  Object.assign(document.body.dataset, { view: subject?.key ?? "overview", address: addressOf({}) });
}

/** Views are drawn one after another, since each waits for its data. */
const show = (next, how) => (showing = showing.then(() => draw(next, how)).catch(reportError));

function watchKeys() {
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input[type=search], select")) return;
    if (event.key === "Escape" && !byId("subject").hidden) byId("back").click();
    if (event.key === "/" && !byId("overview").hidden) {
      event.preventDefault();
      byId("search").focus();
    }
  });
}

async function start() {
  model = await unpack("summary");
  linkUp();
  for (const setUp of [setUpSpan, setUpGroups, setUpChanges, setUpNews, setUpTimeline, setUpCloseups, showFactsOfModel])
    setUp();
  const parts = [...byId("overview").children];
  byId("contents").append(
    ...parts.map(({ id, dataset }) => element("a", leadingTo({ ...ELSEWHERE, part: id }), dataset.name)),
  );
  filled(byId("back"), leadingTo(ELSEWHERE), []);
  byId("style").addEventListener("change", ({ target }) => go({ style: target.checked ? "shown" : "" }));
  byId("style-field").hidden = !model.topics.some((topic) => topic.style);
  byId("toolbar").hidden = byId("range").hidden && byId("style-field").hidden;
  watchKeys();
  await watchAddress();
}

start();
