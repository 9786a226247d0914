// A Bokeh figure as a picture for print.
//
// A copy of the figure, with its zoom and hidden curves, is laid out off screen at its size on paper, and drawn as SVG.
// BokehJS has no public way to copy or export a figure: tests/browser/test_figures.py covers what is used here.

import { pause } from "./dom.js";

const PX_PER_MM = 96 / 25.4;
const PX_PER_PT = 96 / 72;
const FONT = "Arial, Helvetica, Liberation Sans, sans-serif";
export const [SMALL_PT, LABEL_PT] = [7, 8];
const TALLEST_MM = 170;
const MARGIN_PX = 3;
const SVG = "http://www.w3.org/2000/svg";
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
// What answers the pointer or belongs to the screen's layout.
const LEFT_OUT = /^(toolbar|js_.*|subscribed_events|selected|inspected|(inner|outer)_(width|height)|indices|masked)$/;

function inPrint(model, name, value, colours) {
  if (Object.hasOwn(value ?? {}, "value")) return { ...value, value: inPrint(model, name, value.value, colours) };
  if (name.endsWith("_color")) return colours[value] ?? value;
  if (name.endsWith("text_font") && typeof value === "string") return FONT;
  if (name.endsWith("font_size") && /px$/.test(value)) return `${(parseFloat(value) < 12 ? SMALL_PT : LABEL_PT) * PX_PER_PT}px`;
  if ((name === "line_width" || name === "size") && typeof value === "number") return 0.7 * value;
  return value;
}

// Typed arrays are shared; lists are what a callback may write to.
const ownLists = (data) => Object.fromEntries(Object.entries(data).map(([name, column]) => [name, Array.isArray(column) ? [...column] : column]));

// The copy, and copies of the callbacks that fit something to the frame's width.
function copyForPrint(figure, colours, changes) {
  const copies = new Map();
  const copy = (value) => {
    if (Array.isArray(value)) return value.map(copy);
    if (value?.constructor === Object) return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, copy(each)]));
    if (value instanceof Map) return new Map([...value].map(([key, each]) => [key, copy(each)]));
    if (!value?.properties) return value;
    if (!copies.has(value)) {
      const wanted = ({ attr, dirty, readonly }) => (dirty || /font(_size)?$/.test(attr)) && !readonly && !LEFT_OUT.test(attr);
      const set = [...value.syncable_properties()].filter(wanted);
      const attributes = Object.fromEntries(
        set.map(({ attr }) => [attr, attr === "data" ? ownLists(value.data) : inPrint(value, attr, copy(value[attr]), colours)]),
      );
      // Equal scales are worked out anew for the new frame.
      if (figure.match_aspect && value.type === "DataRange1d") Object.assign(attributes, { start: NaN, end: NaN });
      copies.set(value, new value.constructor(value === figure ? { ...attributes, ...changes } : attributes));
    }
    return copies.get(value);
  };
  return [copy(figure), copy(figure.js_property_callbacks["change:inner_width"] ?? [])];
}

const SIDES = { x_label: "below", y_label: "left", color_label: "right" };
const textName = (part) => ["axis_label", "text"].find((name) => name in part.properties);
const labelled = (figure, key) => figure[SIDES[key]].find((part) => typeof part[textName(part)] === "string");
const legends = (figure) => [...figure.above, ...figure.center].filter((part) => part.type === "Legend");
const shownItems = (legend) => legend.items.filter((item) => item.visible && item.renderers.every((each) => each.visible));
const entryOf = (item) => item.label.value.replace(/^Pinned: /, "");
const figureOf = (record) => Bokeh.index.find_one_by_id(record.figure).model;

// The words of a figure that can be replaced: its labels by key, and the entries of its legend.
export const wordsOf = (record) => ownWords(figureOf(record));

function ownWords(figure) {
  const parts = Object.keys(SIDES).map((key) => [key, labelled(figure, key)]);
  const labels = Object.fromEntries(parts.flatMap(([key, part]) => (part ? [[key, part[textName(part)]]] : [])));
  const items = legends(figure).flatMap(shownItems);
  // In a family's legend a lone series would pass for one more member, so it names the axis instead.
  const series = items.filter((item) => item.name === "series");
  const lone = series.length === 1 && labels.y_label && series[0];
  if (lone) labels.y_label = `${entryOf(lone)}: ${labels.y_label}`;
  return { labels, entries: [...new Set(items.filter((item) => item !== lone).map(entryOf))] };
}

