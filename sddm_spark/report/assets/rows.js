// Lists of small curves. They are plain SVG, as a page may hold a thousand.

const ROW_HEADROOM = 1.2;

/** A curve in its band, as shapes in a box that is one unit high and a unit wide for each column. */
function curveShapes({ curve, colour, marks = [] }, axis, ceiling) {
  const point = ([column, share]) => `${column + 0.5},${(1 - Math.min(share / ceiling, 1)).toFixed(3)}`;
  const stretch = (run) => `M${run.map((column) => point([column, curve.share[column]])).join("L")}h0`;
  const known = (unmeasured) => (column) => curve.share[column] !== null && axis.unmeasured[column] === unmeasured;
  const [measured, estimated] = [false, true].map((unmeasured) => runs(curve.share.length, known(unmeasured)));
  const alone = [...measured, ...estimated].filter((run) => run.length === 1);
  const path = (kind, d, ink = colour) => d && shape("path", { class: kind, d, style: `--colour: ${ink}` });
  return [
    path(
      "band",
      bandOutline(curve)
        .map((outline) => `M${outline.map(point).join("L")}Z`)
        .join(""),
    ),
    path("line", measured.map(stretch).join("")),
    path("line estimate", estimated.map(stretch).join("")),
    path("dots", alone.map(stretch).join("")),
    ...marks.map((mark) => path("dots mark", stretch([mark.column]), mark.colour)),
  ];
}

/** The curve without its doubtful columns, which must not set a scale or be a peak, unless there is no other. */
function trusted(curve, axis) {
  const kept = (values) => values.filter((_, column) => !axis.doubtful[column]);
  return peakOf(kept(curve.share)) > 0 ? { share: kept(curve.share), high: kept(curve.high) } : curve;
}

const rowCeiling = (series, axis) =>
  ceilingOf(
    series.map(({ curve }) => trusted(curve, axis)),
    ROW_HEADROOM,
  );

/** `series` ({ curve, colour, marks }) on one scale, with the doubtful columns greyed. */
function outline(series, axis, ceiling = rowCeiling(series, axis)) {
  const columns = axis.labels.length;
  const greyed = runs(columns, (column) => axis.doubtful[column]).map((run) =>
    shape("rect", { x: run[0], width: run.length, height: 1 }),
  );
  const box = { class: "outline", viewBox: `0 0 ${columns} 1`, preserveAspectRatio: "none", "aria-hidden": "true" };
  return shape("svg", box, ...greyed, ...series.flatMap((each) => curveShapes(each, axis, ceiling)));
}

/** A row of a name, an outline and some values, as an element of this `tag`. */
function row(tag, attributes, name, drawing, ...values) {
  const cells = values.map((value) => element("span", { class: "value" }, value));
  return element(tag, { ...attributes, class: "row" }, element("span", { class: "name" }, ...name), drawing, ...cells);
}

function topicRow(topic, drawing, values, found) {
  const attributes = { href: topicAddress(topic.id), title: `${topic.title}: ${topic.words.join(", ")}` };
  const name = [...topicName(topic).reverse(), found && element("mark", {}, found)];
  return element("li", {}, row("a", attributes, name, drawing, ...values));
}

/** Put rows in `box`, under a scale of periods that stays in view, and a heading for each of their values. */
function showRows(box, axis, headings, rows) {
  const ticks = element("span", { class: "ticks" });
  const scale = row("div", { "aria-hidden": "true" }, [], ticks, ...headings);
  scale.classList.add("scale");
  box.replaceChildren(scale, element("ol", {}, ...rows));
  const labels = axis.ticks.map(([, label]) => label);
  const tick = ([column, label]) =>
    element("span", { style: `left: ${(100 * (column + 0.5)) / axis.labels.length}%` }, label);
  new ResizeObserver(() => ticks.replaceChildren(...thinned(axis.ticks, labels, ticks.clientWidth).map(tick))).observe(
    ticks,
  );
}
