"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const HEIGHT = 210;
const plots = new Map();
let site = "0"; // as page.js last read it from the address

const chartOf = (figure) => DATA.charts[figure.dataset.chart];
const choicesOf = (chart) => chart.rows.all ?? chart.rows[site] ?? [];
const digits = (value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });

// A state keeps its place at a site where its label ends in "(rarely seen)".
const withoutRemark = (label) => label.replace(/ \(.*\)$/, "");

function fillMenu(menu, chosen) {
  const chart = chartOf(menu.parentElement.nextElementSibling);
  const wanted = chosen ?? chart.opens_on;
  const choices = choicesOf(chart);
  menu.replaceChildren(...choices.map(([label]) => new Option(label)));
  menu.selectedIndex = Math.max(choices.findIndex(([label]) => withoutRemark(label) === wanted), 0);
  menu.parentElement.hidden = !choices.length;
}

// The columns for the chosen site and choice, without the lines that have no value there.
function shown(figure) {
  const chart = chartOf(figure);
  const menu = [...figure.parentElement.querySelectorAll("select")].find((each) => each.dataset.choose === chart.choose);
  const [choice, [x, ...columns]] = choicesOf(chart)[menu?.selectedIndex ?? 0] ?? ["", [[]]];
  const lines = columns.map((values, at) => ({ label: chart.labels[at], values }));
  return { chart, choice, x, lines: lines.filter(({ values }) => values.some((value) => value !== null)) };
}

function options(chart, x, lines, width) {
  const monthly = chart.x_label === "Month";
  const bars = chart.kind === "bars";
  const name = (value) => (monthly ? MONTHS[value - 1] : String(+value.toFixed(2)));
  const subject = (label) => label.replace(/, counted.*/, "");
  const subjects = [...new Set(lines.map(({ label }) => subject(label)))];
  const margin = bars ? 0.6 * (x[1] - x[0] || 1) : 0;
  const grid = { stroke: "#e9e9e9", width: 1 };
  const labelFont = "12px system-ui, sans-serif";
  return {
    width,
    height: HEIGHT,
    cursor: { y: false, drag: { x: false } },
    scales: {
      x: { time: false, range: (_, low, high) => (monthly ? [0.4, 12.6] : [low - margin, high + margin]) },
      y: { range: (_, low, high) => [Math.min(low, 0), high > 0 ? high * 1.05 : 1] },
    },
    axes: [
      {
        label: monthly ? undefined : chart.x_label, labelFont, labelSize: 18, size: 30, space: monthly ? 28 : 50, grid: { show: false },
        values: (_, ticks) => ticks.map(name),
        ...((monthly || chart.x_label === "Year") && { incrs: [1, 2, 5, 10, 20] }),
      },
      { label: chart.y_label, labelFont, labelSize: 18, size: 52, grid, values: (_, ticks) => ticks.map(digits) },
    ],
    series: [
      { label: chart.x_label, value: (_, value) => (value === null ? "" : `${chart.x_label}: ${name(value)}`) },
      ...lines.map(({ label, values }, at) => {
        const stroke = DATA.colours[subjects.indexOf(subject(label)) % DATA.colours.length];
        const look = bars && at === 0
          ? { fill: stroke, paths: uPlot.paths.bars({ size: [0.75, 60] }), points: { show: false } }
          : { dash: subject(label) === label ? undefined : [3, 4], spanGaps: !monthly, points: { show: !bars && values.filter((value) => value !== null).length < 14 } };
        return { label, stroke, width: 2, value: (_, value) => (value === null ? "" : digits(value)), ...look };
      }),
    ],
    legend: { markers: { dash: (plot, at) => (plot.series[at].dash ? "dotted" : "solid") } },
  };
}

function draw(figure) {
  const { chart, x, lines } = shown(figure);
  const holder = figure.lastElementChild;
  plots.get(figure)?.destroy();
  plots.delete(figure);
  figure.hidden = !lines.length;
  if (!lines.length || !holder.clientWidth) return;
  const columns = [x, ...lines.map(({ values }) => values)];
  plots.set(figure, new uPlot(options(chart, x, lines, holder.clientWidth), columns, holder));
  holder.querySelector(".u-legend").setAttribute("aria-live", "polite");
}

function drawCharts(within = document) {
  within.querySelectorAll(".chart").forEach(draw);
}

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`; // never a formula
}

function download(figure) {
  const { chart, choice, x, lines } = shown(figure);
  const fixed = [["Site", chart.rows.all ? "" : DATA.answers[site].name], [chart.choose, choice]].filter(([, text]) => text);
  const nameParts = [chart.title, ...fixed.map(([, text]) => text)];
  if (DATA.standIn) {
    fixed.push(["Data", `Stand-in data: not ${DATA.standIn}.`]);
    nameParts.push("stand-in");
  }
  const rows = [
    [...fixed.map(([heading]) => heading), chart.x_label, ...lines.map(({ label }) => label)],
    ...x.map((value, at) => [...fixed.map(([, text]) => text), value, ...lines.map(({ values }) => values[at])]),
  ];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", ...rows.map((row) => row.map(csvCell).join(",") + "\r\n")], { type: "text/csv" }));
  link.download = nameParts.map((part) => part.slice(0, 60)).join(" ").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "") + ".csv";
  link.click();
}

function stepCursor(figure, event) {
  const plot = plots.get(figure);
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!plot || !step) return;
  event.preventDefault();
  const at = Math.min(Math.max((plot.cursor.idx ?? -1) + step, 0), plot.data[0].length - 1);
  plot.setCursor({ left: Math.max(plot.valToPos(plot.data[0][at], "x"), 0), top: 1 });
}

const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (plots.get(target.parentElement)?.width !== target.clientWidth) requestAnimationFrame(() => draw(target.parentElement));
  }
});
for (const figure of document.querySelectorAll(".chart")) {
  figure.querySelector("button").addEventListener("click", () => download(figure));
  figure.lastElementChild.addEventListener("keydown", (event) => stepCursor(figure, event));
  resized.observe(figure.lastElementChild);
}

