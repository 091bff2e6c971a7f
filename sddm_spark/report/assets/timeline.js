// The timeline of all topics, with its search, filter and order.

const ORDERS = {
  peak: (row) => row.shares.indexOf(row.peak),
  birth: (row) => row.shares.findIndex((share) => share > 0),
  size: (row) => -row.shares.reduce((sum, share) => sum + share, 0),
};
let timelineRequests = 0;

/** As `search_terms` in text.py. */
function searchTerms(text) {
  return text.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** As `finds` in text.py. */
function finds(term, word, stemmed) {
  return word.startsWith(term) || (stemmed && word.length > 3 && term.startsWith(word.replace(/i$/, "")));
}

function setUpTimeline(model) {
  const options = model.groups.map((group, index) => new Option(group, index));
  const offered = options.filter((option) => byId(`group-${option.value}`));
  const missing = options.length - offered.length;
  byId("group").append(...offered);
  if (missing) byId("group").append(element("option", { disabled: "" }, `(${whole(missing)} smaller left out)`));
  byId("group-field").hidden = options.length < 2;
  byId("unconfirmed-field").hidden = model.topics.every((topic) => topic.usual);
  for (const id of ["group", "order", "unconfirmed"]) byId(id).addEventListener("change", () => showTimeline(model));
  let typing;
  byId("search").addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => showTimeline(model), 120);
  });
  byId("timeline").addEventListener("keydown", (event) => {
    const row = event.target.closest("li");
    const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    next.firstChild.focus();
  });
}

/** The rows that match the search and appear in the group. `word` is the one found, if the title does not show it. */
function matchingRows(model, shares) {
  const terms = searchTerms(byId("search").value);
  return model.topics.flatMap((topic, index) => {
    const wordFor = (term) => topic.search.find((word) => finds(term, word, model.stemmed));
    const found = terms.map((term) => (term === String(topic.id) ? "" : wordFor(term)));
    if (!shares[index] || found.includes(undefined)) return [];
    const word = found.find((each) => each && !searchTerms(topic.title).includes(each));
    return [{ topic, index, word, shares: shares[index], peak: peakOf(shares[index]) }];
  });
}

/** The model's timeline with only these rows, each shaded against its own peak. */
function timelineOf({ data: [trace], layout }, rows) {
  const z = rows.map(({ shares, peak }) => shares.map((share) => (share === null ? null : share / (peak || 1))));
  const labels = { tickvals: [...rows.keys()], ticktext: rows.map((row) => layout.yaxis.ticktext[row.index]) };
  return {
    data: [{ ...trace, z, customdata: rows.map((row) => row.shares) }],
    layout: { ...layout, yaxis: { ...layout.yaxis, ...labels } },
  };
}

async function showTimeline(model) {
  const request = ++timelineRequests;
  const group = byId("group").value;
  const shares = group ? await unpack(`group-${group}`) : model.timeline.data[0].customdata;
  if (request !== timelineRequests) return;
  const matching = matchingRows(model, shares);
  const order = ORDERS[byId("order").value];
  const rows = matching.filter((row) => row.topic.usual || byId("unconfirmed").checked).sort((a, b) => order(a) - order(b));
  const hidden = matching.length - rows.length;
  byId("found").textContent =
    (rows.length ? counted(rows.length, "topic") : "No topic matches") +
    (group ? ` in ${model.groups[group]}. A blank means that the group has no documents then.` : ".") +
    (model.step > 1 ? ` Each column averages ${model.step} periods.` : "") +
    (hidden ? ` Not shown: ${whole(hidden)} unconfirmed.` : "");
  clear(byId("timeline"));
  if (!rows.length) return;
  const links = rows.map(({ topic, word, peak }) => ({
    name: topicName(topic, word && element("mark", {}, word)),
    value: percent(peak),
    href: `#topic=${topic.id}`,
    title: `${topic.title}: ${topic.words.join(", ")}`,
  }));
  const open = (point) => (location.hash = links[point.pointIndex[0]].href);
  await drawHeatMap(byId("timeline"), timelineOf(model.timeline, rows), links, "own peak", open);
}
