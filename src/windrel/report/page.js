function sortBy(heading) {
  const column = heading.cellIndex;
  const body = heading.closest("table").tBodies[0];
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[column];
    return { row, number: parseFloat(cell.dataset.value), text: cell.textContent };
  });
  const compareText = new Intl.Collator("en", { numeric: true }).compare;
  rows.sort((a, b) => {
    if (isNaN(a.number) !== isNaN(b.number)) return isNaN(a.number) ? 1 : -1; // blanks go last
    return direction * (isNaN(a.number) ? compareText(a.text, b.text) : a.number - b.number);
  });
  body.replaceChildren();
  for (const { row } of rows) body.append(row);
}

for (const heading of document.querySelectorAll(".scroll th")) {
  heading.addEventListener("click", () => sortBy(heading));
}

// Every second piece lies between backticks, and is a key of a study.
function withCode(text) {
  const code = (textContent) => Object.assign(document.createElement("code"), { textContent });
  return text.split("`").map((piece, at) => (at % 2 ? code(piece) : piece));
}

function choose(number) {
  site = number;
  for (const each of document.querySelectorAll("[data-site]")) each.hidden = each.dataset.site !== site;
  for (const each of document.querySelectorAll("[data-field]")) {
    const text = DATA.answers[site][each.dataset.field];
    each.replaceChildren(...(each.dataset.field === "name" ? [text] : withCode(text)));
  }
  if (DATA.answers.length > 1) {
    document.getElementById("site").value = site;
    document.querySelector(`input[name=site][value="${site}"]`).checked = true;
  }
  for (const menu of document.querySelectorAll("[data-choose]")) fillMenu(menu);
  drawCharts();
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("#site, [name=site]")) choose(target.value);
  else drawCharts(target.closest(".charts"));
});
if (DATA.answers.length) choose(document.querySelector("input[name=site]")?.value ?? "0");
