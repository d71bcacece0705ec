// One plot, over time or over any other number.

import { h } from "./dom.js";
import { clock, stamp, unitText } from "./format.js";
/** @import { Line, Mark } from "./types.js" */

/**
 * @typedef {object} Picture
 * @property {Line[]} lines
 * @property {Mark[]} [marks]
 * @property {[number, number]} [range] Of x; else that of the lines.
 * @property {number} [at] The chosen time.
 */

/**
 * @typedef {object} PlotOptions
 * @property {string} title
 * @property {string} yLabel
 * @property {string} [xLabel] Without one, x is time.
 * @property {number} [height]
 * @property {(from: number, to: number) => void} [onZoom]
 * @property {(time: number) => void} [onPick]
 */

const FONT = "12px system-ui, sans-serif";
const TIME_STEPS_S = [
  0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200,
  86400, 604800, 2592000,
];

/** An estimate is always dashed, and no two colours in a plot share a pattern. */
const DASHES = [
  [7, 4],
  [2, 3],
  [11, 3, 2, 3],
  [15, 5],
];

/**
 * @param {Line[]} lines
 * @param {number} i
 */
const tintOf = (lines, i) => lines[i].colour ?? (i % 6) + 1;

/**
 * How many other colours of the same style come before a line.
 *
 * @param {Line[]} lines
 * @param {number} i
 */
function rankOf(lines, i) {
  const tints = lines.flatMap((line, k) =>
    line.style === lines[i].style ? [tintOf(lines, k)] : [],
  );
  return [...new Set(tints)].indexOf(tintOf(lines, i));
}

/**
 * @param {Line[]} lines
 * @param {number} i
 */
function dashOf(lines, i) {
  return lines[i].style === "estimate"
    ? DASHES[rankOf(lines, i) % DASHES.length]
    : lines[i].style === "limit"
      ? DASHES[1]
      : [];
}

/**
 * A dash pattern as a CSS background.
 *
 * @param {number[]} dash
 * @param {string} tint
 */
function swatch(dash, tint) {
  let endPx = 0;
  const stops = dash.map(
    (px, i) => `${i % 2 ? "transparent" : `var(${tint})`} ${endPx}px ${(endPx += px)}px`,
  );
  return dash.length ? `repeating-linear-gradient(90deg, ${stops})` : `var(${tint})`;
}

/** @param {string} name */
export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(name).trim();

export class Plot {
  /** @type {uPlot | undefined} */
  #chart;
  #shape = "";
  /** @type {Picture} */
  #picture = { lines: [] };
  #options;
  #resizes = new ResizeObserver(() => this.#chart?.setSize(this.#size()));
  #repaint = () => this.#chart?.redraw();

