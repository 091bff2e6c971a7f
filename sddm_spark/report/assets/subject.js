// The page of one topic or theme: its facts, its share and changes, and its words or its topics over time.

const legendKey = ({ name, colour }) => element("span", { style: `--colour: ${colour}` }, element("bdi", {}, name));

async function showSubject(subject) {
  const [group, [colour]] = [await chosenGroup(), model.colours.series];
  const series = [
    await finestSeries(subject, group ? MUTED : colour),
    ...(group ? [groupSeries(group, subject, colour)] : []),
  ];
  byId("subject-heading").replaceChildren(...nameOf(subject));
  fill(byId("subject-written"), writtenNote(subject.written));
  fill(byId("subject-words"), ...chips(subject.words ?? []));
  showFacts(subject, series);
  byId("share-card").hidden = model.undated;
  byId("share-keys").replaceChildren(...(group ? series.map(legendKey) : []));
  const measure = `Share of the text in each period${model.measured ? ", with its 95% interval" : ""}.`;
  const changes = subject.events.filter(({ at }) => inSpan(at)).sort((a, b) => a.at - b.at);
  const dashes = changes.length > 0 && "Dashes are the averages that the sentences give, over all documents.";
  byId("share-note").textContent = [measure, dashes, greyNote()].filter(Boolean).join(" ");
  const title = `${subject.members ? "The theme " : ""}“${plainTitle(subject)}”${during()}.`;
  showChart(byId("share"), { title, measure, of: subject, series, changes, within: span, height: 300 });
  const outside = subject.events.length - changes.length;
  const isSteady = !subject.events.length && !model.untestable && model.events.length === model.eventCount;
  fill(
    byId("subject-changes"),
    ...changes.map((event) => toldEvent(event, true)),
    outside > 0 && element("li", { class: "note" }, `${counted(outside, "change")} began outside ${spanName()}.`),
    isSteady && element("li", {}, "No change in it passed a test."),
  );
  fill(byId("subject-relations"), ...(subject.members ? [] : relationsOf(subject)));
  byId("closeup-card").hidden = Boolean(subject.members);
  byId("members-card").hidden = !subject.members;
  if (subject.members) await showMembers(subject);
}

function showFacts(subject, series) {
  const { members, merged = [], theme, confirmed = true } = subject;
  const average = (each) =>
    isOnePeriod()
      ? valueAt(each, columnAt(each.axis, span.first))
      : weightsOf(each.axis).some(Boolean)
        ? percent(overallOf(each))
        : "no documents";
  const facts = [
    ...series.map((each, place) => [
      `${isOnePeriod() ? "Share" : "Average share"}${place ? ` in ${each.name}` : ""}${during()}`,
      average(each),
    ]),
    ["Peak of all time", model.periods.length > 1 && subject.peak && short(subject.peak)],
    [`${model.unit === "passage" ? "Passages" : "Documents"} in all`, !members && whole(subject.documents)],
    ["Theme", theme && element("a", leadingTo(opening(theme)), element("bdi", {}, theme.title), ...marksOf(theme))],
    ["Status", !confirmed && "Unconfirmed"],
    ["Label", subject.label !== subject.title && subject.label],
    ["Includes", merged.length > 5 ? counted(merged.length, "merged topic") : merged.map((id) => `#${id}`).join(", ")],
  ];
  const fact = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  byId("subject-facts").replaceChildren(...facts.filter(([, value]) => value).map(fact));
}

async function showMembers(theme) {
  const entries = await timelineEntries();
  const topics = theme.members.map(topicOf).filter(isShown);
  const title = `The topics of “${plainTitle(theme)}”${groupNamed(view.group) < 0 ? "" : `, within ${view.group}`}${during()}`;
  const notes = [!isOnePeriod() && "Each curve is drawn against its own peak.", footnote([theme])];
  showRows(
    byId("members"),
    topics.map((topic) => topicRow(topic, entries.get(topic))),
    { title, headings: rowHeadings(), notes },
  );
}

/** The chart's legend is a row of buttons, which pick out their lines. */
async function showWords(topic) {
  const words = topic.members || model.undated ? { lines: [] } : await unpack(`words-${topic.id}`);
  byId("words-card").hidden = words?.lines.length === 0;
  if (!words) {
    Object.assign(byId("word-keys"), { topic }).replaceChildren();
    byId("words").replaceChildren(
      note("They were left out to keep this file small. In Python, plot_words draws them."),
    );
  }
  if (!words?.lines.length) return;
  const names = words.lines.map(([word]) => word);
  const picked = (view.words ?? "").split(",").filter((word) => names.includes(word));
  const never = words.lines[0][1].map(() => false);
  const axis = { step: words.step, unmeasured: never, doubtful: never, sizes: [] };
  const series = words.lines.map(([name, share], place) => {
    const faded = picked.length > 0 && !picked.includes(name);
    return { name, colour: model.colours.series[place], curve: { share, low: [], high: [] }, axis, faded };
  });
  if (byId("word-keys").topic !== topic) {
    const keys = series.map(({ name, colour }) => keyButton(name, colour, () => pickWord(name)));
    roving(keys);
    Object.assign(byId("word-keys"), { topic }).replaceChildren(...keys);
  }
  [...byId("word-keys").children].forEach((key, place) =>
    key.setAttribute("aria-pressed", picked.includes(names[place])),
  );
  const about = {
    title: `The words of “${plainTitle(topic)}”${during()}.`,
    measure: "Each word’s share of the topic’s words.",
  };
  showChart(byId("words"), { ...about, of: topic, series, within: span, height: 300 });
}

function pickWord(word) {
  const picked = (view.words ?? "").split(",").filter(Boolean);
  const words = picked.includes(word) ? picked.filter((other) => other !== word) : [...picked, word];
  go({ words: words.join(",") }, { replace: true });
}
