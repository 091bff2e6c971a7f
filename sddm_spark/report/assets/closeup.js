// A topic in one period: the local topics that joined it, and example documents.

/** Show the first close-up, which is the peak's. Returns a function that goes to the one nearest a period's number. */
function setUpCloseups(model, topic, closeups) {
  byId("closeup-card").hidden = !closeups;
  if (!closeups) return () => {};
  const periods = closeups.map((closeup) => closeup.period).sort();
  const select = byId("period");
  select.replaceChildren(...periods.map((period) => new Option(period + (period === topic.peak ? " (peak)" : ""), period)));
  select.value = closeups[0].period;
  select.onchange = () => showCloseup(closeups.find((closeup) => closeup.period === select.value));
  select.onchange();
  byId("closeup-note").textContent =
    periods.length < topic.active ? `This file holds ${periods.length} of the topic’s ${whole(topic.active)} periods.` : "";
  return (position) => {
    const distance = (period) => Math.abs(model.periods.indexOf(period) - position);
    select.value = periods.reduce((best, period) => (distance(period) < distance(best) ? period : best));
    select.onchange();
    byId("closeup-card").scrollIntoView({ behavior: "smooth" });
  };
}

function showCloseup({ period, share, words, local, localCount, examples }) {
  byId("closeup-heading").textContent = `Close-up of ${period}: ${share} of all words`;
  byId("closeup-words").replaceChildren(...chips(words));
  const some = local.length < localCount ? `, the ${local.length} largest of ${whole(localCount)}` : "";
  byId("local-note").textContent = local.length
    ? `The groups’ local topics that joined this one${some}. Highlighted words are not among the top words above.`
    : "No local topic joined this one in this period.";
  byId("local-topics").replaceChildren(...local.map((row) => localTopic(row, words)));
  const none = element("p", { class: "note" }, "None was recorded for this period.");
  byId("examples").replaceChildren(...(examples.length ? examples.map(example) : [none]));
}

function localTopic([group, documents, similarity, words], topicWords) {
  const facts = element("p", { class: "note" }, `${counted(documents, "document")} · similarity ${similarity.toFixed(2)}`);
  const marked = words.map((word) => element("span", topicWords.includes(word) ? {} : { class: "own" }, word));
  return element("li", {}, element("div", {}, element("strong", {}, group), facts), element("p", { class: "words" }, ...marked));
}

function example([id, group, excerpt]) {
  const source = element("figcaption", { class: "note" }, group && element("bdi", {}, group), group && " · ", `document ${id}`);
  return element("figure", {}, excerpt && element("blockquote", { dir: "auto" }, excerpt), source);
}
