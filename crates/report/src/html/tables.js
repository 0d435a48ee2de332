// Sorts a table by the heading that is clicked, and filters it by what is typed above it.
const figure = (cell) => (cell.dataset.key === "inf" ? Infinity : Number(cell.dataset.key ?? -Infinity));
const byName = new Intl.Collator("en", { numeric: true }).compare;
for (const section of document.querySelectorAll("section.sortable")) {
  const body = section.querySelector("tbody");
  const rows = [...body.rows];
  const search = section.querySelector("input");
  search.hidden = false;
  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    for (const row of rows) row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
  });
  const headings = [...section.querySelectorAll("th")];
  headings.forEach((heading, at) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const keyed = rows.map((row) => ({ row, text: row.cells[at].textContent, value: figure(row.cells[at]) }));
      keyed.sort((a, b) => sign * (a.value - b.value || byName(a.text, b.text)));
      body.replaceChildren();
      for (const { row } of keyed) body.append(row);
    });
  });
}
