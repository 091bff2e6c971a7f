// The map of the topics: a disc for each, coloured by its theme.

const MAP = { width: 1160, height: 760, margin: 50 }; // stretching the square keeps its discs apart
const MAP_TYPE = { size: 12.5, letter: 6.6, line: 14 };

/** Neighbours in the list get far-apart hues, by the golden angle. */
const themeColour = (place) => `hsl(${(210 + 137.5 * place) % 360}, 55%, ${place % 2 ? 52 : 42}%)`;

/** As many of a title's terms as fit the disc, or else the first. Nothing if that would cover a label. */
function discLabel(title, [x, y, radius], taken) {
  const terms = title.split(", ").map((term) => term.match(/\S.{0,13}(?= |$)|\S{1,20}/gu)?.slice(0, 3) ?? []);
  for (let count = Math.min(terms.length, 3, Math.max(1, Math.floor(radius / 9))); count > 0; count--) {
    const lines = terms.slice(0, count).flat();
    const box = {
      x,
      y,
      width: MAP_TYPE.letter * peakOf(lines.map((line) => line.length)),
      height: MAP_TYPE.line * lines.length,
    };
    const covers = (other) =>
      2 * Math.abs(x - other.x) < box.width + other.width + 6 && 2 * Math.abs(y - other.y) < box.height + other.height;
    if (taken.some(covers)) continue;
    taken.push(box);
    const line = (text, index) => shape("tspan", { x, y: y + MAP_TYPE.line * (index - lines.length / 2 + 0.8) }, text);
    return shape("text", { "font-size": MAP_TYPE.size, "text-anchor": "middle", fill: INK }, ...lines.map(line));
  }
  return null;
}

const colourOf = (theme) =>
  theme || !model.themes.length ? themeColour(Math.max(model.themes.indexOf(theme), 0)) : MUTED;
const placeOf = ({ disc: [x, y, radius] }) => [MAP.margin + x * MAP.width, 10 + y * MAP.height, radius * MAP.height];

/** The discs, each of which `wrap` may make a link, and then their labels. Those outside a picked theme are dim. */
function mapDrawing(topics, wrap = (_, disc) => disc) {
  const taken = [];
  const discs = topics.map((topic) => {
    const [[cx, cy, r], colour] = [placeOf(topic), colourOf(topic.theme)];
    return wrap(topic, shape("circle", { cx, cy, r, fill: colour, "fill-opacity": 0.28, stroke: colour }));
  });
  const labels = topics.map((topic) => discLabel(starred(topic), placeOf(topic), taken));
  const dim = (theme) =>
    topics.forEach((topic, index) => {
      for (const part of [discs[index], labels[index]])
        part?.setAttribute("opacity", theme && topic.theme !== theme ? 0.15 : 1);
    });
  dim(pickedTheme());
  const [width, height] = [MAP.width + 2 * MAP.margin, MAP.height + 20];
  return { svg: shape("svg", { viewBox: `0 0 ${width} ${height}` }, ...discs, ...labels), width, height, discs, dim };
}

const pickedTheme = () => model.subject.get(`theme-${view.pick}`);

/** The nearest disc that lies more that way than any other. */
function neighbour(topics, from, [right, down]) {
  const [x, y] = placeOf(from);
  const distances = topics.map(placeOf).map(([toX, toY]) => {
    const [along, across] = [(toX - x) * right + (toY - y) * down, Math.abs((toX - x) * down + (toY - y) * right)];
    return along > 0 ? along + 2 * across : Infinity;
  });
  const nearest = Math.min(...distances);
  return nearest < Infinity ? distances.indexOf(nearest) : -1;
}

function showMap() {
  const topics = model.topics.filter((topic) => topic.disc && isShown(topic)).sort((a, b) => b.disc[2] - a.disc[2]);
  const linked = (topic, disc) => shape("a", leadingTo(opening(topic)), shape("title", {}, plainTitle(topic)), disc);
  const { svg, discs, dim } = mapDrawing(topics, linked);
  roving(discs, (disc, way) => discs[neighbour(topics, topics[discs.indexOf(disc)], way)]);
  const keys = model.themes.map((theme) => {
    const key = keyButton(starred(theme), colourOf(theme), () =>
      go({ pick: theme === pickedTheme() ? "" : theme.id }, { replace: true }),
    );
    key.addEventListener("pointerenter", ({ pointerType }) => pointerType === "mouse" && dim(theme));
    key.addEventListener("pointerleave", () => dim(pickedTheme()));
    return key;
  });
  roving(keys);
  byId("map").replaceChildren(svg);
  byId("map-keys").replaceChildren(...keys);
  byId("map").showPick = () => {
    dim(pickedTheme());
    keys.forEach((key, place) => key.setAttribute("aria-pressed", model.themes[place] === pickedTheme()));
  };
  const notes = [footnote([...topics, ...model.themes])];
  const sheet = () => ({
    title: "Map of the topics",
    notes: ["Topics that use like words lie close together. A disc’s area is its topic’s whole size.", ...notes],
    keys: model.themes.map((theme) => ({ name: starred(theme), colour: colourOf(theme), kind: "band" })),
    drawing: mapDrawing(topics),
    table: [
      ["topic_id", "topic", "theme", "documents", "x", "y", "radius"],
      ...topics.map((each) => [
        each.id,
        plainTitle(each),
        each.theme && plainTitle(each.theme),
        each.documents,
        ...each.disc,
      ]),
    ],
  });
  byId("map-foot").replaceChildren(note(...notes), saveButtons("the map", sheet));
}
