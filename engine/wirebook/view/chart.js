// The heat map, with best prices and trades on top and volume below.
// Plotly reads markup in its labels, so it is given numbers and fixed words only. Its dates stop
// short of nanoseconds, so x is seconds since the book's first sample, under our own tick labels.

const HEAT = ["#0e1a30", "#15325c", "#1d5a9b", "#2f8fd0", "#8fd0ea", "#ffe9a0", "#ffa63d"];
const MIN_HEAT_ROWS = 40, MAX_HEAT_ROWS = 260;
const MARGIN = { l: 16, t: 8, b: 26 };

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

function quantile(numbers, share) {
  const sorted = Float64Array.from(numbers).sort();
  return sorted[Math.round((sorted.length - 1) * share)];
}

// The step that every price falls on, unless a few odd ones make that far finer than is usual.
function priceStep(prices) {
  const decimals = mostDecimals(prices), unit = 10 ** -decimals;
  const wholes = prices.map((price) => unscaled(price, decimals));
  const gaps = wholes.slice(1).map((whole, at) => whole - wholes[at]);
  if (!gaps.length) return unit;
  const divisor = (a, b) => (b ? divisor(b, a % b) : a);
  const common = Number(gaps.reduce(divisor)), usual = quantile(gaps.map(Number), 0.3);
  return unit * (prices.length < 40 || usual < 5 * common ? common : usual);
}

// The top of a scale. Outliers do not set it, and ordinary values stay well below it.
const ceiling = (numbers, headroom) =>
  Math.max(quantile(numbers, 0.995), headroom * quantile(numbers, 0.5)) || 1;

// Where the market was, with room for most of the depth. Stray quotes far away do not count.
function usualPrices(book, step) {
  const near = book.prints.map((print) => print.average), reach = [];
  for (const rows of book.frames.flatMap((frame) => [frame.bids, frame.asks])) {
    const prices = rows.filter((row) => row.price !== null).map((row) => Number(row.price));
    if (!prices.length) continue;
    near.push(prices[0]);
    reach.push(Math.abs(prices[Math.round((prices.length - 1) * 0.8)] - prices[0]));
  }
  if (!near.length) return [0, 1];
  const inner = [quantile(near, 0.05), quantile(near, 0.95)];
  const margin = Math.max(reach.length ? quantile(reach, book.frames.length < 50 ? 1 : 0.5) : 0, 2 * step);
  const fence = 2 * (inner[1] - inner[0]) + margin;
  const kept = near.filter((price) => price >= inner[0] - fence && price <= inner[1] + fence);
  const [low, high] = [quantile(kept, 0), quantile(kept, 1)];
  const room = Math.max(margin * 0.7 + step, (high - low) * 0.05, book.frames.length < 50 ? margin + step : 0);
  return [low - room, high + room];
}

class Chart {
  constructor(index, clock, onPick) {
    Object.assign(this, { index, clock, onPick, node: byId("chart") });
    // A trade's side is that of the order that was hit, or else that of one's own order.
    this.buys = index.ownOrders ? [AT_BID, "bid", "bought"] : [AT_ASK, "bid", "bought at the ask"];
    this.sales = index.ownOrders ? [AT_ASK, "ask", "sold"] : [AT_BID, "ask", "sold at the bid"];
    byId("buys").textContent = capitalised(this.buys[2]);
    byId("sales").textContent = capitalised(this.sales[2]);
    document.querySelector(".ramp").style.background = `linear-gradient(to right, ${HEAT})`;
    this.node.addEventListener("click", (event) => this.click(event));
    new ResizeObserver(() => this.book && this.draw()).observe(this.node);
  }

  show(book) {
    const shown = book?.frames.length && book.detail !== "last";
    this.book = shown ? book : null;
    this.node.style.visibility = shown ? "" : "hidden";
    byId("cursor").hidden = true;
    byId("scale").textContent = "";
    if (!shown) return;
    const times = [...book.frames, ...book.prints].map((each) => each.time);
    this.origin = times.reduce((a, b) => (a < b ? a : b));
    const span = this.x(times.reduce((a, b) => (a > b ? a : b))) || 1e-7;
    this.edges = [...book.frames.map((frame) => this.x(frame.time)), span * 1.02];
    this.step = priceStep(book.prices);
    this.home = { x: [-span * 0.005, span * 1.02], y: usualPrices(book, this.step) };
    this.reset();
  }

  x(time) {
    return Number(time - this.origin) / 1e9;
  }

