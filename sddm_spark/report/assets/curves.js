// Arithmetic on curves. A series is { name, colour, curve, axis }; its curve has `share`, `low` and `high` by column.

const VAGUE = 10; // as in figures.py
const WIDE = 0.25;

const columnAt = (axis, position) => Math.floor(position / axis.step);
const columnsOf = (axis, { first, last } = span) => upTo(columnAt(axis, first), columnAt(axis, last));

/** The positions of a column's first and last periods. */
const periodsOf = ({ step }, column) => ({
  first: column * step,
  last: Math.min((column + 1) * step, model.periods.length) - 1,
});

/** What each column counts for in a mean over the reader's range: its documents, if it is in that and measured. */
function weightsOf(axis, sizes = axis.sizes) {
  const [first, last] = [span.first, span.last].map((position) => columnAt(axis, position));
  const counts = (column) => first <= column && column <= last && !(model.measured && axis.unmeasured[column]);
  return sizes.map((size, column) => (counts(column) ? size : 0));
}

/** A curve's mean by `weights`, and the arms of that mean's interval. As `Curves.pooled` in curves.py. */
function meanShare({ share, low, high }, weights) {
  const total = sum(weights) || 1;
  const arm = (ends) =>
    Math.sqrt(sum(weights.map((weight, at) => (weight * ((ends[at] ?? share[at]) - share[at])) ** 2)));
  return {
    share: sum(weights.map((weight, at) => weight * share[at])) / total,
    below: arm(low) / total,
    above: arm(high) / total,
  };
}

const overallOf = ({ curve, axis }) => meanShare(curve, weightsOf(axis)).share;
const hasInterval = ({ low }, column) => (low[column] ?? null) !== null;

/**
 * Those of the columns whose band is drawn. A wide band round a share of nearly nothing would pass for a large share,
 * so if there is one, no such share has a band. As `_banded` in figures.py.
 */
function bandedColumns(curve, columns, highest) {
  const measured = columns.filter((column) => hasInterval(curve, column));
  const isVague = (column) => curve.high[column] > VAGUE * curve.share[column];
  const misleads = measured.some((column) => isVague(column) && curve.high[column] > WIDE * highest);
  return misleads ? measured.filter((column) => !isVague(column)) : measured;
}

/** The columns of the range less the doubtful ones, which must not set a scale or be a peak, unless there is no other. */
function trustedColumns({ curve, axis }, within = span) {
  const sure = columnsOf(axis, within).filter((column) => !axis.doubtful[column]);
  return sure.some((column) => curve.share[column] > 0) ? sure : columnsOf(axis, within);
}

/** The highest share of these series in the columns that `chosen` gives, and the top of a scale. A band may run off it. */
function scaleOf(series, chosen, headroom) {
  const peak = (end, columns) => peakOf(series.map((each) => peakOf(columns(each).map((at) => each.curve[end][at]))));
  const highest = peak("share", chosen);
  const top = peak("high", (each) => bandedColumns(each.curve, chosen(each), highest));
  return { highest, ceiling: 1.05 * Math.max(highest, Math.min(top, headroom * highest), 0.001) };
}

/** A topic's or a theme's series, period by period if the file has room for that. */
async function finestSeries(subject, colour) {
  const curve = await unpack(`curve-${subject.key}`);
  return { name: "All documents", colour, curve: curve ?? subject.curve, axis: curve ? model.byPeriod : model.axis };
}

function valueAt({ curve }, column) {
  if (curve.share[column] === null) return "not known";
  const interval = hasInterval(curve, column) && ` (${percent(curve.low[column])} to ${percent(curve.high[column])})`;
  return percent(curve.share[column]) + (interval || "");
}

/** A row of period, share, low, high and documents for each column of the range. */
const numbersOf = ({ curve, axis }, within = span) =>
  columnsOf(axis, within).map((column) => [
    spanName(periodsOf(axis, column)),
    ...[curve.share, curve.low, curve.high, axis.sizes].map((values) => values[column]),
  ]);
const NUMBER_COLUMNS = ["period", "share", "low", "high", "documents"];

const stepNote = ({ step }) => (step > 1 ? `Each step averages ${step} periods.` : "");
