// A topic in one period: the documents that show it, and the local topics that joined it.

/** Show the close-up nearest the peak. Returns a function that goes to the one nearest a period. */
function setUpCloseups(model, topic, closeups) {
  byId("closeup-card").hidden = !closeups;
  if (!closeups) return () => {};
  const periods = closeups.held.map((closeup) => closeup.period).sort();
  const select = byId("period");
  select.replaceChildren(
    ...periods.map((period) => new Option(period + (period === topic.peak ? " (peak)" : ""), period)),
  );
  select.onchange = () =>
    showCloseup(
      topic,
      closeups.held.find((closeup) => closeup.period === select.value),
    );
  const choose = (wanted) => {
    const distance = (period) => Math.abs(model.periods.indexOf(period) - model.periods.indexOf(wanted));
    select.value = periods.reduce((best, period) => (distance(period) < distance(best) ? period : best));
    select.onchange();
  };
  choose(topic.peak);
  byId("closeup-note").textContent =
    periods.length < closeups.count
      ? `This file holds ${periods.length} of the topic’s ${whole(closeups.count)} periods.`
      : "";
  return (period) => {
    choose(period);
    byId("closeup-card").scrollIntoView();
  };
}

function showCloseup(topic, { period, share, words, local, localCount, documents }) {
  byId("closeup-heading").textContent =
    `Documents from ${named(period)}${share ? `, when it took ${share} of the text` : ""}`;
  const quoted = documents.map((each) => quotation(each, [...topic.words, ...words]));
  byId("examples").replaceChildren(...(quoted.length ? quoted : [note("None was recorded for this period.")]));
  byId("local").hidden = !words.length;
  byId("closeup-words").replaceChildren(...chips(words));
  const some = local.length < localCount ? `, the ${local.length} largest of ${whole(localCount)}` : "";
  byId("local-note").textContent = local.length
    ? `The groups’ local topics that joined this one${some}. Highlighted words are not among the top words above.`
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
