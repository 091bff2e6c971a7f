// The map of the topics: a disc for each, coloured by its theme.

const MAP = { width: 1160, height: 760, margin: 50 }; // stretching the square keeps its discs apart
const MAP_TYPE = { size: 12.5, letter: 6.6, line: 14 };

/** Neighbours in the list get far-apart hues, by the golden angle. */
const themeColour = (place) => `hsl(${(210 + 137.5 * place) % 360} 55% ${place % 2 ? 52 : 42}%)`;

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
    return shape("text", { "font-size": MAP_TYPE.size }, ...lines.map(line));
  }
  return null;
}

function showMap(model) {
  const topics = model.topics.filter((topic) => topic.disc).sort((a, b) => b.disc[2] - a.disc[2]);
  byId("by-likeness").hidden = topics.length < 3;
  const colourOf = (theme) => themeColour(Math.max(model.themes.indexOf(theme), 0));
  const places = topics.map(({ disc: [x, y, radius] }) => [x * MAP.width, y * MAP.height, radius * MAP.height]);
  const discs = topics.map((topic, index) => {
    const [cx, cy, r] = places[index];
    const attributes = { href: topicAddress(topic.id), style: `--colour: ${colourOf(topic.theme)}` };
    return shape(
      "a",
      attributes,
      shape("title", {}, `${topic.title} (${percent(topic.overall)})`),
      shape("circle", { cx, cy, r }),
    );
  });
  const taken = [];
  const labels = topics.map((topic, index) => discLabel(topic.title, places[index], taken));
  const pick = (theme) => {
    const dim = (part, index) => part?.classList.toggle("dim", Boolean(theme) && topics[index].theme !== theme);
    for (const parts of [discs, labels]) parts.forEach(dim);
  };
  const keys = model.themes.map((theme) => {
    const key = element(
      "button",
      { type: "button", style: `--colour: ${colourOf(theme)}` },
      element("bdi", {}, theme.title),
    );
    for (const name of ["pointerenter", "focus"]) key.addEventListener(name, () => pick(theme));
    for (const name of ["pointerleave", "blur"]) key.addEventListener(name, () => pick(null));
    return key;
  });
  const viewBox = `${-MAP.margin} -10 ${MAP.width + 2 * MAP.margin} ${MAP.height + 20}`;
  byId("map").replaceChildren(shape("svg", { viewBox }, ...discs, ...labels));
  byId("map-keys").replaceChildren(...keys);
}