// Height over width of what a figure with equal scales shows, and its ranges if it is zoomed.
function equalScales(figure) {
  const ranges = [figure.x_range, figure.y_range];
  const zoomed = ranges.some((range) => range.have_updated_interactively);
  const view = Bokeh.index.find_one(figure);
  const spanning = figure.x_range.renderers?.length ? figure.x_range.renderers : figure.data_renderers;
  const boxes = spanning.map((each) => view.views.find_one(each).bounds());
  const span = (low, high) => Math.max(...boxes.map((box) => box[high])) - Math.min(...boxes.map((box) => box[low]));
  const [width, height] = zoomed ? ranges.map((range) => range.end - range.start) : [span("x0", "x1"), span("y0", "y1")];
  return { shape: Math.abs(height / width) / figure.aspect_scale || 1, ranges: zoomed ? ranges : [] };
}

// A text longer than its room goes on several lines of about equal length. As a plain string, $$ would start TeX.
function folded(text, room, weight = "normal") {
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: `${weight} ${LABEL_PT}pt ${FONT}` });
  const linesWithin = (width) =>
    text.split(" ").reduce((lines, word) => {
      const joined = `${lines.at(-1)} ${word}`;
      return lines.length && ruler.measureText(joined).width <= width ? [...lines.slice(0, -1), joined] : [...lines, word];
    }, []);
  let width = room;
  while (width > 20 && linesWithin(width - 10).length === linesWithin(room).length) width -= 10;
  return new Bokeh.Models.PlainText({ text: linesWithin(width).join("\n") });
}

function tidy(figure, words) {
  const own = ownWords(figure);
  // Labels at the edge of a bare frame take more of it when it is small.
  if (!figure.left.length) figure.y_range.range_padding = figure.x_range.range_padding = 0.05;
  for (const key of Object.keys(SIDES)) {
    const part = labelled(figure, key);
    if (!part) continue;
    const [name, room] = [textName(part), key === "x_label" ? figure.width - 70 : figure.height - 60];
    const text = words[key] ?? own.labels[key];
    part[name] = text && folded(text, room);
  }
  if (words.title) {
    const type = { text_font: FONT, text_font_size: `${LABEL_PT * PX_PER_PT}px`, text_font_style: "bold", text_color: "#000000" };
    figure.title = new Bokeh.Models.Title({ text: folded(words.title, figure.width - 100, "bold"), standoff: 4, ...type });
  }
  const renamed = new Map(words.legend);
  for (const legend of legends(figure)) {
    const items = shownItems(legend).filter((item) => own.entries.includes(entryOf(item)));
    for (const item of items) item.label = { value: renamed.get(entryOf(item)) ?? entryOf(item) };
    const kept = words.legend === null ? [] : items.filter((item) => item.label.value);
    legend.setv({ items: kept, visible: kept.length > 0, glyph_height: 12, label_height: 12, glyph_width: 18 });
  }
}

async function drawn(figure, widthMm, colours, words) {
  const width = Math.round(widthMm * PX_PER_MM) - 2 * MARGIN_PX;
  const equal = figure.match_aspect && equalScales(figure);
  const height = Math.round(equal ? 0.9 * width : (35 + 0.35 * widthMm) * PX_PER_MM);
  const changes = { width, height, sizing_mode: "fixed", toolbar_location: null, output_backend: "svg", margin: 0 };
  const [copy, refits] = copyForPrint(figure, colours, { ...changes, styles: {} });
  tidy(copy, words);
  const host = document.body.appendChild(document.createElement("div"));
  host.style.cssText = `position: fixed; top: 0; left: -9999px; width: ${width}px; container-type: inline-size;
    --bk-label-text-font-size: ${SMALL_PT * PX_PER_PT}px`;
  const page = new figure.document.constructor();
  try {
    page.add_root(copy);
    const view = (await Bokeh.embed.add_document_standalone(page, host)).get(copy);
    const settled = async () => {
      // A legend has its true size only after its first painting.
      for (let last = "", steady = 0, round = 0; steady < 2 && round < 20; round++) {
        view.invalidate_layout();
        await Promise.all([pause(20), view.ready]);
        const now = `${view.bbox} ${view.frame.bbox}`;
        [last, steady] = [now, now === last ? steady + 1 : 0];
      }
    };
    await settled();
    // Tick labels change with the frame, so its shape takes two tries.
    for (let tries = 0; equal && tries < 2; tries++) {
      const box = view.frame.bbox;
      copy.height = Math.round(Math.min(copy.height + box.width * equal.shape - box.height, TALLEST_MM * PX_PER_MM));
      equal.ranges.forEach(({ start, end }, at) => {
        Object.assign([copy.x_range, copy.y_range][at], { have_updated_interactively: true }).setv({ start, end });
      });
      await settled();
    }
    for (const refit of refits) await refit.execute(copy);
    if (refits.length) await settled();
    const svg = view.export("svg").canvas;
    // Bokeh has shrunk each map to the layout's pixels. Colour bars come after the maps.
    const maps = copy.data_renderers.flatMap((each) => (each.visible && view.views.find_one(each).glyph?.image_data) || []);
    maps.forEach((map, at) => svg.querySelectorAll("image")[at]?.setAttribute("href", map.toDataURL()));
    return { svg, width: width + 2 * MARGIN_PX, height: copy.height + 2 * MARGIN_PX };
  } finally {
    page.clear();
    page.views_manager?.clear();
    Bokeh.documents.splice(Bokeh.documents.indexOf(page), 1);
    host.remove();
  }
}

