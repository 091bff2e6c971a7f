// Guides, lineage and likely merges.

/** A sentence in pieces, of which the numbers are topics. */
const descentItem = (phrases) =>
  element("li", {}, ...phrases.map((part) => (typeof part === "number" ? linkTo(topicOf(part)) : part)));

function mergeItem({ topic, into, words }) {
  const [first, second] = [topic, into].map((id) => linkTo(topicOf(id)));
  const command = element("code", {}, `sddm topics MODEL --topic ${topic} --merge-into ${into}`);
  const reason = words.length > 0 && `Both use ${words.join(", ")}. `;
  return element("li", {}, first, " may be the same as ", second, ".", note(reason, command));
}

function guideItem({ name, terms, found, topic: id }) {
  const topic = topicOf(id);
  const outcome = !found
    ? "matches nothing, and has no share"
    : topic
      ? `takes ${percent(overallOf({ curve: topic.curve, axis: model.axis }))} of the text${during()}`
      : "is not shown";
  const title = element(topic ? "a" : "strong", topic ? leadingTo(opening(topic)) : {}, element("bdi", {}, name));
  return element("li", { class: found ? "" : "unmatched" }, title, ` ${outcome}.`, note(terms.join(", ")));
}

function showRelations() {
  const areShown = (ids) => ids.every((id) => typeof id !== "number" || isShown(topicOf(id)));
  const lists = {
    guides: model.guides.map(guideItem),
    lineage: model.lineage.filter(areShown).map(descentItem),
    merges: model.merges.filter(({ topic, into }) => areShown([topic, into])).map(mergeItem),
  };
  for (const [kind, items] of Object.entries(lists)) {
    byId(kind).replaceChildren(...items);
    byId(`${kind}-card`).hidden = !items.length;
  }
  byId("related").hidden = !Object.values(lists).flat().length;
}

const relationsOf = ({ id }) => [
  ...model.lineage.filter((phrases) => phrases.includes(id)).map(descentItem),
  ...model.merges.filter(({ topic, into }) => [topic, into].includes(id)).map(mergeItem),
];
