// Curves as SVG. All styling is in attributes, so that a drawing looks the same in the page, on paper and in a file.

const [INK, MUTED, RULE, NAVY, YELLOW] = ["#1c2430", "#5b6675", "#e6e9ee", "#10335f", "#f0be28"];
const MARGIN = { left: 44, right: 14, top: 10, bottom: 24 };
const CHART_HEADROOM = 1.6; // times the highest share: the band of one thin period must not flatten the whole curve
const FEW_COLUMNS = 30;
const MARKS = { born: "l6,6l-6,6l-6,-6z", rose: "l6,11h-12z", fell: "m0,12l6,-11h-12z", reworded: "m-5,1h10v10h-10z" };
Object.assign(MARKS, { returned: MARKS.born, ended: MARKS.fell });

const text = (x, y, content, attributes = {}) =>
  shape("text", { x, y, fill: MUTED, "font-size": 12, ...attributes }, content);

/** How a range of periods and a scale of shares lie in a box. */
function frameOf(within, scale, { left = 0, top = 0, width, height }) {
  const across = (position) => left + (width * (position - within.first)) / (within.last - within.first + 1);
  const edges = (axis, column) => {
    const { first, last } = periodsOf(axis, column);
    return [across(Math.max(first, within.first)), across(Math.min(last, within.last) + 1)];
  };
  const y = (share) => +(top + height * (1 - Math.min(share / scale.ceiling, 1))).toFixed(1);
  const x = (axis, column) => +(sum(edges(axis, column)) / 2).toFixed(1);
  const tint = (from, to, fill, opacity) =>
    shape("rect", { x: from, y: top, width: Math.max(to - from, 0), height, fill, opacity });
  return { ...scale, within, left, width, across, edges, x, y, tint };
}

function greyed(axis, frame) {
  return runs(columnsOf(axis, frame.within), (column) => axis.doubtful[column]).map((run) =>
    frame.tint(frame.edges(axis, run[0])[0], frame.edges(axis, run.at(-1))[1], MUTED, 0.1),
  );
}

/** A curve in its band. It is dotted where it is only a first estimate, and broken where it is not known. */
function curveShapes({ curve, axis, colour, faded }, frame, thickness) {
  const columns = columnsOf(axis, frame.within);
  const points = (run, values) => run.map((column) => `${frame.x(axis, column)},${frame.y(values[column])}`);
  const stretches = (list) => list.map((run) => `M${points(run, curve.share).join("L")}h0`).join("");
  const outline = (run) => `M${[...points(run, curve.high), ...points(run.toReversed(), curve.low)].join("L")}Z`;
  const known = (unmeasured) => (column) => curve.share[column] !== null && axis.unmeasured[column] === unmeasured;
  const [measured, estimated] = [false, true].map((unmeasured) => runs(columns, known(unmeasured)));
  const banded = runs(bandedColumns(curve, columns, frame.highest), () => true);
  const isDotted = thickness > 1.5 && columns.length <= FEW_COLUMNS;
  const dots = [...measured, ...estimated].flatMap((run) =>
    isDotted || run.length === 1 ? run.map((at) => [at]) : [],
  );
  const round = { fill: "none", stroke: colour, "stroke-linecap": "round", "stroke-linejoin": "round" };
  const path = (name, d, look) =>
    d && shape("path", { class: name, d, ...round, opacity: faded ? 0.12 : undefined, ...look });
  const [wide, lone] = [true, false].map((is) =>
    banded
      .filter((run) => run.length > 1 === is)
      .map(outline)
      .join(""),
  );
  return [
    path("band", wide, { fill: colour, stroke: "none", opacity: 0.18 }),
    path("band", lone, { "stroke-width": 2 * thickness, opacity: 0.25 }),
    path("line", stretches(measured), { "stroke-width": thickness }),
    path("line estimate", stretches(estimated), { "stroke-width": thickness, "stroke-dasharray": "1 4" }),
    path("dots", stretches(dots), { "stroke-width": 2.4 * thickness }),
  ];
}

function gridShapes(frame) {
  const rough = frame.ceiling / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  return upTo(0, Math.floor(frame.ceiling / step)).flatMap((count) => [
    shape("path", { d: `M${frame.left},${frame.y(count * step)}h${frame.width}`, stroke: RULE }),
    text(frame.left - 6, frame.y(count * step) + 4, `${+(100 * count * step).toPrecision(3)}%`, {
      "text-anchor": "end",
    }),
  ]);
}

/** Labels on a baseline. One that would run past `right` is moved in. */
function tickShapes(frame, baseline, right) {
  return ticksOf(frame.within, frame.width).flatMap(([position, label]) => {
    const x = frame.across(position + 0.5);
    return [
      shape("path", { d: `M${x},${baseline - 17}v4`, stroke: MUTED, opacity: 0.5 }),
      text(Math.min(x, right - 3.6 * label.length), baseline, label, { class: "tick", "text-anchor": "middle" }),
    ];
  });
}

/** What the sentences of some changes tell: their averages as dashes, and a mark at each one's period. */
function changeShapes(changes, { curve, axis }, frame) {
  const { first, last } = frame.within;
  const levels = changes
    .flatMap((change) => change.levels)
    .filter(([from, to]) => from < to && from <= last && to >= first);
  const moves = changes.flatMap((change) => change.moves).filter(([, at]) => first <= at && at <= last);
  const dashes = [...new Map(levels.map((level) => [String(level), level])).values()].map(([from, to, share]) => {
    const d = `M${frame.across(Math.max(from, first) + 0.2)},${frame.y(share)}H${frame.across(Math.min(to, last) + 0.8)}`;
    return share <= frame.ceiling && shape("path", { class: "level", d, stroke: INK, "stroke-dasharray": "6 4" });
  });
  const marks = moves.map(([kind, at]) => {
    const d = `M${frame.x(axis, columnAt(axis, at))},${frame.y(curve.share[columnAt(axis, at)]) - 6}${MARKS[kind]}`;
    return shape("path", { class: "mark", d, fill: model.colours.kinds[kind] });
  });
  return [...dashes, ...marks];
}

/** A chart of `series` over the range `within`. The `changes` are the first one's, and are `shaded` while they happen. */
function chartDrawing({ series, within, changes = [], shaded }, width, height) {
  const scale = scaleOf(series, ({ axis }) => columnsOf(axis, within), CHART_HEADROOM);
  const box = { ...MARGIN, width: width - MARGIN.left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom };
  const frame = frameOf(within, scale, box);
  const edge = (position) => frame.across(clamp(position, within.first, within.last + 1));
  const shades = (shaded ? changes : []).flatMap(({ moves }) => moves);
  const svg = shape(
    "svg",
    { viewBox: `0 0 ${width} ${height}` },
    ...greyed(series[0].axis, frame),
    ...shades.map(([, , from, to]) => frame.tint(edge(from), edge(to + 1), YELLOW, 0.22)),
    ...gridShapes(frame),
    ...tickShapes(frame, height - 6, width),
    ...series.flatMap((each) => curveShapes(each, frame, 2)),
    ...changeShapes(changes, series[0], frame),
  );
  return { svg, frame, width, height };
}
