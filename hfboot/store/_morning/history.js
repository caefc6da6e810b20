// An address that ends in #symbol=NAME shows that symbol's history. Names are only ever set as text.
const dialog = document.querySelector("#history");
const facts = JSON.parse(dialog.dataset.facts);
const spellings = new Map(facts.spellings);
const [INK, BAND, ALERT, RULE] = ["#1f4e79", "#a9c6e3", "#c8372d", "#e3e7ed"];
const PREFIX = "#symbol=";

function element(name, attributes, ...content) {
  const isDrawn = ["svg", "path", "text", "circle", "rect"].includes(name);
  const made = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...content);
  return made;
}

// Undo `_stored` of histories.py. The values are in units of their last digit.
async function unpacked(stored) {
  if (!stored.planes) {
    const text = atob(stored.bytes);
    const bytes = new Uint8Array(text.length).map((_, place) => text.charCodeAt(place));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    stored.planes = new Response(stream).arrayBuffer();
  }
  const planes = new Uint8Array(await stored.planes);
  const size = planes.length / 4;
  const columns = size / facts.symbols.length;
  const at = (row, column) => {
    const code = [3, 2, 1, 0].reduce((sum, plane) => 256 * sum + planes[plane * size + row * columns + column], 0);
    if (code === 0) return NaN;
    return code % 2 ? (code - 1) / 2 : -code / 2;
  };
  return { at, columns };
}

async function rowOf(stored, row) {
  const { at, columns } = await unpacked(stored);
  return Array.from({ length: columns }, (_, column) => at(row, column));
}

function spelt(units, form) {
  if (Number.isNaN(units)) return "";
  const decimals = Number(form.at(-2));
  const sign = form.startsWith("+") && units >= 0 ? "+" : "";
  return sign + (units / 10 ** decimals).toFixed(decimals) + (form.endsWith("%") ? "%" : "");
}

// A line of values, with dots on the marked days, and perhaps a second line and the last day's interval.
function chart(title, caption, values, { marks = [], second = [], interval = [] }) {
  const all = [...values, ...second, ...interval].filter(Number.isFinite);
  if (!all.length) return "";
  const [width, height, left, right, top, bottom] = [dialog.clientWidth - 32, 150, 66, 8, 8, 22];
  const [least, most] = [Math.min(...all), Math.max(...all)];
  const last = values.length - 1;
  const x = (day) => left + (width - left - right) * (last ? day / last : 1);
  const y = (value) => top + (height - top - bottom) * (most > least ? (most - value) / (most - least) : 0.5);
  const line = (points, stroke) => {
    const steps = points.map((value, day) => {
      if (Number.isNaN(value)) return "";
      return `${Number.isFinite(points[day - 1]) ? "L" : "M"}${x(day)},${y(value)}h0`;
    });
    return element("path", { d: steps.join(""), stroke, fill: "none", "stroke-width": 1.5, "stroke-linecap": "round" });
  };
  const label = (text, x, y, anchor) => element("text", { x, y, "text-anchor": anchor }, text);

  const svg = element("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });
  const hasRoomForZero = y(least) - y(0) > 14 && y(0) - y(most) > 14;
  for (const level of new Set([least, most, hasRoomForZero ? 0 : most])) {
    svg.append(element("path", { d: `M${left},${y(level)}H${x(last)}`, stroke: RULE }));
    svg.append(label(spelt(level, facts.series[title].form), left - 6, y(level) + 4, "end"));
  }
  if (last) svg.append(label(facts.dates[0], left, height - 4, "start"));
  svg.append(label(facts.dates[last], width, height - 4, "end"));
  if (Number.isFinite(interval[0])) {
    const [low, high] = interval.map(y);
    svg.append(element("rect", { x: x(last) - 5, y: high, width: 10, height: low - high, fill: BAND }));
    caption += ` The bar is the last day's interval, ${interval.map((end) => spelt(end, facts.series[title].form)).join(" to ")}.`;
  }
  svg.append(line(second, BAND), line(values, INK));
  values.forEach((value, day) => {
    if (Number.isNaN(value) || !(marks[day] || day === last)) return;
    svg.append(element("circle", { cx: x(day), cy: y(value), r: 3, fill: marks[day] ? ALERT : INK }));
  });
  return element("figure", {}, element("h3", {}, title), svg, element("figcaption", {}, caption));
}

async function historyOf(row) {
  const own = {};
  for (const [title, stored] of Object.entries(facts.series)) own[title] = await rowOf(stored, row);
  const breaches = facts.breaches ? await rowOf(facts.breaches, row) : [];
  const risk = facts.breaches ? " The pale line is the value at risk, and red dots are its breaches." : "";
  const limits = own["Value at risk"]?.map((loss) => -loss);
  const charts = [chart("Return", `From close to close.${risk}`, own.Return, { marks: breaches, second: limits })];
  for (const [title, stored] of Object.entries(facts.intervals)) {
    const marks = title === "Volatility" ? own["Clear jumps"] : undefined;
    const caption = marks ? "Red dots are days with a clear jump." : "";
    charts.push(chart(title, caption, own[title], { marks, interval: await rowOf(stored, row) }));
  }
  const rows = facts.dates.map((date, day) => {
    const cells = Object.entries(own).map(([title, values]) => spelt(values[day], facts.series[title].form));
    return element("tr", {}, ...[date, ...cells].map((text) => element("td", {}, text)));
  });
  const head = element("tr", {}, ...["Date", ...Object.keys(own)].map((title) => element("th", { scope: "col" }, title)));
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows.reverse()));
  return [...charts, element("div", { class: "scroll" }, table)];
}

async function follow() {
  const address = location.hash;
  if (!address.startsWith(PREFIX)) return dialog.close();
  const symbol = new URLSearchParams(address.slice(1)).get("symbol");
  const row = facts.symbols.indexOf(symbol);
  const close = element("button", {}, "Close");
  close.addEventListener("click", () => dialog.close());
  const content = element("div", {}, element("header", {}, element("h2", {}, spellings.get(symbol) ?? symbol), close));
  dialog.replaceChildren(content);
  if (!dialog.open) dialog.showModal();
  content.append(...(row < 0 ? [element("p", {}, "This night has no such symbol.")] : await historyOf(row)));
}

dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
dialog.addEventListener("close", () => {
  // An address that names no element leaves the page where it was, and lets the same link be followed again.
  if (!dialog.open && location.hash.startsWith(PREFIX)) location.replace("#-");
});
addEventListener("hashchange", follow);
follow();