  time(x) {
    return this.origin + BigInt(Math.round(x * 1e9));
  }

  reset() {
    this.range = structuredClone(this.home);
    this.draw();
  }

  draw() {
    const traces = [this.heat(), ...this.bestPrices(), ...this.trades(), this.anomalies()];
    const config = { displayModeBar: false, doubleClick: false, showTips: false };
    Plotly.react(this.node, traces, this.layout(), config);
    if (!this.listening) {
      this.listening = true;
      this.node.on("plotly_relayout", () => this.zoomed());
      this.node.on("plotly_doubleclick", () => this.reset());
    }
    this.mark(this.marked);
  }

  zoomed() {
    const { xaxis, yaxis } = this.node.layout;
    this.range = { x: [...xaxis.range], y: [...yaxis.range] };
    this.draw();
  }

  click(event) {
    const box = this.node.getBoundingClientRect();
    const share = (event.clientX - box.left - MARGIN.l) / (box.width - MARGIN.l - this.right);
    if (!this.book || share < 0 || share > 1) return;
    this.onPick(this.time(this.range.x[0] + share * (this.range.x[1] - this.range.x[0])));
  }

  mark(time) {
    this.marked = time;
    if (!this.book || time === undefined) return;
    const share = (this.x(time) - this.range.x[0]) / (this.range.x[1] - this.range.x[0]);
    const cursor = byId("cursor");
    cursor.hidden = share < 0 || share > 1;
    cursor.style.left = `calc(${MARGIN.l}px + ${share} * (100% - ${MARGIN.l + this.right}px))`;
  }

  layout() {
    const decimals = this.decimals();
    const widest = Math.max(...this.range.y.map((price) => price.toFixed(decimals).length), 5);
    this.right = 18 + 7 * widest;
    const room = Math.max(2, Math.floor(this.node.clientWidth / 130));
    const ticks = this.clock.ticks(...this.range.x.map((x) => this.time(x)), room);
    const axis = { gridcolor: "#161e2e", zeroline: false, side: "right" };
    const traded = this.book.prints.length > 0;
    return {
      width: this.node.clientWidth,
      height: this.node.clientHeight,
      margin: { ...MARGIN, r: this.right, autoexpand: false },
      paper_bgcolor: colour("back"),
      plot_bgcolor: colour("back"),
      font: { color: colour("dim"), size: 11, family: colour("mono") },
      showlegend: false,
      hovermode: "closest",
      hoverdistance: 6,
      hoverlabel: { bgcolor: colour("panel"), bordercolor: colour("rule"), font: { color: colour("text") } },
      barmode: "stack",
      xaxis: {
        ...axis,
        side: "bottom",
        anchor: traded ? "y2" : "y",
        range: [...this.range.x],
        tickvals: ticks.map((tick) => this.x(tick.time)),
        ticktext: ticks.map((tick) => tick.text),
        tickangle: 0,
      },
      yaxis: { ...axis, domain: [traded ? 0.14 : 0, 0.975], range: [...this.range.y], tickformat: `.${decimals}f` },
      yaxis2: { ...axis, domain: [0, 0.115], visible: traded, fixedrange: true, nticks: 3, tickformat: "~s" },
      yaxis3: { domain: [0.978, 1], visible: false, fixedrange: true, range: [-1, 1] },
    };
  }

  // Enough for the step between prices, and for the axis's own ticks when zoomed far in.
  decimals() {
    const finest = Math.min(this.step, (this.range.y[1] - this.range.y[0]) / 10);
    const ofStep = decimalsOf(this.step.toFixed(12).replace(/0+$/, ""));
    return Math.min(Math.max(ofStep, Math.ceil(-Math.log10(finest)), 0), 12);
  }

