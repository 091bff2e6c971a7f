// What changed: a card for each kind of change.

const KIND_NOTES = {
  born: "first seen in this time",
  rising: "a larger share than before",
  fading: "a smaller share, or none",
  returning: "back after an absence",
};

function setUpChanges(model) {
  byId("span").append(...model.comparisons.map(({ name }, index) => new Option(name, index)));
  byId("span").value = model.usualComparison;
  byId("span-field").hidden = model.comparisons.length < 2;
  byId("span").addEventListener("change", () => showChanges(model));
}

function showChanges(model) {
  const { compared, kinds } = model.comparisons[byId("span").value];
  const young = model.periods.length < 2;
  byId("compared").textContent = young ? `${compared}.` : `${compared}. Outlines show all periods, with the latest shaded.`;
  clear(byId("changes"));
  return Promise.all(young ? [] : Object.entries(kinds).map(([kind, found]) => showKind(model, kind, found)));
}

async function showKind(model, kind, { rows, figure }) {
  const note = element("span", {}, rows.length ? `${counted(rows.length, "topic")}: ${KIND_NOTES[kind]}` : "");
  const heading = element("h3", {}, kind[0].toUpperCase() + kind.slice(1), " ", note);
  const card = byId("changes").appendChild(element("section", { class: `card ${kind}` }, heading));
  if (!rows.length) return card.append(element("p", { class: "note" }, "None in this time."));
  const links = rows.map(({ id, summary }) => ({
    name: [...topicName(model.topic.get(id)), " ", element("small", {}, summary)],
    href: `#topic=${id}`,
    title: model.topic.get(id).words.join(", "),
  }));
  const drawn = drawRows(card, figure, links.slice(0, figure.data.length));
  const rest = links.slice(figure.data.length).map(({ name, href }) => element("li", {}, element("a", { href }, ...name)));
  if (rest.length) card.append(element("details", {}, element("summary", {}, `${rest.length} more`), element("ol", {}, ...rest)));
  await drawn;
}
