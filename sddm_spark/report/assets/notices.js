// What the page says of itself: its facts, what it left out, and whatever an address asks for that it cannot show.

const ABSENCES = {
  hidden: "is hidden, so this report leaves it out. To bring it back: `sddm topics MODEL --topic ID --unhide`",
  unconfirmed: "is not confirmed, so it has no history. For its first estimates: `sddm topics MODEL --topic ID`",
  "left out": "is not in this file. For its history: `sddm topics MODEL --topic ID`",
};

/** Text of the page's own, in which backticks mark a command. */
const withCode = (prose) => prose.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));

function showFactsOfModel() {
  const { periods, groups, topics, themes, topicCount, axis } = model;
  const style = topics.filter((topic) => topic.style).length;
  const facts = [
    !model.undated &&
      (named(periods[0]).startsWith("period") ? counted(periods.length, "period") : spanName(allTime())),
    counted(sum(axis.sizes), model.unit),
    groups.names.length > 1 && counted(groups.names.length, "group"),
    counted(topicCount - style, "topic") + (themes.length ? ` in ${counted(themes.length, "theme")}` : ""),
    style && `${whole(style)} more of style`,
    model.absent.hidden.length && `${whole(model.absent.hidden.length)} more hidden`,
  ];
  byId("facts").textContent = facts.filter(Boolean).join(" · ");
  fill(byId("notice"), ...withCode(model.notice));
  byId("of-time").hidden = model.undated;
  const cuts = [
    axis.step > 1 && `each step of a small curve averages ${axis.step} periods`,
    hasGroups() && groups.axis.step > axis.step && `each step of a group’s curve averages ${groups.axis.step} periods`,
    topics.length < topicCount && `only ${whole(topics.length)} of the ${whole(topicCount)} topics are included`,
    model.events.length < model.eventCount &&
      `only ${whole(model.events.length)} of the ${whole(model.eventCount)} changes are listed`,
    groups.names.length > Math.max(groups.held.length, 1) &&
      `it holds the ${groups.held.length} largest of ${whole(groups.names.length)} groups`,
  ].filter(Boolean);
  fill(
    byId("left-out"),
    cuts.length && `To keep this file small, ${cuts.join("; ")}. The model’s tables have everything.`,
  );
}

function subjectFault(subject) {
  const kind = view.topic ? "topic" : view.theme && "theme";
  if (!kind || String(subject?.id) === view[kind]) return null;
  if (subject) return [`Topic ${view.topic} is merged into topic ${subject.id}, which is shown in its place.`];
  const cause =
    kind === "topic" && Object.keys(ABSENCES).find((each) => model.absent[each].map(String).includes(view.topic));
  if (!cause) return [`This report has no ${kind} “${view[kind]}”. This is the overview.`];
  return withCode(`Topic ID ${ABSENCES[cause]}`.replaceAll("ID", view.topic));
}

function showFaults(subject) {
  const groups = ["group", ...SIDES].map((field) => view[field]).filter((name) => name && groupNamed(name) < 0);
  const faults = [
    subjectFault(subject),
    !spanOf(view) && [
      `This report has no period from “${view.from ?? "the first"}” to “${view.to ?? "the last"}”, so all are shown.`,
    ],
    view.period && !model.position.has(view.period) && [`This report has no period “${view.period}”.`],
    ...[...new Set(groups)].map((name) => [`This report has no group “${name}”, so that choice is set aside.`]),
  ];
  fill(byId("faults"), ...faults.filter(Boolean).map((parts) => element("p", {}, ...parts)));
}
