// Charts, drawn to the size that the page gives them. pictures.py makes their data.

import { withMinus } from "./numbers.js";
import { all, range } from "./page.js";

const LEAST_FILL = 0.5; // of an axis; below it the view zooms in again
const POINT = 4 / 3; // pixels
const MARKERS = {
  o: "m-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
  s: "m-.9-.9h1.8v1.8h-1.8z",
  D: "m0-1.3l1.3 1.3l-1.3 1.3l-1.3-1.3z",
  "^": "m0-1.2l1.2 2.1h-2.4z",
  v: "m0 1.2l1.2-2.1h-2.4z",
  P: "m-.4-1.2h.8v.8h.8v.8h-.8v.8h-.8v-.8h-.8v-.8h.8z",
  X: "m0-.5l.7-.7l.5 .5l-.7 .7l.7 .7l-.5 .5l-.7-.7l-.7 .7l-.5-.5l.7-.7l-.7-.7l.5-.5z",
};
const resized = new ResizeObserver((plots) => {
  for (const figure of new Set(plots.map(({ target }) => target.closest(".chart")))) if (figure) drawChart(figure);
});

export function showChart(figure, chart) {
  const old = figure.chart?.panels ?? [];
  figure.views = chart.panels.map((panel, k) =>
    viewOf(panel, old[k]?.axes.ylabel === panel.axes.ylabel && figure.views[k]),
  );
  figure.chart = chart;
  figure.classList.toggle("square", chart.panels.length === 1 && chart.panels[0].axes.square);
  figure.dataset.columns = chart.columns;
  figure.dataset.rows = Math.ceil(chart.panels.length / chart.columns);
  if (old.length !== chart.panels.length) {
    figure.innerHTML = '<div class="panel"><div class="key"></div><div class="plot"></div></div>'.repeat(
      chart.panels.length,
    );
    for (const plot of all(figure, ".plot")) resized.observe(plot);
  }
  for (const [k, key] of all(figure, ".key").entries()) key.innerHTML = keyOf(chart.panels[k]);
  drawChart(figure);
}

function keyOf({ axes, layers }) {
  const named = new Map(layers.filter(({ look }) => look.label).map(({ look }) => [look.label, look]));
  const looks = named.size < 2 && [...named.values()].every((look) => look.role === "data") ? [] : [...named.values()];
  const samples = {
    Points: [[13], [7]],
    Bars: [[13], [0]],
    Band: [
      [1, 25],
      [2, 2],
      [12, 12],
    ],
  };
  const entries = looks.map((look) => {
    const [x, y, upper] = samples[look.kind] ?? [
      [1, 25],
      [7, 7],
    ];
    const sample = {
      look: { ...look, kind: look.kind === "Guide" ? "Line" : look.kind, markers: 0, width: 18 },
      x,
      y,
      upper,
    };
    const shape = layerSvg(sample, {
      x: (v) => v,
      y: (v) => 13 - v - (look.kind === "Bars" ? 0 : -1),
      scale: 1,
      top: 12,
    });
    return `<span><svg width="26" height="14">${shape}</svg> ${look.label}</span>`;
  });
  return (axes.title ? `<b>${axes.title}</b>` : "") + entries.join("");
}

function spanOf(values) {
  const known = values.filter(Number.isFinite);
  const [low, high] = known.length ? [Math.min, Math.max].map((end) => known.reduce((a, b) => end(a, b))) : [0, 1];
  const room = high - low <= 1e-9 * Math.abs(high) ? Math.abs(low) / 10 || 1 : 0;
  return [low - room, high + room];
}

