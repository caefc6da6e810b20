// Two ways to any symbol: a box for its name, and a table that sorts. They follow history.js, and use its parts.
const FIRST_ROWS = 100; // a browser takes seconds to lay out thousands

function finder() {
  const names = element("datalist", { id: "names" });
  const field = element("input", { list: "names", placeholder: "Find a symbol", "aria-label": "Symbol", required: "" });
  const form = element("form", { id: "finder" }, field, names);
  const fill = () => facts.symbols.forEach((symbol) => names.append(new Option("", symbol)));
  field.addEventListener("focus", fill, { once: true });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const typed = field.value.trim();
    const alike = facts.symbols.find((symbol) => symbol.toLowerCase() === typed.toLowerCase());
    location.hash = PREFIX + encodeURIComponent(facts.symbols.includes(field.value) ? field.value : (alike ?? typed));
  });
  return form;
}

async function lastNight() {
  const columns = [];
  for (const [title, stored] of Object.entries({ ...facts.series, "Next value at risk": facts.forecasts })) {
    if (!stored) continue;
    const { at, columns: count } = await unpacked(stored);
    columns.push({ title, form: stored.form, values: facts.symbols.map((_, row) => at(row, count - 1)) });
  }
  return columns;
}

// A click on a heading sorts all the symbols by that column, largest first, and a second click reverses them.
function symbolsTable(columns) {
  const order = [...facts.symbols.keys()];
  const body = element("tbody", {});
  const more = element("button", {}, `Show all ${order.length.toLocaleString("en")}`);
  const line = (row) => {
    const symbol = facts.symbols[row];
    const link = element("a", { href: PREFIX + encodeURIComponent(symbol) }, spellings.get(symbol) ?? symbol);
    const cells = [link, ...columns.map(({ values, form }) => spelt(values[row], form))];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  };
  const show = (count) => {
    body.replaceChildren(...order.slice(0, count).map(line));
    more.hidden = count >= order.length;
  };
  const headings = [{ title: "Symbol", values: [...order] }, ...columns].map(({ title, values }, column) => {
    const heading = element("th", { scope: "col" }, element("button", {}, title));
    heading.addEventListener("click", () => {
      const was = heading.getAttribute("aria-sort");
      const sign = (was ? was === "descending" : column === 0) ? 1 : -1;
      headings.forEach((each) => each.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      order.sort((a, b) => isNaN(values[a]) - isNaN(values[b]) || sign * (values[a] - values[b]) || a - b);
      show(FIRST_ROWS);
    });
    return heading;
  });
  more.addEventListener("click", () => show(order.length));
  show(FIRST_ROWS);
  const table = element("table", { class: "symbols" }, element("thead", {}, element("tr", {}, ...headings)), body);
  return [element("div", { class: "scroll" }, table), element("p", {}, more)];
}

function allSymbols() {
  const details = element("details", {}, element("summary", {}, "The night's figures. Click a heading to sort."));
  details.addEventListener("toggle", async () => details.append(...symbolsTable(await lastNight())), { once: true });
  return element("section", { id: "all" }, element("h2", {}, "All symbols"), details);
}

document.querySelector(".cards").before(finder());
document.querySelector("main > .note").before(allSymbols());
