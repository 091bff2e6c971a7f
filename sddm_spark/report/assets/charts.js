// Drawing the charts that figures.py defines.

const TICK_CHARACTER = 9; // pixels, with a part of the gap between two ticks

/** Plotly is held compressed. The page's policy lets it run by its hash. */
async function loadPlotly() {
  document.head.append(element("script", {}, await inflated("plotly").text()));
}

const withoutLegend = ({ data, layout }) => ({ data, layout: { ...layout, showlegend: false } });

/** Empty `box`, freeing its charts. */
function clear(box) {
  box.querySelectorAll(".chart").forEach((plot) => Plotly.purge(plot));
  box.replaceChildren();
}

/** Every tick, or every second or third, as fit in `width` pixels. */
function thinned(ticks, labels, width) {
  const step = Math.ceil((sum(labels.map((label) => label.length + 1)) * TICK_CHARACTER) / Math.max(width, 100));
  return ticks.filter((_, index) => index % step === 0);
}

/** Draw a figure in a new element of `box`. Zooming is off, so that a touch scrolls the page. */
async function draw(box, figure, onClick) {
  const plot = box.appendChild(element("div", { class: "chart", "aria-hidden": "true" }));
  plot.style.height = `${figure.layout.height}px`; // on a resize, Plotly takes its height from here
  const { xaxis, yaxis } = figure.layout;
  const fitted = (ticks) => thinned(ticks, xaxis.ticktext, box.clientWidth - 60);
  const layout = {
    ...figure.layout,
    dragmode: false,
    xaxis: { ...xaxis, tickvals: fitted(xaxis.tickvals), ticktext: fitted(xaxis.ticktext), fixedrange: true },
    yaxis: { ...yaxis, fixedrange: true },
  };
  await Plotly.newPlot(plot, figure.data, layout, { displayModeBar: false, responsive: true });
  if (onClick) plot.on?.("plotly_click", (event) => onClick(event.points[0]));
  return plot;
}

/** An outline round each stretch of measured columns, as a list of [column, share]. As `_band` in figures.py. */
function bandOutline({ low, high }) {
  return runs(low.length, (column) => low[column] !== null).map((run) => [
    ...run.map((column) => [column, high[column]]),
    ...run.toReversed().map((column) => [column, low[column]]),
  ]);
}

/** The top of a scale for these curves. As `_chart` in figures.py, a wide band may run off it. */
function ceilingOf(curves, headroom = 1.6) {
  const [highest, top] = ["share", "high"].map((end) => peakOf(curves.map((curve) => peakOf(curve[end]))));
  return 1.05 * Math.max(highest, Math.min(top, headroom * highest), 0.001);
}