// While the data suit the last view it is kept, so that a slider moves the data and not the axes.
function viewOf({ axes, layers }, kept) {
  const halves = ({ look, x = [] }) =>
    look.kind === "Bars" ? x.flatMap((v) => [v - look.width / 2, v + look.width / 2]) : x;
  const heights = ({ look, y = [], upper = [] }) => [...y, ...upper, ...(look.kind === "Bars" ? [0] : [])];
  return [halves, heights].map((values, k) => {
    const [low, high] = spanOf(layers.flatMap(values));
    const [from, to] = kept ? kept[k] : [];
    const margin = [0.03, 0.1][k] * (high - low);
    const suits = from <= low && high <= to && high - low >= LEAST_FILL * (to - from);
    return [axes.xlim, axes.ylim][k] ?? (suits ? kept[k] : [low - margin, high + margin]);
  });
}

function ticksOf(span, most, least = 0) {
  const [low, high] = [Math.min(...span), Math.max(...span)]; // an axis may run backwards
  const rough = Math.max((high - low) / Math.max(most, 2), least);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const count = (size) => Math.floor(high / size + 1e-9) - Math.ceil(low / size - 1e-9) + 1;
  const sizes = [0.5, 1, 2, 5, 10].map((factor) => factor * unit);
  const step = sizes.findLast((size, k) => !k || (sizes[k - 1] < rough && count(size) > 2));
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const words = (v) =>
    decimals > 6 || Math.abs(v) >= 1e9 ? Number(v.toPrecision(4)).toExponential() : v.toFixed(decimals);
  return range(Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)).map((k) => [
    k * step,
    withMinus(words(k * step)),
  ]);
}

function layerSvg({ look, x, y, upper }, to) {
  const at = (k, ys = y) => `${to.x(x[k]).toFixed(1)} ${to.y(ys[k]).toFixed(1)}`;
  const known = range(0, (y ?? []).length - 1).filter((k) => Number.isFinite(x?.[k]) && Number.isFinite(y[k]));
  const thick = (look.kind === "Contours" ? 0.9 : look.thickness) * POINT * to.scale;
  const dashes = look.kind === "Contours" ? "" : look.dashes.map((dash) => dash * thick).join(" ");
  const stroke = (path) =>
    `<path d="${path}" fill="none" stroke="${look.colour}" stroke-width="${thick}" stroke-dasharray="${dashes}"/>`;
  const fill = (path, opacity = 1) => `<path d="${path}" fill="${look.colour}" opacity="${opacity}"/>`;
  const marks = (size) => {
    const shape = MARKERS[look.marker] ?? MARKERS.X;
    const mark = (k) =>
      `<path transform="translate(${at(k)}) scale(${(size * POINT * to.scale) / 2})" d="M0 0${shape}"/>`;
    return `<g fill="${look.colour}">${known.map(mark).join("")}</g>`;
  };
  switch (look.kind) {
    case "Note":
      return "";
    case "Guide":
      return stroke(x ? `M${to.x(x[0])} 0V2000` : `M0 ${to.y(y[0])}H4000`);
    case "Band":
      return known.length
        ? fill(`M${[...known.map((k) => at(k)), ...known.reverse().map((k) => at(k, upper))].join("L")}z`, 0.18)
        : "";
    case "Bars": {
      const width = Math.max(1, to.x(look.width) - to.x(0));
      const bar = (k) => `M${to.x(x[k]) - width / 2} ${to.y(to.top ?? 0)}h${width}V${to.y(y[k])}h${-width}z`;
      return fill(known.map(bar).join(""));
    }
    case "Points":
      if (!look.ring) return marks(x.length <= 3 ? 8 : x.length <= 150 ? 5 : 2.5);
      return known
        .map(
          (k) =>
            `<circle transform="translate(${at(k)})" r="${to.top ? 5 : 8}" fill="none" stroke="${look.colour}" stroke-width="2.4"/>`,
        )
        .join("");
    default:
      return (
        stroke(known.map((k, j) => (known[j - 1] === k - 1 ? "L" : "M") + at(k)).join("")) +
        (look.markers ? marks(4) : "")
      );
  }
}

