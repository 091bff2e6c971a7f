// Guides, lineage and likely merges.

/** A sentence in pieces, of which the numbers are topics. */
function descentItem(model, phrases) {
  return element(
    "li",
    {},
    ...phrases.map((part) => (typeof part === "number" ? topicLink(model.topic.get(part)) : part)),
  );
}

function mergeItem(model, { topic, into, words }) {
  const [first, second] = [topic, into].map((id) => topicLink(model.topic.get(id)));
  const command = element("code", {}, `sddm topics MODEL --topic ${topic} --merge-into ${into}`);
  const reason = words.length > 0 && `Both use ${words.join(", ")}. `;
  return element("li", {}, first, " may be the same as ", second, ".", note(reason, command));
}

function guideItem(model, { name, terms, found, topic: id }) {
  const topic = model.topic.get(id);
  const outcome = !found
    ? "matches nothing, and has no share"
    : topic
      ? `takes ${percent(topic.overall)} of the text`
      : "is not shown";
  const title = element(topic ? "a" : "strong", topic ? { href: topicAddress(id) } : {}, element("bdi", {}, name));
  return element("li", { class: found ? "" : "unmatched" }, title, ` ${outcome}.`, note(terms.join(", ")));
}

function showRelations(model) {
  const itemOf = { guides: guideItem, lineage: descentItem, merges: mergeItem };
  for (const [kind, item] of Object.entries(itemOf)) {
    byId(kind).replaceChildren(...model[kind].map((each) => item(model, each)));
    byId(`${kind}-card`).hidden = !model[kind].length;
  }
  byId("related").hidden = !Object.keys(itemOf).some((kind) => model[kind].length);
}

function showTopicRelations(model, { id }) {
  byId("topic-relations").replaceChildren(
    ...model.lineage.filter((phrases) => phrases.includes(id)).map((phrases) => descentItem(model, phrases)),
    ...model.merges.filter(({ topic, into }) => [topic, into].includes(id)).map((merge) => mergeItem(model, merge)),
  );
}
