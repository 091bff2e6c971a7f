// Reading the page's data, building elements and drawing charts. Users' text only ever enters as text nodes.
"use strict";

const narrow = matchMedia("(max-width: 760px)");
const byId = (id) => document.getElementById(id);
const whole = (number) => Math.round(number).toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${Math.round(number) === 1 ? "" : "s"}`;
const percent = (share) => `${(100 * share).toFixed(share > 0 && share < 0.01 ? 2 : 1)}%`;
const between = (first, last) => (first === last ? first : [first, last].join(first.includes("-") ? " to " : "–"));
const peakOf = (shares) => Math.max(0, ...shares);

/** The parcel of data with this id, or null if there was no room for it. */
async function unpack(id) {
  if (!byId(id)) return null;
  const bytes = Uint8Array.from(atob(byId(id).textContent), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter(Boolean));
  return made;
}

const chips = (words) => words.map((word) => element("span", {}, word));

function topicName(topic, before = "") {
  const title = element("bdi", { class: topic.confirmed ? "" : "unconfirmed" }, topic.title);
  return [element("span", { class: "id" }, `#${topic.id}`), before, title];
}

/** Empty `box`, freeing its charts. */
function clear(box) {
  box.querySelectorAll(".chart").forEach((plot) => Plotly.purge(plot));
  box.replaceChildren();
}

/** Draw a figure in a new element of `box`. Zooming is off, so that a touch scrolls the page. */
async function draw(box, figure, onClick) {
  const plot = box.appendChild(element("div", { class: "chart", "aria-hidden": "true" }));
  plot.style.height = `${figure.layout.height}px`; // on a resize, Plotly takes its height from here
  const { xaxis, yaxis } = figure.layout;
  const thinned = (ticks) => ticks.filter((_, index) => !narrow.matches || ticks.length < 4 || index % 2 === 0);
  const layout = {
    ...figure.layout,
    dragmode: false,
    xaxis: { ...xaxis, tickvals: thinned(xaxis.tickvals), ticktext: thinned(xaxis.ticktext), fixedrange: true },
    yaxis: { ...yaxis, fixedrange: true },
  };
  await Plotly.newPlot(plot, figure.data, layout, { displayModeBar: false, responsive: true });
  if (onClick) plot.on?.("plotly_click", (event) => onClick(event.points[0]));
  return plot;
}

/**
 * Draw a figure that has a row for each of `rows` ({ name, value, href, title }). The labels are HTML rather than
 * the chart's own, so that they can be reached by keyboard and shortened to fit.
 */
function drawRows(box, figure, rows, onClick) {
  const items = rows.map(({ name, value, ...attributes }) => {
    const cells = [element("span", { class: "name" }, ...name), element("span", { class: "value" }, value)];
    return element("li", {}, element(attributes.href ? "a" : "div", attributes, ...cells));
  });
  const frame = box.appendChild(element("div", { class: "rows" }, element("ol", {}, ...items)));
  const layout = {
    ...figure.layout,
    height: frame.offsetHeight,
    margin: { l: 0, r: 0, t: 0, b: 0 },
    paper_bgcolor: "rgba(0, 0, 0, 0)",
    xaxis: { ...figure.layout.xaxis, visible: false },
    yaxis: { ...figure.layout.yaxis, showticklabels: false, automargin: false, range: [rows.length - 0.5, -0.5] },
  };
  return draw(frame, { data: figure.data, layout }, onClick);
}

/** Rows of a heat map, under a scale of periods that stays in view. `darkest` says what the last colour means. */
function drawHeatMap(box, figure, rows, darkest, onClick) {
  const [trace] = figure.data;
  const { tickvals, ticktext } = figure.layout.xaxis;
  const colours = trace.colorscale.map(([, colour]) => colour);
  const ramp = element("span", { class: "ramp", style: `background: linear-gradient(90deg, ${colours})` });
  const place = (column) => ({ style: `left: ${(100 * (column + 0.5)) / trace.x.length}%` });
  const ticks = tickvals.map((column, index) => element("span", place(column), ticktext[index]));
  const parts = [element("div", {}, "0", ramp, darkest), element("div", { class: "ticks" }, ...ticks), element("div", {}, "Peak")];
  box.append(element("div", { class: ticks.length < 4 ? "scale few" : "scale", "aria-hidden": "true" }, ...parts));
  return drawRows(box, { data: [{ ...trace, showscale: false }], layout: figure.layout }, rows, onClick);
}
