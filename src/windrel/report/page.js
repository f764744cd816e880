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

// The page's address is the one place that holds the reader's choices. The menus only show them.
let address = new URL(location.href);

function showChoices() {
  const link = address.searchParams;
  const number = DATA.answers.findIndex(({ name }) => name === link.get("site"));
  site = String(number < 0 ? DATA.first : number);
  for (const each of document.querySelectorAll("[data-site]")) each.hidden = each.dataset.site !== site;
  for (const each of document.querySelectorAll("[data-field]")) {
    const text = DATA.answers[site][each.dataset.field];
    each.replaceChildren(...(each.dataset.field === "name" ? [text] : withCode(text)));
  }
  if (DATA.answers.length > 1) {
    document.getElementById("site").value = site;
    document.querySelector(`input[name=site][value="${site}"]`).checked = true;
  }
  for (const menu of document.querySelectorAll("[data-choose]")) fillMenu(menu, link.get(menu.dataset.choose));
  drawCharts();
}

document.addEventListener("change", ({ target }) => {
  if (target.dataset.choose) address.searchParams.set(target.dataset.choose, withoutRemark(target.value));
  else address.searchParams.set("site", DATA.answers[target.value].name);
  showChoices();
  // A page that is embedded in another, as in a notebook, may not change its address.
  if (/^(file|https?):/.test(location.href)) history.pushState(null, "", address);
});

function followAddress() {
  address = new URL(location.href);
  if (DATA.answers.length) showChoices();
}
followAddress();
addEventListener("popstate", followAddress);
addEventListener("pageshow", followAddress);

const enlarged = document.querySelector("dialog");
function enlarge(picture) {
  enlarged.querySelector("img")?.remove();
  enlarged.append(Object.assign(new Image(), { src: picture.src, alt: picture.alt }));
  enlarged.showModal();
}
enlarged.addEventListener("click", () => enlarged.close());
for (const picture of document.querySelectorAll("figure img")) {
  picture.addEventListener("click", () => enlarge(picture));
  picture.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // or the same key would press Close
    enlarge(picture);
  });
}
