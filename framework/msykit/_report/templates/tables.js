function sortKey(cell) {
  return cell.dataset.sort === undefined ? cell.textContent.trim() : Number(cell.dataset.sort);
}

// What is sorted and filtered as one: a row with those that unfold beneath it, or a plain row.
function units(block) {
  const table = block.querySelector("table");
  return [...(block.matches(".stocks, .listing") ? table.tBodies : table.tBodies[0].rows)];
}

function sortBy(block, header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = units(block).map(unit => [sortKey((unit.rows?.[0] ?? unit).cells[header.cellIndex]), unit]);
  keyed.sort(([a], [b]) => {
    if (a === "" || b === "") return (a === "") - (b === "");
    // A word among numbers, such as "none", goes last either way.
    if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
    return sign * (typeof a === "number" ? a - b : String(a).localeCompare(String(b), "en", { numeric: true }));
  });
  for (const [, unit] of keyed) unit.parentNode.append(unit);
}

function filter(block) {
  const words = block.querySelector("input").value.toLowerCase().split(/\s+/);
  const menus = [...block.querySelectorAll("select")].filter(menu => menu.value);
  const all = units(block);
  for (const unit of all) {
    const text = unit.textContent.toLowerCase();
    const chosen = menus.every(menu => unit.dataset[menu.dataset.filter]?.split(" ").includes(menu.value));
    unit.hidden = !(chosen && words.every(word => text.includes(word)));
  }
  const shown = all.filter(unit => !unit.hidden).length;
  block.querySelector("output").value = shown < all.length ? `${shown} of ${all.length} shown` : "";
}

for (const block of document.querySelectorAll(".searchable")) {
  for (const header of block.querySelector("table").tHead.rows[0].cells) {
    header.addEventListener("click", () => sortBy(block, header));
  }
  block.querySelector(".controls").addEventListener("input", () => filter(block));
}

for (const button of document.querySelectorAll(".unfold")) {
  button.addEventListener("click", () => {
    button.setAttribute("aria-expanded", button.closest("tbody").classList.toggle("open"));
  });
}

// A point's name is shown under the plot, where it hides nothing.
for (const point of document.querySelectorAll(".kobe svg a")) {
  const name = point.closest("figure").querySelector("output");
  for (const event of ["pointerenter", "focus"]) point.addEventListener(event, () => name.value = `${point.textContent}.`);
  for (const event of ["pointerleave", "blur"]) point.addEventListener(event, () => name.value = name.defaultValue);
}
