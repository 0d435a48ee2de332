// @ts-check
// Runs inside a report, for test-report.sh, and leaves what is wrong in <html data-faults>.

/** @type {string[]} */
const faults = [];
addEventListener("securitypolicyviolation", (event) => faults.push(`a request for ${event.blockedURI}`));

/** @type {(a: DOMRect, b: DOMRect) => boolean} */
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.5;

/** @type {(inner: DOMRect, outer: DOMRect) => boolean} */
const within = (inner, outer) =>
  inner.left >= outer.left && inner.right <= outer.right && inner.top >= outer.top && inner.bottom <= outer.bottom;

/** @type {(picture: Element) => void} */
function inspectPicture(picture) {
  /** @type {(selector: string) => {name: string, box: DOMRect}[]} */
  const boxes = (selector) =>
    [...picture.querySelectorAll(selector)].map((shape) => ({
      name: (shape.textContent ?? "").trim(),
      box: shape.getBoundingClientRect(),
    }));
  const labels = boxes("text");
  const nodes = picture.matches(".network") ? boxes(":scope > circle, :scope > rect") : [];
  if (labels.length === 0) faults.push("a picture has no label");
  for (const { name, box } of [...labels, ...nodes]) {
    if (!within(box, picture.getBoundingClientRect())) faults.push(`${name} leaves its box`);
  }
  labels.forEach((label, index) => {
    for (const other of [...labels.slice(0, index), ...nodes]) {
      if (overlap(label.box, other.box)) faults.push(`${label.name} overlaps ${other.name}`);
    }
  });
}

/** @type {(section: Element) => void} */
function trySortingAndSearching(section) {
  const names = () => [...section.querySelectorAll("tbody tr:not([hidden]) td:first-child")].map((cell) => cell.textContent ?? "");
  const [search, button] = [section.querySelector("input"), section.querySelector("button")];
  if (!search || !button) return void faults.push("a table cannot be sorted");
  button.click();
  const rising = names();
  button.click();
  if (names()[0] !== rising.at(-1) || names()[0] === rising[0]) faults.push("sorting does nothing");
  search.value = "no such name";
  search.dispatchEvent(new Event("input"));
  if (names().length > 0) faults.push("searching does nothing");
  search.value = rising[0];
  search.dispatchEvent(new Event("input"));
  if (!names().includes(rising[0])) faults.push("searching finds nothing");
}

function inspect() {
  const isChoice = /^(Comparison|What to buy|Doubt in the data):/.test(document.title);
  const needed = {
    finding: "#finding",
    ...(isChoice ? { plot: ".plot svg" } : { drawing: "svg.network", "weak elements": "#network tbody", assumptions: "#assumptions li" }),
    command: "#reproduce pre",
  };
  for (const [what, selector] of Object.entries(needed)) {
    if (!document.querySelector(selector)?.textContent) faults.push(`no ${what}`);
  }
  // The scripts in the test's names all set the title.
  if (document.title === "ran") faults.push("a script ran");
  const sortable = document.querySelectorAll("section.sortable");
  if (document.scripts.length > (sortable.length > 0 ? 2 : 1) || document.querySelector("img, iframe, a, [onerror], [onload]")) {
    faults.push("foreign markup");
  }
  document.querySelectorAll("svg.network, .plot svg").forEach(inspectPicture);
  for (const part of [document.documentElement, ...document.querySelectorAll(".wide, pre")]) {
    if (part.scrollWidth > part.clientWidth) faults.push(`cut off: ${part.textContent?.slice(0, 30)}`);
  }
  sortable.forEach(trySortingAndSearching);
  document.documentElement.dataset.faults = faults.join("; ").replace(/\s+/g, " ") || "none";
}

addEventListener("load", inspect);
