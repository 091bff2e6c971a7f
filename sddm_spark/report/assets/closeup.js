// A topic in one period: the documents that show it, and the local topics that joined it.

function setUpCloseups() {
  byId("period").addEventListener("change", ({ target }) => go({ period: target.value }));
  byId("period-field").hidden = model.periods.length < 2;
}

/** The period that the address asks for. If it asks for none: the peak, or the range's highest that has documents. */
function chosenPeriod(topic, held) {
  if (model.position.has(view.period)) return view.period;
  const shareIn = (period) => topic.curve.share[columnAt(model.axis, model.position.get(period))];
  const periods = held.filter((period) => inSpan(model.position.get(period)));
  if (periods.includes(topic.peak)) return topic.peak;
  return periods.sort((a, b) => shareIn(b) - shareIn(a))[0] ?? model.periods[span.last];
}

/** Why a period has no documents here, and links to the nearest that have. */
function noDocuments(topic, period, held, closeups) {
  const when = model.undated ? "" : ` from ${named(period)}`;
  const isLeftOut = !closeups || closeups.quoted.includes(model.position.get(period));
  const cause = isLeftOut
    ? `Any documents${when} were left out to keep this file small. The model’s evidence table has them.`
    : `The model quotes no document${when} on this topic.`;
  const nearest = [held.findLast((other) => other < period), held.find((other) => other > period)].filter(Boolean);
  const links = nearest.flatMap((other, place) => [
    place ? " and " : " The nearest are from ",
    element("a", leadingTo({ period: other }), named(other)),
  ]);
  return element("p", { id: "no-documents" }, cause, ...links, links.length > 0 && ".");
}

async function showCloseup(topic) {
  const closeups = await unpack(`closeups-${topic.id}`);
  const byPeriod = new Map(closeups?.held.map((closeup) => [closeup.period, closeup]));
  const held = [...byPeriod.keys()].filter((period) => byPeriod.get(period).documents.length).sort();
  const period = chosenPeriod(topic, held);
  const listed = model.periods.filter((each, position) => inSpan(position) || each === period);
  const remark = (each) => (!byPeriod.get(each)?.documents.length ? " (none)" : each === topic.peak ? " (peak)" : "");
  byId("period").replaceChildren(...listed.map((each) => new Option(short(each) + remark(each), each)));
  byId("period").value = period;

  const { share, words = [], documents = [], local = [], counts = [0, 0] } = byPeriod.get(period) ?? {};
  byId("closeup-heading").textContent = model.undated
    ? "Documents"
    : `Documents from ${named(period)}${share ? `, when it took ${share} of the text` : ""}`;
  byId("closeup-note").textContent = [
    documents.length > 0 && `Those that are most clearly about it${view.group ? ", of all groups" : ""}.`,
    documents.length < counts[0] && `This file has room for ${documents.length} of the model’s ${counts[0]}.`,
  ]
    .filter(Boolean)
    .join(" ");
  const quoted = documents.map((each) => quotation(each, [...topic.words, ...words]));
  byId("examples").replaceChildren(...(quoted.length ? quoted : [noDocuments(topic, period, held, closeups)]));
  byId("local").hidden = !words.length || (model.undated && !hasGroups());
  byId("closeup-words").replaceChildren(...chips(words));
  const some = local.length < counts[1] ? `, the ${local.length} largest of ${whole(counts[1])}` : "";
  byId("local-note").textContent = local.length
    ? `The groups’ local topics that joined this one${some}. Highlighted words are not among the top words above.`
    : counts[1]
      ? "The groups’ local topics were left out to keep this file small."
      : "No local topic joined this one in this period.";
  byId("local-topics").replaceChildren(...local.map((each) => localTopic(each, words)));
}

function localTopic([group, documents, similarity, words], topicWords) {
  const facts = note(`${counted(documents, "document")} · similarity ${similarity.toFixed(2)}`);
  const marked = words.map((word) => element("span", topicWords.includes(word) ? {} : { class: "own" }, word));
  return element(
    "li",
    {},
    element("div", {}, element("strong", {}, group), facts),
    element("p", { class: "words" }, ...marked),
  );
}
