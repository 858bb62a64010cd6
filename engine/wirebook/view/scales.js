// Chooses the chart's rows, its first view and the tops of its scales, so that outliers spoil none.

function quantile(numbers, share) {
  const sorted = Float64Array.from(numbers).sort();
  return sorted[Math.round((sorted.length - 1) * share)];
}

// The step between the prices at which size usually rests, one such price, and their decimals.
// A few odd prices must not make the step finer, or most rows would be empty.
function priceGrid(book) {
  const uses = new Map();
  for (const { price } of book.frames.flatMap((frame) => [...frame.bids, ...frame.asks])) {
    if (price !== null) uses.set(price, (uses.get(price) ?? 0) + 1);
  }
  let left = 0.95 * [...uses.values()].reduce((a, b) => a + b, 0);
  const commonest = [...uses].sort((a, b) => b[1] - a[1]).filter(([, count]) => (left -= count) + count > 0);
  const prices = commonest.length > 1 ? commonest.map(([price]) => price) : book.prices;
  const decimals = mostDecimals(prices), unit = 10 ** -decimals, anchor = Number(prices[0] ?? 0);
  const wholes = prices.map((price) => unscaled(price, decimals)).sort((a, b) => (a < b ? -1 : 1));
  const gaps = wholes.slice(1).map((whole, at) => whole - wholes[at]);
  if (!gaps.length) return { step: unit, anchor, decimals };
  const divisor = (a, b) => (b ? divisor(b, a % b) : a);
  const common = Number(gaps.reduce(divisor)), usual = quantile(gaps.map(Number), 0.3);
  return { step: unit * (prices.length < 40 || usual < 5 * common ? common : usual), anchor, decimals };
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

// A range that is `factor` times as wide, in which the point at that share stays put.
// It gets no narrower than `least`, and zooming out ends at `home`.
function zoomedRange([from, to], share, factor, least, home) {
  const width = Math.max((to - from) * factor, Math.min(least, to - from));
  const start = from + share * (to - from - width);
  if (factor < 1) return [start, start + width];
  if (width >= home[1] - home[0]) return [...home];
  const inside = Math.min(Math.max(start, home[0]), home[1] - width);
  return [inside, inside + width];
}
