// Sorts a table by the heading that is clicked, and filters it by what is typed above it.
const SECONDS = { ms: 0.001, s: 1, min: 60, h: 3600, days: 86400 };
const figure = (text) => {
  const found = text.replaceAll(",", "").match(/^[<> ]*([-+]?[\d.]+(?:e-?\d+)?)(?: (ms|s|min|h|days)\b)?/);
  return found ? found[1] * (SECONDS[found[2]] ?? 1) : -Infinity;
};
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
      const keyed = rows.map((row) => ({ row, text: row.cells[at].textContent, value: figure(row.cells[at].textContent) }));
      keyed.sort((a, b) => sign * ((at > 0 && a.value - b.value) || byName(a.text, b.text)));
      body.replaceChildren();
      for (const { row } of keyed) body.append(row);
    });
  });
}