// Few print fonts have all the superscript digits, so exponents are set as small, raised text.
function raiseExponents(svg) {
  for (const text of svg.querySelectorAll("text")) {
    const parts = text.textContent.split(new RegExp(`([${RAISED}]+)`));
    if (parts.length === 1) continue;
    const size = parseFloat(text.getAttribute("font-size"));
    text.replaceChildren();
    parts.forEach((part, at) => {
      if (!part) return;
      const span = text.appendChild(document.createElementNS(SVG, "tspan"));
      span.textContent = at % 2 ? [...part].map((sign) => "0123456789−"[RAISED.indexOf(sign)]).join("") : part;
      if (at) span.setAttribute("dy", (at % 2 ? -0.35 : 0.35) * size);
      if (at % 2) span.setAttribute("font-size", `${0.75 * size}px`);
    });
  }
}

// `record` comes from `figure_record` in dashboard/exports/figures.py. `words` may hold a title, labels by the keys of
// SIDES, and a legend as pairs of an entry and its new text, or null for none.
// An empty text leaves its label or entry out.
export async function svgOf(record, widthMm, words = {}) {
  const { colours } = record;
  const { svg, width, height } = await drawn(figureOf(record), widthMm, colours, words);
  const title = words.title || record.title;
  // Bokeh gives every text an unseen outline, which an editor or a search would find as a second copy.
  for (const outline of svg.querySelectorAll('text[fill="none"][stroke-opacity="0"]')) outline.remove();
  raiseExponents(svg);
  const heightMm = (widthMm * height) / width;
  const element = (name, text) => Object.assign(document.createElementNS(SVG, name), { textContent: text });
  const metadata = Object.assign(element("metadata", record.study), { id: record.keyword });
  const ground = element("rect", "");
  const sheet = { x: -MARGIN_PX, y: -MARGIN_PX, width, height };
  for (const [name, value] of Object.entries({ ...sheet, fill: colours.ground })) ground.setAttribute(name, value);
  svg.prepend(element("title", title), metadata, ground);
  const size = { width: `${widthMm}mm`, height: `${heightMm.toFixed(2)}mm`, viewBox: Object.values(sheet).join(" ") };
  for (const [name, value] of Object.entries(size)) svg.setAttribute(name, value);
  return { blob: new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" }), widthMm, heightMm, title, ground: colours.ground };
}

const CRC = Uint32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});
const word = (number) => Uint8Array.of(number >>> 24, number >>> 16, number >>> 8, number);

function pngChunk(type, body) {
  const name = new TextEncoder().encode(type);
  const add = (sum, byte) => CRC[(sum ^ byte) & 255] ^ (sum >>> 8);
  return [word(body.length), name, body, word(~body.reduce(add, name.reduce(add, -1)))];
}

export async function pngOf(record, { blob, widthMm, heightMm, title, ground }, dpi) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(blob) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const [width, height] = [widthMm, heightMm].map((mm) => Math.round((mm / 25.4) * dpi));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: ground, imageSmoothingQuality: "high" });
  context.fillRect(0, 0, width, height);
  context.drawImage(image, 0, 0, width, height);
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  const perMetre = word(Math.round(dpi / 0.0254));
  const text = (keyword, words) => pngChunk("iTXt", new TextEncoder().encode(`${keyword}\0\0\0\0\0${words}`));
  const texts = [text("Title", title), text("Software", record.software), text(record.keyword, record.study)];
  const chunks = [pngChunk("pHYs", Uint8Array.of(...perMetre, ...perMetre, 1)), ...texts];
  // The signature and the header take 33 bytes.
  return new Blob([png.slice(0, 33), ...chunks.flat(), png.slice(33)], { type: "image/png" });
}
