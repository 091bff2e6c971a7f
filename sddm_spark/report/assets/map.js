// The map of the topics: a disc for each, coloured by its theme.

const MAP_SIZE = 1000;
const MAP_LETTER = 0.56; // the usual width of a letter, in ems
const MAP_TYPE = { least: 13, most: 22 };

/** Neighbours in the list get far-apart hues, by the golden angle. */
const themeColour = (place) => `hsl(${(210 + 137.5 * place) % 360} 55% ${place % 2 ? 52 : 42}%)`;

/** The first term of a title, a word to a line, in the largest type that fits the disc; nothing if none does. */
function discLabel(title, x, y, radius) {
  const lines = title.split(", ")[0].split(" ").slice(0, 3);
  const width = MAP_LETTER * peakOf(lines.map((line) => line.length));
  const size = Math.min(MAP_TYPE.most, (2.2 * radius) / Math.hypot(width, lines.length));
  const line = (text, index) => shape("tspan", { x, y: y + size * (index - lines.length / 2 + 0.85) }, text);
  return size >= MAP_TYPE.least && shape("text", { "font-size": size }, ...lines.map(line));
}

function showMap(model) {
  const topics = model.topics.filter((topic) => topic.disc);
  byId("by-likeness").hidden = topics.length < 3;
  const colourOf = (theme) => themeColour(Math.max(model.themes.indexOf(theme), 0));
  const hint = "Point at a disc for its name, and choose it to open the topic.";
  const tell = (topic) => byId("map-note").replaceChildren(...(topic ? [topicLink(topic), ` · ${percent(topic.overall)}`] : [hint]));
  const discs = topics.map((topic) => {
    const [x, y, radius] = topic.disc.map((value) => MAP_SIZE * value);
    const attributes = { href: topicAddress(topic.id), style: `--colour: ${colourOf(topic.theme)}` };
    const parts = [shape("title", {}, topic.title), shape("circle", { cx: x, cy: y, r: radius }), discLabel(topic.title, x, y, radius)];
    const disc = shape("a", attributes, ...parts);
    for (const name of ["pointerenter", "focus"]) disc.addEventListener(name, () => tell(topic));
    return disc;
  });
  const pick = (theme) => discs.forEach((disc, index) => disc.classList.toggle("dim", Boolean(theme) && topics[index].theme !== theme));
  const keys = model.themes.map((theme) => {
    const key = element("button", { type: "button", style: `--colour: ${colourOf(theme)}` }, element("bdi", {}, theme.title));
    for (const name of ["pointerenter", "focus"]) key.addEventListener(name, () => pick(theme));
    for (const name of ["pointerleave", "blur"]) key.addEventListener(name, () => pick(null));
    return element("li", {}, key);
  });
  const reach = (at, sign) => sign * Math.max(...topics.map(({ disc }) => sign * disc[at] + disc[2]), -1) * MAP_SIZE + 10 * sign;
  const viewBox = [reach(0, -1), reach(1, -1), reach(0, 1) - reach(0, -1), reach(1, 1) - reach(1, -1)];
  if (topics.length) byId("map").replaceChildren(shape("svg", { viewBox: viewBox.join(" ") }, ...discs));
  byId("map-keys").replaceChildren(...keys);
  tell(null);
}
