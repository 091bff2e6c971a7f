// What is new since the run before the last: its alerts, and under them those of earlier runs.

const isOfLastRun = ({ run }) => run === model.periods.at(-1);

function setUpNews() {
  for (const { event } of model.alerts.filter(isOfLastRun)) if (event !== null) model.events[event].isNew = true;
}

/** Later periods may have moved its event or taken it back, so it is quoted as it was raised. */
function pastAlert({ run, topic, sentence, event }) {
  const standing = event === null && "It is not among the present changes. ";
  const body = element("div", {}, element("p", {}, sentence), note(standing, linkTo(topicOf(topic))));
  return element("li", { class: "event" }, element("span", { class: "note" }, short(run)), body);
}

function showNews() {
  const alerts = model.alerts.filter(({ topic }) => isShown(topicOf(topic)));
  const [last, earlier] = [true, false].map((is) => alerts.filter((alert) => isOfLastRun(alert) === is));
  byId("news-note").textContent =
    `The run that added ${named(model.periods.at(-1))} raised ${last.length ? counted(last.length, "alert") : "no alert"}.`;
  fill(
    byId("new-alerts"),
    ...last.map((alert) => (alert.event === null ? pastAlert(alert) : toldEvent(model.events[alert.event]))),
  );
  byId("earlier-alerts").hidden = !earlier.length;
  byId("earlier-alerts").firstChild.textContent = `${counted(earlier.length, "earlier alert")}, as raised then`;
  byId("earlier-alerts").lastChild.replaceChildren(...earlier.map(pastAlert));
}
