// The heat map, with best prices and trades on top and volume below.
// Plotly reads markup in its labels, so it is given numbers and fixed words only. Its dates stop
// short of nanoseconds, so x is seconds since the book's first sample, under our own tick labels.

const HEAT = ["#0e1a30", "#15325c", "#1d5a9b", "#2f8fd0", "#8fd0ea", "#ffe9a0", "#ffa63d"];
const MAX_HEAT_ROWS = 260;
const ZOOM_PER_PIXEL = 0.002, PIXELS_PER_LINE = 30;
const PRICES_TOP = 0.975, PRICES_BOTTOM = 0.14; // as shares of the height, above any volume
const MARGIN = { l: 16, t: 8, b: 26 };

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

// The runs of samples in which a book is not live. One that is both incomplete and stale is stale.
function doubtsOf(frames) {
  const runs = [];
  frames.forEach(({ flags }, at) => {
    const state = flags & STALE ? "stale" : flags & INCOMPLETE ? "incomplete" : null, last = runs.at(-1);
    if (last?.state === state && last.end === at) last.end += 1;
    else if (state) runs.push({ state, start: at, end: at + 1 });
  });
  return runs;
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
    this.node.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    byId("contrast").addEventListener("input", () => this.drawSoon());
    new ResizeObserver(() => this.book && this.draw()).observe(this.node);
  }

  show(book) {
    const shown = book?.frames.length && book.detail !== "last";
    this.book = shown ? book : null;
    this.node.style.visibility = shown ? "" : "hidden";
    byId("cursor").hidden = true;
    byId("scale").textContent = "";
    this.doubts = shown ? doubtsOf(book.frames) : [];
    for (const state of ["incomplete", "stale"]) {
      byId(`key-${state}`).hidden = !this.doubts.some((doubt) => doubt.state === state);
    }
    if (!shown) return;
    const times = [...book.frames, ...book.prints].map((each) => each.time);
    this.origin = times.reduce((a, b) => (a < b ? a : b));
    const span = this.x(times.reduce((a, b) => (a > b ? a : b))) || 1e-7;
    this.edges = [...book.frames.map((frame) => this.x(frame.time)), span * 1.02];
    Object.assign(this, priceGrid(book));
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

  // A wheel or a slider sends events faster than the chart can be drawn.
  drawSoon() {
    cancelAnimationFrame(this.pending);
    this.pending = requestAnimationFrame(() => this.book && this.draw());
  }

  zoomed() {
    const { xaxis, yaxis } = this.node.layout;
    this.range = { x: [...xaxis.range], y: [...yaxis.range] };
    this.draw();
  }

  // Where the pointer is, as a share of each axis. Outside the heat map, one is not from 0 to 1.
  pointer(event) {
    const box = this.node.getBoundingClientRect(), [bottom, top] = this.priceDomain();
    const up = (box.bottom - MARGIN.b - event.clientY) / (box.height - MARGIN.t - MARGIN.b);
    return {
      x: (event.clientX - box.left - MARGIN.l) / (box.width - MARGIN.l - this.right),
      y: (up - bottom) / (top - bottom),
    };
  }

  priceDomain() {
    return [this.book.prints.length ? PRICES_BOTTOM : 0, PRICES_TOP];
  }

  // Over the heat map it zooms both axes, and beside or below it only the nearer one.
  wheel(event) {
    if (!this.book) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_LINE : 1), at = this.pointer(event);
    const factor = Math.exp(Math.max(Math.min(pixels * ZOOM_PER_PIXEL, 1), -1));
    const least = { x: 1e-8, y: 3 * this.step };
    for (const axis of pixels ? ["x", "y"] : []) {
      if (at[axis] < 0 || at[axis] > 1) continue;
      this.range[axis] = zoomedRange(this.range[axis], at[axis], factor, least[axis], this.home[axis]);
    }
    this.drawSoon();
  }

  click(event) {
    const share = this.book ? this.pointer(event).x : -1;
    if (share < 0 || share > 1) return;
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
    const { decimals } = this;
    const widest = Math.max(...this.range.y.map((price) => price.toFixed(decimals).length), 5);
    this.right = 18 + 7 * widest;
    const room = Math.max(2, Math.floor(this.node.clientWidth / 130));
    const ticks = this.clock.ticks(...this.range.x.map((x) => this.time(x)), room);
    const axis = { gridcolor: "#161e2e", zeroline: false, side: "right" };
    // Zoomed far in, the axis would put its ticks between two prices.
    const isClose = this.range.y[1] - this.range.y[0] < 15 * this.step;
    const onSteps = isClose ? { tickmode: "linear", tick0: this.anchor, dtick: this.step } : { tickmode: "auto" };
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
      shapes: this.shading(),
      xaxis: {
        ...axis,
        side: "bottom",
        anchor: traded ? "y2" : "y",
        range: [...this.range.x],
        tickvals: ticks.map((tick) => this.x(tick.time)),
        ticktext: ticks.map((tick) => tick.text),
        tickangle: 0,
      },
      yaxis: { ...axis, domain: this.priceDomain(), range: [...this.range.y], tickformat: `.${decimals}f`, ...onSteps },
      yaxis2: { ...axis, domain: [0, 0.115], visible: traded, fixedrange: true, nticks: 3, tickformat: "~s" },
      yaxis3: { domain: [0.978, 1], visible: false, fixedrange: true, range: [-1, 1] },
    };
  }

  shading() {
    const [from, to] = this.range.x, [y0, y1] = this.priceDomain();
    return this.doubts.flatMap(({ state, start, end }) => {
      const x0 = Math.max(this.edges[start], from), x1 = Math.min(this.edges[end], to);
      if (x0 >= x1) return [];
      const hasRoom = ((x1 - x0) / (to - from)) * this.node.clientWidth > 100;
      return {
        type: "rect",
        name: state,
        ...{ x0, x1, yref: "paper", y0, y1 },
        fillcolor: `${colour(state)}29`,
        line: { color: colour(state), width: 1 }, // so that a brief one shows too
        label: { text: hasRoom ? state : "", textposition: "top left", font: { color: colour("text") } },
      };
    });
  }

  heat() {
    const { frames } = this.book, [low, high] = this.range.y;
    const height = this.step * Math.ceil((high - low) / this.step / MAX_HEAT_ROWS);
    const anchor = this.anchor - this.step / 2;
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
    const most = ceiling(sizes, 3.5) / 2 ** byId("contrast").valueAsNumber;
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
      hovertemplate: `%{z:,.10~r} resting near %{y:.${this.decimals}f}<extra></extra>`,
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