export function drawChart(figure) {
  const plots = all(figure, ".plot");
  if (!plots[0]?.clientWidth) return;
  const em = Number.parseFloat(getComputedStyle(figure).fontSize);
  const ticks = plots.map((plot, k) =>
    ticksOf(figure.views[k][1], Math.min(7, (plot.clientHeight - 2 * em) / (1.9 * em))),
  );
  const lefts = ticks.map(
    (own, k) =>
      em *
      (0.6 + 0.62 * Math.max(...own.map(([, words]) => words.length)) + 1.3 * !!figure.chart.panels[k].axes.ylabel),
  );
  const isStacked = plots.every((plot) => plot.offsetLeft === plots[0].offsetLeft);
  for (const [k, plot] of plots.entries()) {
    plot.innerHTML = plotHtml(figure.chart.panels[k], figure.views[k], ticks[k], {
      width: plot.clientWidth,
      height: plot.clientHeight,
      left: isStacked ? Math.max(...lefts) : lefts[k],
      em,
    });
  }
}

function plotHtml({ axes, layers }, [xs, ys], yticks, { width, height, left, em }) {
  const top = 0.5 * em;
  let across = Math.max(20, width - left - em);
  let up = Math.max(20, height - top - em * (axes.xlabel ? 2.6 : 1.5));
  const shape = (xs[1] - xs[0]) / (ys[1] - ys[0]);
  if (axes.square) [across, up] = [Math.min(across, up * shape), Math.min(up, across / shape)];
  const to = {
    x: (v) => (across * (v - xs[0])) / (xs[1] - xs[0]),
    y: (v) => (up * (ys[1] - v)) / (ys[1] - ys[0]),
    scale: Math.max(0.85, Math.min(1.25, across / 420)),
  };
  const dated = axes.xticks.filter(([x]) => xs[0] <= x && x <= xs[1]);
  const needs = (labels) => em * (0.62 * Math.max(...labels.map(([, words]) => words.length)) + 0.5);
  const given = dated.length ? dated : ticksOf(xs, across / (3.4 * em), xs[1] - xs[0] > 3 ? 1 : 0);
  const every = given[1] ? Math.ceil(needs(given) / (to.x(given[1][0]) - to.x(given[0][0]))) : 1;
  const xticks = given.filter((_, k) => k % every === 0);
  const words = (kind, x, y, text) =>
    `<span class="${kind}" style="left:${left + x}px;top:${top + y}px">${text}</span>`;
  const depth = ({ look }) => ({ Band: 0, Guide: 1, Bars: 2, Points: 4 })[look.kind] ?? 3;
  const drawn = [...layers].sort((a, b) => depth(a) - depth(b)).map((layer) => layerSvg(layer, to));
  const notes = layers.filter(({ look }) => look.kind === "Note");
  return [
    `<svg width="${width}" height="${height}"><g transform="translate(${left} ${top})">`,
    `<path stroke="#e6e6e6" d="${yticks.map(([y]) => `M0 ${to.y(y)}h${across}`).join("")}"/>`,
    `<svg width="${across}" height="${up}" stroke-linejoin="round">${drawn.join("")}</svg>`,
    `<path fill="none" stroke="#444" d="M0 0V${up}h${across}${xticks.map(([x]) => `M${to.x(x)} ${up}v4`).join("")}"/></g></svg>`,
    ...yticks.map(([y, text]) => words("ytick", -0.3 * em, to.y(y), text)),
    ...xticks.map(([x, text]) => words("xtick", to.x(x), up + 0.25 * em, text)),
    words("xtick", across / 2, up + 1.35 * em, axes.xlabel),
    words("ylabel", 0.6 * em - left, up / 2, axes.ylabel),
    ...notes.map(({ look, at: [x, y], text }) =>
      look.corner ? words("corner", x * across, (1 - y) * up, text) : words("note", to.x(x), to.y(y), text),
    ),
  ].join("");
}
