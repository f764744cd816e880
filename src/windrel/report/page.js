"use strict";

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

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => sortBy(heading));
}

const DASHES = ["none", "7 3", "1.5 2.5", "8 2 1.5 2"];
const FRAME = { left: 42, right: 250, top: 24, bottom: 156 };
const LARGEST_RATIO = 5; // RR is unbounded at first

function shape(name, attributes, text = "") {
  // Parsed, not created, so that the element gets SVG's namespace.
  const holder = document.createElement("div");
  holder.innerHTML = `<svg><${name}/></svg>`;
  const element = holder.firstChild.firstChild;
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

function stroke(site) {
  return { stroke: site.colour, "stroke-dasharray": DASHES[site.dash], "stroke-width": 1.6, fill: "none" };
}

function tickStep(range, steps) {
  const unit = 10 ** Math.floor(Math.log10(range / 4));
  return unit * steps.find((step) => step * unit >= range / 4.001);
}

function chart(times, [name, title, unit], sites, state) {
  const banded = sites.length === 1 && `${name}_upper` in sites[0].curves;
  const values = sites.flatMap((site) => site.curves[name][state]);
  if (banded) values.push(...sites[0].curves[`${name}_upper`][state]);
  let top = unit || name === "rr" ? Math.max(...values, 1e-9) : 1;
  if (name === "rr") top = Math.min(top, LARGEST_RATIO);
  const step = tickStep(top, [1, 2, 2.5, 5, 10]);
  top = Math.ceil(top / step - 1e-9) * step;
  const end = times[times.length - 1];
  const x = (time) => FRAME.left + (time / end) * (FRAME.right - FRAME.left);
  const y = (value) => FRAME.bottom - (value / top) * (FRAME.bottom - FRAME.top);
  const points = (curve, keep) =>
    curve.flatMap((value, at) => (value !== null && keep(value) ? [`${x(times[at])},${y(Math.min(value, top))}`] : []));

  const svg = shape("svg", { viewBox: "0 0 262 190", role: "img", "aria-label": title });
  svg.append(shape("text", { x: FRAME.left, y: 13, class: "title" }, unit ? `${title} (${unit})` : title));
  for (let value = 0; value < top + step / 2; value += step) {
    svg.append(shape("line", { x1: FRAME.left, x2: FRAME.right, y1: y(value), y2: y(value), stroke: "#e0e0e0" }));
    svg.append(shape("text", { x: FRAME.left - 5, y: y(value) + 4, "text-anchor": "end" }, +value.toPrecision(3)));
  }
  for (let time = 0; time <= end * 1.001; time += tickStep(end, [1, 1.2, 2.4, 3, 6, 10])) {
    svg.append(shape("text", { x: x(time), y: FRAME.bottom + 14, "text-anchor": "middle" }, +time.toPrecision(3)));
  }
  svg.append(shape("text", { x: x(end / 2), y: FRAME.bottom + 28, "text-anchor": "middle" }, "Time (h)"));
  for (const site of sites) {
    if (banded) {
      const [lower, upper] = ["lower", "upper"].map((side) => points(site.curves[`${name}_${side}`][state], () => true));
      svg.append(shape("polygon", { points: [...lower, ...upper.reverse()].join(" "), fill: site.colour, opacity: 0.2 }));
    }
    const line = points(site.curves[name][state], (value) => value <= top * 1.001);
    svg.append(shape("polyline", { points: line.join(" "), ...stroke(site) }));
  }
  return svg;
}

function legendEntry(site, state) {
  const entry = document.createElement("span");
  const sample = shape("svg", { width: 34, height: 10 });
  sample.append(shape("line", { x1: 0, x2: 30, y1: 5, y2: 5, ...stroke(site) }));
  const known = site.curves.availability[state][0] !== null;
  const remark = !known ? " (state never observed, or no estimate)" : site.rare[state] ? " (state rarely entered)" : "";
  entry.append(sample, site.name + remark);
  return entry;
}

const source = document.getElementById("curve-data");
if (source) {
  const data = JSON.parse(source.textContent);
  const redraw = () => {
    const chosen = document.getElementById("site").value;
    const state = +document.getElementById("state").value;
    const sites = chosen === "all" ? data.sites : [data.sites[+chosen]];
    const known = sites.filter((site) => site.curves.availability[state][0] !== null);
    const charts = known.length ? data.indicators.map((each) => chart(data.times, each, known, state)) : [];
    document.getElementById("charts").replaceChildren(...charts);
    document.getElementById("legend").replaceChildren(...sites.map((site) => legendEntry(site, state)));
  };
  document.getElementById("controls").addEventListener("change", redraw);
  redraw();
}
