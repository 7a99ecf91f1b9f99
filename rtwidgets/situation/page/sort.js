// Numbers sort with the largest first, and names from A. A row without a value stays last.
for (const heading of document.querySelectorAll("thead th")) {
  heading.addEventListener("click", () => {
    const column = heading.cellIndex;
    const first = column ? "descending" : "ascending";
    const second = column ? "ascending" : "descending";
    const order = heading.ariaSort === first ? second : first;
    for (const other of heading.parentElement.cells) other.ariaSort = null;
    heading.ariaSort = order;

    const sign = order === "ascending" ? 1 : -1;
    const compare = (one, other) => {
      const [a, b] = [one.cells[column], other.cells[column]];
      if (!column) return sign * a.textContent.localeCompare(b.textContent);
      const [x, y] = [a.dataset.order, b.dataset.order];
      return x && y ? sign * (x - y) : !x - !y;
    };
    const body = document.querySelector("tbody");
    body.append(...[...body.rows].sort(compare));
  });
}
