// Lists of small curves. An entry is { title, series, values }, perhaps with `of`, `marks` and a `scale` that it shares.

const ROW_HEADROOM = 1.2;
const SAVED_ROW = { name: 330, curve: 480, value: 90, height: 34 };

/** One period has no curve, so its shares are bars on one scale. */
const isOnePeriod = () => span.first === span.last;
const rowScale = (series) => scaleOf(series, trustedColumns, ROW_HEADROOM);
const rowHeadings = () => (isOnePeriod() ? ["Share", "Interval"] : ["Average", "Peak"]);

function valuesOf(series) {
  const { curve, axis } = series;
  const column = columnAt(axis, span.first);
  if (!isOnePeriod())
    return [overallOf(series), peakOf(trustedColumns(series).map((at) => curve.share[at]))].map(percent);
  const ends = hasInterval(curve, column) ? [curve.low, curve.high].map((end) => percent(end[column])) : [];
  return [percent(curve.share[column]), ends.join("–").replace("%", "")];
}

function barShapes(series, { ceiling, highest }, width, height) {
  const x = (share) => width * Math.min(share / ceiling, 1);
  return series.flatMap(({ curve, axis, colour }, place) => {
    const [column, pitch] = [columnAt(axis, span.first), (0.7 * height) / series.length];
    const y = 0.1 * height + place * pitch;
    const whisker =
      bandedColumns(curve, [column], highest).length > 0 &&
      `M${x(curve.low[column])},${y + 0.45 * pitch}H${x(curve.high[column])}`;
    return [
      shape("rect", {
        class: "bar",
        y,
        width: x(curve.share[column]),
        height: 0.9 * pitch,
        fill: colour,
        opacity: 0.45,
      }),
      whisker && shape("path", { d: whisker, stroke: INK }),
    ];
  });
}

function rowShapes({ series, scale = rowScale(series), marks = [] }, width, height) {
  if (isOnePeriod()) return barShapes(series, scale, width, height);
  const [frame, { curve, axis }] = [frameOf(span, scale, { width, height }), series[0]];
  const mark = ({ at, kind }) => {
    const d = `M${frame.x(axis, columnAt(axis, at))},${frame.y(curve.share[columnAt(axis, at)])}h0`;
    return shape("path", { d, stroke: model.colours.kinds[kind], "stroke-width": 6, "stroke-linecap": "round" });
  };
  return [...greyed(axis, frame), ...series.flatMap((each) => curveShapes(each, frame, 1.4)), ...marks.map(mark)];
}

/** An entry as an element of this `tag`: a name, a curve and some values. */
function row(tag, attributes, name, entry) {
  const box = { class: "outline", viewBox: "0 0 1000 100", preserveAspectRatio: "none", "aria-hidden": "true" };
  const drawing = shape("svg", box, ...rowShapes(entry, 1000, 100));
  const cells = entry.values.map((value) => element("span", { class: "value" }, value));
  const made = element(
    tag,
    { ...attributes, class: "row" },
    element("span", { class: "name" }, ...name),
    drawing,
    ...cells,
  );
  return Object.assign(made, { entry });
}

function topicRow(topic, entry, found) {
  const attributes = { ...leadingTo(opening(topic)), title: `${topic.title}: ${topic.words.join(", ")}` };
  const name = [element("bdi", {}, topic.title), idOf(topic), ...marksOf(topic), found && element("mark", {}, found)];
  return element(
    "li",
    {},
    row("a", attributes, name, { ...entry, title: `${plainTitle(topic)} #${topic.id}`, of: topic }),
  );
}

function clippedTo(name, width) {
  const [first, ...more] = wrapped(name, width - 16, 13);
  return more.length ? `${first.trimEnd()}…` : first;
}

function rowsDrawing(entries, headings) {
  const { name, curve, value, height } = SAVED_ROW;
  const cells = (values, y) =>
    values.map((cell, place) =>
      text(name + curve + (place + 1) * value, y, clippedTo(cell, value + 8), { "text-anchor": "end" }),
    );
  const ticks = isOnePeriod() ? [] : tickShapes(frameOf(span, {}, { left: name, width: curve }), 18, name + curve + 20);
  const lines = entries.map((entry, place) =>
    shape(
      "g",
      { transform: `translate(0,${26 + place * height})` },
      shape("path", { d: `M0,0h${name + curve + 2 * value}`, stroke: RULE }),
      text(0, 22, clippedTo(entry.title, name), {
        fill: INK,
        "font-size": 13,
        "font-weight": entry.of?.members && "bold",
      }),
      shape("g", { transform: `translate(${name},3)` }, ...rowShapes(entry, curve, height - 4)),
      ...cells(entry.values, 22),
    ),
  );
  const svg = shape("svg", {}, ...ticks, ...cells(headings, 18), ...lines);
  return { svg, width: name + curve + 2 * value, height: 26 + entries.length * height };
}

function rowsSheet(box, { title, headings, notes }) {
  const entries = [...box.querySelectorAll("ol .row")].map(({ entry }) => entry);
  const [drawing, { series }] = [rowsDrawing(entries, headings), entries.at(-1)];
  const numbers = (entry) =>
    entry.series.flatMap((each) => numbersOf(each).map((cells) => [entry.title, each.name, ...cells]));
  const whiskers = isOnePeriod() && model.measured ? [{ name: "95% interval", colour: INK }] : [];
  return {
    title,
    keys: [...(series.length > 1 ? series : []), ...keysTo(drawing.svg, { series }), ...whiskers],
    drawing,
    notes: [...notes, footnote(entries.flatMap(({ of }) => of ?? []))],
    table: [["subject", "series", ...NUMBER_COLUMNS], ...entries.flatMap(numbers)],
  };
}

/** Put rows in `box`, under a scale of periods that stays in view. `about` is { title, headings, notes }. */
function showRows(box, rows, about) {
  if (!rows.length) return box.replaceChildren();
  const ticks = element("span", { class: "ticks" });
  const headings = about.headings.map((heading) => element("span", { class: "value", title: heading }, heading));
  const scale = element("div", { class: "row scale" }, element("span", { class: "name" }), ticks, ...headings);
  const foot = element(
    "div",
    { class: "foot" },
    saveButtons("these rows", () => rowsSheet(box, about)),
  );
  box.replaceChildren(scale, element("ol", {}, ...rows), foot);
  const tick = ([at, label]) =>
    element("span", { style: `left: ${(100 * (at + 0.5 - span.first)) / (span.last - span.first + 1)}%` }, label);
  if (!isOnePeriod()) fitted(ticks, 260, (width) => ticks.replaceChildren(...ticksOf(span, width).map(tick)));
}