  /** @param {PlotOptions} options */
  constructor(options) {
    this.#options = options;
    this.element = h(
      "figure",
      { class: "plot", "aria-label": `Plot of ${options.title}` },
      h("figcaption", {}, options.title),
    );
    this.#resizes.observe(this.element);
    addEventListener("themechange", this.#repaint);
  }

  /** @param {Picture} picture */
  show(picture) {
    const { lines } = picture;
    const same = lines === this.#picture.lines;
    this.#picture = picture;
    this.element.hidden = lines.length === 0;
    if (lines.length === 0) return;
    const data =
      same && this.#chart ? this.#chart.data : uPlot.join(lines.map((line) => [line.x, line.y]));
    const shape = lines.map((line) => line.label + line.style).join();
    if (!this.#chart || shape !== this.#shape) {
      this.#chart?.destroy();
      this.#shape = shape;
      this.#chart = new uPlot(this.#layout(lines), data, this.element);
      this.#listen(this.#chart);
    } else {
      this.#chart.setData(data);
    }
  }

  destroy() {
    this.#resizes.disconnect();
    removeEventListener("themechange", this.#repaint);
    this.#chart?.destroy();
    this.element.remove();
  }

  #size() {
    return { width: Math.max(240, this.element.clientWidth), height: this.#options.height ?? 190 };
  }

  /**
   * @param {Line[]} lines
   * @returns {uPlot.Options}
   */
  #layout(lines) {
    const { xLabel, yLabel, onZoom } = this.#options;
    const axis = {
      stroke: () => colour("--muted"),
      font: FONT,
      labelFont: FONT,
      labelSize: 18,
      grid: { stroke: () => colour("--grid"), width: 1 },
      ticks: { show: false },
    };
    /** @param {number} i */
    const tint = (i) => `--line-${tintOf(lines, i)}`;
    return {
      ...this.#size(),
      padding: [18, 24, 0, 0],
      scales: {
        x: {
          time: false,
          range: (_, min, max) =>
            this.#picture.range ?? (min === max ? [min - 1, max + 1] : [min, max]),
        },
        y: {
          // uPlot would put a constant SpO2 of 97 on an axis from 0 to 200.
          range: (_, min, max) =>
            min !== null && min === max ? [min - 1, max + 1] : uPlot.rangeNum(min, max, 0.1, true),
        },
      },
      axes: [
        xLabel
          ? { ...axis, label: xLabel, size: 28 }
          : {
              ...axis,
              size: 28,
              space: 80,
              incrs: TIME_STEPS_S,
              values: (_, ticks, __, ___, stepS) =>
                ticks.map((timeS) =>
                  stepS >= 86400 ? stamp(timeS).split(",")[0] : clock(timeS, stepS),
                ),
            },
        { ...axis, label: unitText(yLabel) || " ", size: 54, space: 28 },
      ],
      cursor: {
        y: false,
        drag: { x: Boolean(onZoom), setScale: false, dist: 6, click: () => {} },
        points: { size: 7 },
        dataIdx: nearestIndex,
      },
      legend: { markers: { width: 0, fill: (_, i) => swatch(dashOf(lines, i - 1), tint(i - 1)) } },
      series: [
        {
          label: xLabel ? "At" : "Time",
          class: "x",
          value: (_, x) => (x === null ? "" : xLabel ? short(x) : stamp(x)),
        },
        ...lines.map((_, i) => lineStyle(lines, i, tint(i))),
      ],
      bands: lines.flatMap((line, i) =>
        line.style === "bound" &&
        lines[i + 1]?.style === "bound" &&
        line.label === lines[i + 1].label
          ? [{ series: [i + 1, i + 2], fill: () => `${colour(tint(i))}2b` }]
          : [],
      ),
      hooks: { draw: [(chart) => annotate(chart, this.#picture)] },
    };
  }

  /** @param {uPlot} chart */
  #listen(chart) {
    let downX = 0;
    chart.over.addEventListener("pointerdown", (event) => (downX = event.clientX));
    chart.over.addEventListener("click", (event) => {
      if (Math.abs(event.clientX - downX) < 6) {
        this.#options.onPick?.(
          chart.posToVal(event.clientX - chart.over.getBoundingClientRect().left, "x"),
        );
      }
    });
    chart.hooks.setSelect = [
      () => {
        const { left, width } = chart.select;
        chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        if (width >= 6)
          this.#options.onZoom?.(chart.posToVal(left, "x"), chart.posToVal(left + width, "x"));
      },
    ];
  }
}

/** @param {number} value */
const short = (value) => String(Number(value.toPrecision(5)));

/**
 * Lines have their points at different times, so each shows its own nearest to the pointer.
 *
 * @param {uPlot} chart
 * @param {number} line
 * @param {number} index
 */
function nearestIndex(chart, line, index) {
  const [xs, ys] = [chart.data[0], chart.data[line]];
  const reach = ((chart.scales.x.max ?? 0) - (chart.scales.x.min ?? 0)) / 50;
  for (let step = 0; step < 200; step++) {
    const found = [index - step, index + step].find(
      (i) => ys[i] !== undefined && Math.abs(xs[i] - xs[index]) <= reach,
    );
    if (found !== undefined) return found;
  }
  return index;
}

/**
 * @param {Line[]} lines
 * @param {number} index
 * @param {string} tint
 * @returns {uPlot.Series}
 */
function lineStyle(lines, index, tint) {
  const { label, style = "curve" } = lines[index];
  const thin = style === "curve" && rankOf(lines, index) % 2 === 1;
  const stroke = () => colour(tint);
  const dotted = style === "dots" || style === "mark";
  return {
    label,
    stroke,
    class: thin ? "thin" : style,
    width: style === "bound" || style === "area" ? 0 : thin ? 1 : 2,
    dash: dashOf(lines, index).map((px) => px * devicePixelRatio),
    fill: style === "area" ? () => `${colour(tint)}4d` : undefined,
    value: (_, y) => (y === null || y === undefined ? "" : short(y)),
    ...(dotted ? { paths: () => null } : {}),
    points: {
      show: dotted,
      size: style === "mark" ? 9 : 6,
      fill: stroke,
      filter: (chart, i, shown) => (shown || style === "bound" ? null : lonePoints(chart.data[i])),
    },
  };
}

/**
 * A value with a gap on both sides would otherwise not be drawn at all.
 *
 * @param {ArrayLike<number | null | undefined>} ys
 */
function lonePoints(ys) {
  const own = Array.from(ys, (_, i) => i).filter((i) => ys[i] !== undefined);
  const lone = own.filter(
    (i, k) =>
      ys[i] !== null && (ys[own[k - 1]] ?? null) === null && (ys[own[k + 1]] ?? null) === null,
  );
  return lone.length ? lone : null;
}

/**
 * Draws events, shaded stretches, the names of marked points and the chosen time.
 *
 * @param {uPlot} chart
 * @param {Picture} picture
 */
function annotate(chart, { lines, marks = [], at }) {
  const { ctx, bbox } = chart;
  const px = devicePixelRatio;
  /** @param {number} x */
  const across = (x) => chart.valToPos(x, "x", true);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, 0, bbox.width + 24 * px, bbox.top + bbox.height);
  ctx.clip();
  ctx.font = `${12 * px}px system-ui, sans-serif`;
  ctx.textAlign = "left";
  ctx.textBaseline = "alphabetic";
  let freeFrom = 0;
  for (const { from, to, label } of [...marks].sort((a, b) => a.from - b.from)) {
    const [left, right] = [
      Math.max(bbox.left, across(from)),
      Math.min(bbox.left + bbox.width, across(to ?? from)),
    ];
    if (right < left) continue;
    ctx.fillStyle = colour("--muted") + (to === undefined ? "" : "26");
    ctx.fillRect(left, bbox.top, Math.max(px, right - left), bbox.height);
    const width = ctx.measureText(label).width;
    const start = Math.min(left, bbox.left + bbox.width - width);
    if (start >= freeFrom && label) {
      ctx.fillStyle = colour("--text");
      ctx.fillText(label, start, bbox.top - 5 * px);
      freeFrom = start + width + 8 * px;
    }
  }
  ctx.fillStyle = colour("--text");
  lines
    .filter((line) => line.style === "mark")
    .forEach((line, i) => {
      ctx.fillText(
        line.label,
        across(line.x[0]) + 7 * px,
        chart.valToPos(line.y[0] ?? 0, "y", true) + (i === 1 ? 12 : -8) * px,
      );
    });
  if (at !== undefined) {
    ctx.fillStyle = colour("--accent");
    ctx.fillRect(across(at) - px, bbox.top, 2 * px, bbox.height);
  }
  ctx.restore();
}
