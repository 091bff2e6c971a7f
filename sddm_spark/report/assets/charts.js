// A chart in the page: it follows its box's width, is read by pointer, touch or keys, and can be saved.

const PAPER_WIDTH = 680; // pixels across a printed card
const SAVED = { width: 800, height: 320 };

const resizing = new ResizeObserver((entries) =>
  requestAnimationFrame(() =>
    entries.forEach(({ target }) => (target.isConnected ? target.fit() : resizing.unobserve(target))),
  ),
);

// Printing gives a script no later chance, so a chart is drawn at its width on paper first.
addEventListener("beforeprint", () => document.querySelectorAll(".fitted").forEach((box) => box.fit(true)));
addEventListener("afterprint", () => document.querySelectorAll(".fitted").forEach((box) => box.fit(false)));

/** Call `draw` with a box's width now, and whenever that changes. On paper it is `paperWidth`. */
function fitted(box, paperWidth, draw) {
  let [drawn, isOnPaper] = [0, false];
  box.classList.add("fitted");
  box.fit = (printing = isOnPaper) => {
    isOnPaper = printing;
    const width = printing ? paperWidth : box.clientWidth;
    if (width && width !== drawn) draw((drawn = width));
  };
  box.fit();
  resizing.observe(box);
}

function keyButton(name, colour, onClick) {
  const key = element("button", { type: "button", style: `--colour: ${colour}` }, element("bdi", {}, name));
  key.addEventListener("click", onClick);
  return key;
}

/** The keys to whatever a drawing has besides its lines. */
function keysTo(svg, { series, changes = [], shaded }) {
  const kinds = new Set(changes.flatMap(({ moves }) => moves.map(([kind]) => kind)));
  return [
    svg.querySelector(".band") && { name: "95% interval", colour: series[0].colour, kind: "band" },
    svg.querySelector(".level") && { name: "Average", colour: INK, kind: "dashes" },
    svg.querySelector(".estimate") && { name: "First estimate, not measured", colour: MUTED, kind: "dots" },
    svg.querySelector(`rect[fill="${MUTED}"]`) && {
      name: "Few documents, or not measured",
      colour: MUTED,
      kind: "band",
    },
    shaded && { name: "When it changed", colour: YELLOW, kind: "band" },
    ...[...kinds].map((kind) => ({ name: kind, colour: model.colours.kinds[kind], kind })),
  ].filter(Boolean);
}

function stepNotes({ series }) {
  const named = ({ name, axis }) => (series.length === 2 ? `${name}: ` : "") + stepNote(axis);
  return [...new Set(series.filter(({ axis }) => axis.step > 1).map(named))];
}

function bandNote({ series, within }) {
  const { highest } = scaleOf(series, ({ axis }) => columnsOf(axis, within), CHART_HEADROOM);
  const lacksBand = ({ curve, axis }) => {
    const measured = columnsOf(axis, within).filter((column) => hasInterval(curve, column));
    return bandedColumns(curve, measured, highest).length < measured.length;
  };
  return series.some(lacksBand)
    ? "No band is drawn where the share is nearly nothing, since it would dwarf that share."
    : "";
}

function chartSheet(chart) {
  const { title, series, within, notes = [], of } = chart;
  const drawing = chartDrawing(chart, SAVED.width, SAVED.height);
  const lines = series.filter(({ faded }) => !faded);
  return {
    title,
    keys: [...lines, ...keysTo(drawing.svg, chart)],
    drawing,
    notes: [chart.measure, ...notes, ...stepNotes(chart), bandNote(chart), footnote([of])],
    table: [
      ["subject", "series", ...NUMBER_COLUMNS],
      ...series.flatMap((each) => numbersOf(each, within).map((row) => [plainTitle(of), each.name, ...row])),
    ],
  };
}

/** The values of a period, and a link to its documents if the chart is a topic's. */
function reading({ series, of }, position) {
  const { axis } = series[0];
  const periods = periodsOf(axis, columnAt(axis, position));
  const values = series
    .filter(({ faded }) => !faded)
    .map((each) => {
      const name = series.length > 1 && element("bdi", {}, `${each.name} `);
      return element("span", {}, name, valueAt(each, columnAt(each.axis, position)));
    });
  const documents = !of.members && element("a", leadingTo(opening(of, model.periods[position])), "Documents →");
  return [element("strong", {}, spanName(periods)), ...values, documents]
    .filter(Boolean)
    .flatMap((part) => [part, " "]);
}

/**
 * Fill `box` with a chart: { title, measure, of, series, within, height }, and perhaps { changes, shaded, notes, paperWidth }.
 * A mouse reads it by hovering, and clicks through to a period's documents. A tap or an arrow key only reads.
 */
function showChart(box, chart) {
  const { within, series, height } = chart;
  const label = `Chart: ${chart.title} The arrow keys read its values.`;
  const plot = element("div", { class: "plot", tabindex: 0, role: "application", "aria-label": label });
  const readout = element("p", { class: "readout", "aria-live": "polite" });
  const foot = element(
    "div",
    { class: "foot" },
    readout,
    saveButtons("this chart", () => chartSheet(chart)),
  );
  const notes = [...stepNotes(chart), !chart.shaded && bandNote(chart)].filter(Boolean).join(" "); // cards share one note
  box.replaceChildren(plot, foot, ...(notes ? [note(notes)] : []));

  const cursor = shape("path", { class: "cursor", stroke: INK, opacity: 0.4 });
  let [frame, at, pointer] = [null, null, "mouse"];
  const read = (position) => {
    position = clamp(position, within.first, within.last);
    cursor.setAttribute(
      "d",
      `M${frame.x(series[0].axis, columnAt(series[0].axis, position))},${MARGIN.top}V${height - MARGIN.bottom}`,
    );
    if (position !== at) readout.replaceChildren(...reading(chart, (at = position)));
  };
  const readAt = ({ clientX }) => {
    const across = (clientX - plot.getBoundingClientRect().left - frame.left) / frame.width;
    read(within.first + Math.floor(across * (within.last - within.first + 1)));
  };
  const open = () => readout.querySelector("a")?.click();
  plot.addEventListener("pointerdown", (event) => ((pointer = event.pointerType), readAt(event)));
  plot.addEventListener("pointermove", readAt);
  plot.addEventListener("click", () => pointer === "mouse" && open());
  plot.addEventListener("keydown", (event) => {
    const from = at ?? within.last;
    const step = at === null ? 0 : series[0].axis.step;
    const next = { ArrowLeft: from - step, ArrowRight: from + step, Home: within.first, End: within.last }[event.key];
    if (event.key === "Enter") open();
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    read(next);
  });
  fitted(plot, chart.paperWidth ?? PAPER_WIDTH, (width) => {
    const drawing = chartDrawing(chart, width, height);
    frame = drawing.frame;
    drawing.svg.append(cursor);
    plot.replaceChildren(drawing.svg);
    if (at !== null) read(at);
  });
}
