// Taking a chart away. A sheet is { title, keys, drawing, notes, table }, and becomes an SVG, PNG or CSV file.

const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";
const PAD = 20; // pixels round a picture
const PNG_SCALE = 2;
const TALLEST_PNG = 16000; // pixels, past which some browsers give up
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]+/gu;

const ruler = document.createElement("canvas").getContext("2d");

function widthOf(words, size, weight = "normal") {
  ruler.font = `${weight} ${size}px ${FONT}`;
  return ruler.measureText(words).width;
}

/** Lines of up to `width` pixels. A long run with no space is broken where it must be. */
function wrapped(paragraph, width, size, weight) {
  const lines = [""];
  for (const piece of paragraph.match(/\S{1,24}\s*/gu) ?? []) {
    if (lines.at(-1) && widthOf(lines.at(-1) + piece.trimEnd(), size, weight) > width) lines.push("");
    lines[lines.length - 1] += piece;
  }
  return lines;
}

function keyShape({ colour, kind }, x, y) {
  if (kind === "band") return shape("rect", { x, y: y - 10, width: 20, height: 12, fill: colour, opacity: 0.3 });
  if (MARKS[kind]) return shape("path", { d: `M${x + 10},${y - 10}${MARKS[kind]}`, fill: colour });
  const look = { dashes: { "stroke-dasharray": "6 4" }, dots: { "stroke-dasharray": "1 4" } }[kind];
  return shape("path", { d: `M${x},${y - 4}h20`, stroke: colour, "stroke-width": kind === "dashes" ? 1 : 2, ...look });
}

/** The drawing under its title and legend, and over its notes and source. */
function picture({ title, keys, drawing, notes }) {
  const { svg, width, height } = drawing;
  const parts = [];
  let y = PAD;
  const write = (paragraph, size, look = {}) => {
    for (const line of wrapped(paragraph, width, size, look["font-weight"]))
      parts.push(text(PAD, (y += 1.35 * size), line, { "font-size": size, ...look }));
  };
  write(title, 17, { fill: INK, "font-weight": "bold" });
  let x = Infinity;
  for (const key of keys) {
    const length = 26 + widthOf(key.name, 12);
    if (x + length > PAD + width) [x, y] = [PAD, y + 22];
    parts.push(keyShape(key, x, y), text(x + 26, y, key.name, { fill: INK }));
    x += length + 18;
  }
  parts.push(shape("g", { transform: `translate(${PAD},${y + 12})` }, ...svg.childNodes));
  y += height + 16;
  for (const paragraph of [...notes, byId("source").textContent].filter(Boolean)) write(paragraph, 11);
  const size = { width: width + 2 * PAD, height: Math.ceil(y + PAD) };
  const root = { ...size, viewBox: `0 0 ${size.width} ${size.height}`, "font-family": FONT };
  const sheet = shape("svg", root, shape("title", {}, title), shape("rect", { ...size, fill: "white" }), ...parts);
  return { ...size, markup: new XMLSerializer().serializeToString(sheet).replace(UNPRINTABLE, " ") };
}

async function asPng({ markup, width, height }) {
  const image = new Image();
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(markup)}`;
  await image.decode();
  const scale = Math.min(PNG_SCALE, TALLEST_PNG / height);
  const canvas = element("canvas", { width: Math.round(scale * width), height: Math.round(scale * height) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done));
}

/** As `as_csv` in formats.py: text is quoted, and gets an apostrophe if a spreadsheet would run it as a formula. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const plain = value.replace(UNPRINTABLE, " ");
  return `"${/^\s*[=+\-@]/.test(plain.normalize("NFKC")) ? "'" : ""}${plain.replaceAll('"', '""')}"`;
}

const FORMATS = {
  svg: (sheet) => new Blob([picture(sheet).markup], { type: "image/svg+xml" }),
  png: (sheet) => asPng(picture(sheet)),
  // The byte-order mark is how Excel knows UTF-8.
  csv: ({ table }) => new Blob(["\ufeff", ...table.map((row) => `${row.map(csvCell)}\r\n`)], { type: "text/csv" }),
};

async function save(sheet, format) {
  const name = [...searchTerms(sheet.title).join("-")].slice(0, 60).join("");
  const href = URL.createObjectURL(await FORMATS[format](sheet));
  element("a", { href, download: `${name || "chart"}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** A button for each format. `sheet` is a function, so that what is saved is what is shown by then. */
function saveButtons(what, sheet) {
  const buttons = Object.keys(FORMATS).map((format) => {
    const button = element("button", { type: "button", "data-format": format }, format.toUpperCase());
    button.addEventListener("click", () => save(sheet(), format));
    return button;
  });
  roving(buttons);
  return element("span", { class: "save", role: "toolbar", "aria-label": `Save ${what}` }, "Save", ...buttons);
}