  heat() {
    const { frames, prices } = this.book, [low, high] = this.range.y;
    const steps = (high - low) / this.step, parts = Math.max(Math.floor(MIN_HEAT_ROWS / steps), 1);
    const height = (this.step * Math.ceil(steps / MAX_HEAT_ROWS)) / parts;
    const anchor = Number(prices[prices.length >> 1] ?? 0) - this.step / parts / 2;
    const bottom = anchor + Math.floor((low - anchor) / height) * height;
    const count = Math.min(Math.ceil((high - bottom) / height), 2 * MAX_HEAT_ROWS) || 1;
    const z = Array.from({ length: count }, () => Array(frames.length).fill(null));
    frames.forEach((frame, column) => {
      for (const { price, size } of [...frame.bids, ...frame.asks]) {
        const row = price === null ? undefined : z[Math.floor((price - bottom) / height)];
        if (row) row[column] += Number(size);
      }
    });
    const sizes = z.flat().filter((size) => size);
    const most = ceiling(sizes, 3.5);
    const scale = most.toLocaleString("en", { maximumSignificantDigits: 3 });
    byId("scale").textContent = sizes.length ? `${scale} and up` : "";
    return {
      type: "heatmap",
      x: this.edges,
      y: Array.from({ length: count + 1 }, (_, row) => bottom + row * height),
      z,
      zmin: 0,
      zmax: most,
      colorscale: HEAT.map((shade, at) => [(at / (HEAT.length - 1)) ** 1.35, shade]),
      showscale: false,
      hoverongaps: false,
      hovertemplate: `%{z:,.10~r} resting near %{y:.${this.decimals()}f}<extra></extra>`,
    };
  }

  bestPrices() {
    return ["bid", "ask"].flatMap((side) => {
      const y = this.book.frames.map((frame) => Number(best(frame[`${side}s`])?.price ?? NaN));
      // Each price runs on to the next sample, even if the side is empty by then.
      const line = (color, width) => ({
        x: y.flatMap((_, at) => [this.edges[at], this.edges[at + 1]]),
        y: y.flatMap((price) => [price, price]),
        mode: "lines",
        line: { color, width, simplify: false },
        hoverinfo: "skip",
      });
      return [line(`${colour("back")}b0`, 3.4), line(colour(side), 1.5)];
    }).sort((a, b) => b.line.width - a.line.width); // dark edges first
  }

  trades() {
    const [from, to] = this.range.x;
    const prints = this.book.prints.filter(({ time }) => this.x(time) >= from && this.x(time) <= to);
    const largest = ceiling(prints.map((print) => print.volume), prints.length > 200 ? 10 : 1);
    const [least, growth] = prints.length > 200 ? [1.5, 14] : [6, 12];
    const kinds = [
      [0, "other", "traded"],
      this.sales,
      this.buys,
      [AMENDED, "caution", "broken or corrected"],
    ];
    return kinds.flatMap(([side, shade, verb]) => {
      const some = prints.filter((print) => print.side === side);
      const power = prints.length > 200 ? 0.8 : 0.5; // in a crowd, only the large ones stand out
      const size = (print) => least + growth * Math.min(print.volume / largest, 2) ** power;
      const bubbles = {
        x: some.map((print) => this.x(print.time)),
        y: some.map((print) => print.average),
        text: some.map((print) => this.printText(print, verb)),
        mode: "markers",
        hoverinfo: "text",
        marker: {
          color: colour(shade),
          size: side === AMENDED ? 9 : some.map(size),
          symbol: side === AMENDED ? "x" : "circle",
          opacity: 0.85,
          line: { color: colour("back"), width: some.map((print) => (size(print) > 5 ? 0.8 : 0)) },
        },
      };
      return side === AMENDED ? [bubbles] : [bubbles, this.volume(some, shade)];
    });
  }

  printText({ time, count, volume, low, high }, verb) {
    const prices = low === high ? low : `${low} to ${high}`;
    const amount = volume.toLocaleString("en", { maximumSignificantDigits: 12 });
    return `${amount} ${verb}<br>${counted(count, "trade")} at ${prices}<br>${this.clock.exact(time)}`;
  }

  volume(prints, shade) {
    const [from, to] = this.range.x, bars = 140, width = (to - from) / bars;
    const y = Array(bars + 1).fill(0);
    for (const print of prints) y[Math.floor((this.x(print.time) - from) / width)] += print.volume;
    return {
      type: "bar",
      yaxis: "y2",
      x: y.map((_, bar) => from + (bar + 0.5) * width),
      y,
      width: width * 0.8,
      marker: { color: colour(shade), opacity: 0.75, line: { width: 0 } },
      hovertemplate: "volume %{y:,.10~r}<extra></extra>",
    };
  }

  anomalies() {
    const found = this.index.anomalyTimes;
    const text = (counts) => Object.entries(counts).map(([kind, count]) => `${kind}: ${count}`);
    return {
      yaxis: "y3",
      x: found.map(([time]) => this.x(BigInt(time))),
      y: found.map(() => 0),
      text: found.map(([, counts]) => ["In the whole feed", ...text(counts)].join("<br>")),
      mode: "markers",
      hoverinfo: "text",
      marker: { color: colour("caution"), symbol: "triangle-down", size: 7 },
    };
  }
}
