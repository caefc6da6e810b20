// The table of assets sorts and filters, and an address that ends in #asset=NAME shows that asset by itself.
const body = document.querySelector(".sortable tbody");
const headings = [...document.querySelectorAll(".sortable th")];
const rows = [...body.rows];
const nameOf = (row) => row.cells[0].textContent;
const byName = new Intl.Collator("en", { numeric: true }).compare;
const PREFIX = "#asset=";

function element(name, ...content) {
  const made = document.createElement(name);
  made.append(...content);
  return made;
}

const finder = Object.assign(element("input"), { type: "search", placeholder: "Find an asset", ariaLabel: "Asset" });
body.closest(".scroll").before(finder);
finder.addEventListener("input", showRows);

function showRows() {
  const typed = finder.value.trim().toLowerCase();
  const shown = document.createDocumentFragment();
  body.replaceChildren();
  for (const row of rows) {
    if (nameOf(row).toLowerCase().includes(typed)) shown.append(row);
  }
  body.append(shown);
}

// A click on a heading sorts the rows by that column, largest first, and a second click reverses them.
headings.forEach((heading, column) => {
  const button = element("button", ...heading.childNodes);
  heading.append(button);
  button.addEventListener("click", () => {
    const was = heading.getAttribute("aria-sort");
    const sign = (was ? was === "descending" : column === 0) ? 1 : -1;
    headings.forEach((each) => each.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort((first, second) => {
      if (column === 0) return sign * byName(nameOf(first), nameOf(second));
      const x = first.cells[column].dataset.value;
      const y = second.cells[column].dataset.value;
      return x && y ? sign * (x - y) : !x - !y; // empty cells stay last
    });
    showRows();
  });
});

function sheetOf(row) {
  const { first, command } = row.cells[0].dataset;
  const figures = element("dl");
  for (const cell of [...row.cells].slice(1).filter((each) => each.textContent)) {
    const title = element("dt", headings[cell.cellIndex].textContent);
    figures.append(element("div", title, element("dd", ...cell.cloneNode(true).childNodes)));
  }
  const warnings = [...document.querySelectorAll("#warnings tbody tr")].filter((each) => nameOf(each) === nameOf(row));
  const how = command.startsWith("hfboot")
    ? "For its own page, with charts, run this with any other files and flags that this run had:"
    : "For its own page, with charts, pass its name as --symbol to the command, or in Python:";
  return [
    element("p", `Its days start on ${first}.`),
    figures,
    element("ul", ...warnings.map((each) => element("li", each.cells[1].textContent))),
    element("p", how),
    element("pre", command),
  ];
}

const dialog = document.body.appendChild(element("dialog"));

function follow() {
  const name = new URLSearchParams(location.hash.slice(1)).get("asset");
  const row = rows.find((each) => nameOf(each) === name);
  if (!row) return dialog.close();
  const close = element("button", "Close");
  close.addEventListener("click", () => dialog.close());
  dialog.replaceChildren(element("div", element("header", element("h2", name), close), ...sheetOf(row)));
  if (!dialog.open) dialog.showModal();
}

dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
dialog.addEventListener("close", () => {
  // An address that names no element leaves the page where it was, and lets the same link be followed again.
  if (!dialog.open && location.hash.startsWith(PREFIX)) location.replace("#-");
});
addEventListener("hashchange", follow);
follow();
