"use strict";
// The mechanism's text is only ever read from the page and set as text, never as markup.
const [search, side, count, plot] = ["search", "side", "count", "plot"].map(id => document.getElementById(id));
const rows = [...document.querySelectorAll("#table tbody tr")].map(element => ({
  element,
  label: element.cells[2].textContent,
  sides: [...element.cells[3].children].map(span => [...span.children]),
}));
const species = new Set(rows.flatMap(row => row.sides.flat().map(link => link.textContent)));
for (const name of [...species].sort()) document.getElementById("species").append(new Option(name));

// A whole name finds that species alone, so NO does not find NO2. Other text finds parts of names and labels.
function filter() {
  const text = search.value.trim(), lower = text.toLowerCase();
  const whole = species.has(text) ? [text] : [...species].filter(name => name.toLowerCase() === lower);
  const matches = name => whole.length ? whole.includes(name) : name.toLowerCase().includes(lower);
  let shown = 0;
  for (const row of rows) {
    let found = !text || (!whole.length && matches(row.label));
    row.sides.forEach((links, index) => links.forEach(link => {
      const hit = text !== "" && (!side.value || +side.value === index) && matches(link.textContent);
      link.classList.toggle("found", hit);
      found ||= hit;
    }));
    row.element.hidden = !found;
    shown += found;
  }
  count.value = `${shown} of ${rows.length} reactions`;
}

function draw(tag, attributes, text = "") {
  const svg = plot.querySelector("svg"), element = document.createElementNS(svg.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  svg.append(element);
}

// Round values that cover low to high: powers of ten if the axis is logarithmic.
function chooseTicks(low, high, isLogarithmic) {
  if (low === high) [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  const rough = (high - low) / 6, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find(factor => factor * power >= rough) * power, isLogarithmic ? 1 : 0);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function drawPlot() {
  const colors = ["#1f5fa8", "#d55e00", "#00855f", "#b5468f", "#7a6400", "#333"];
  const boxes = [...document.querySelectorAll("#table input:checked")];
  const legend = plot.querySelector("ul");
  legend.replaceChildren();
  plot.querySelector("svg").replaceChildren();
  plot.hidden = !boxes.length;
  if (plot.hidden) return;

  const curves = boxes.map(box => box.dataset.k.split(" ").map(Number));
  const low = Math.min(...curves.flat()), high = Math.max(...curves.flat());
  const isLogarithmic = low > 0 && high > 20 * low, scale = isLogarithmic ? Math.log10 : value => value;
  const ticks = chooseTicks(scale(low), scale(high), isLogarithmic);
  const [left, right, top, bottom] = [62, 428, 12, 234];
  const x = index => left + (right - left) * index / (curves[0].length - 1);
  const y = value => bottom - (bottom - top) * (value - ticks[0]) / (ticks.at(-1) - ticks[0]);
  for (const tick of ticks) {
    draw("path", { d: `M${left} ${y(tick)}H${right}`, stroke: "#e3e8ef" });
    draw("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" },
      isLogarithmic ? `1e${tick}` : Number(tick.toPrecision(6)).toExponential());
  }
  for (let index = 0; index < curves[0].length; index += 2) {
    draw("path", { d: `M${x(index)} ${top}V${bottom}`, stroke: "#e3e8ef" });
    draw("text", { x: x(index), y: bottom + 15, "text-anchor": "middle" },
      +plot.dataset.coldest + index * plot.dataset.step);
  }
  draw("text", { x: (left + right) / 2, y: bottom + 31, "text-anchor": "middle" }, "temperature (K)");
  curves.forEach((curve, index) => {
    const color = colors[index % colors.length], cells = boxes[index].closest("tr").cells;
    draw("polyline", { points: curve.map((k, i) => `${x(i)},${y(scale(k))}`).join(" "),
      fill: "none", stroke: color, "stroke-width": 2 });
    const item = legend.appendChild(document.createElement("li"));
    item.textContent = item.title = `${cells[2].textContent} (${cells[5].textContent}): ${cells[3].textContent}`;
    item.style.color = color;
  });
}

search.oninput = side.onchange = filter;
document.getElementById("table").onchange = drawPlot;
document.getElementById("table").onclick = event => {
  if (event.target.tagName !== "A") return;
  search.value = event.target.textContent;
  filter();
  scrollTo(0, 0);
};
document.getElementById("clear").onclick = () => {
  for (const box of document.querySelectorAll("#table input:checked")) box.checked = false;
  drawPlot();
};
filter();
drawPlot();
