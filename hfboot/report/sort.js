// A click on a heading sorts the rows by that column, largest first, and a second click reverses them.
const body = document.querySelector(".sortable tbody");
const headings = [...document.querySelectorAll(".sortable th")];
headings.forEach((heading, column) => {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  button.addEventListener("click", () => {
    const was = heading.getAttribute("aria-sort");
    const sign = (was ? was === "descending" : column === 0) ? 1 : -1;
    headings.forEach((each) => each.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = (first, second) => {
      const [a, b] = [first.cells[column], second.cells[column]];
      if (column === 0) return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
      const [x, y] = [a.dataset.value, b.dataset.value];
      return x && y ? sign * (x - y) : !x - !y; // empty cells stay last
    };
    for (const row of [...body.rows].sort(compare)) body.append(row);
  });
});
