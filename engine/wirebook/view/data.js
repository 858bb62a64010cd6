// Reads what _packing.py wrote. Prices and sizes stay decimal strings, and times are BigInts.
// Floats are only for drawing.

const AT_BID = 1, AT_ASK = 2, AMENDED = 3; // a print's side
const INCOMPLETE = 1, STALE = 2; // a frame's flags

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children); // a string becomes text, never markup
  return made;
}

async function unpack(id) {
  const source = byId(id);
  if (source.type === "application/json") return JSON.parse(source.textContent);
  const bytes = Uint8Array.from(atob(source.textContent), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}

function runningTimes(steps = []) {
  let time = 0n;
  return steps.map((step) => (time += BigInt(step)));
}

const decimalsOf = (text) => (text.split(".")[1] ?? "").length;
const mostDecimals = (texts) => texts.reduce((most, text) => Math.max(most, decimalsOf(text)), 0);

function padded(text, decimals) {
  const [whole, fraction = ""] = text.split(".");
  return decimals ? `${whole}.${fraction.padEnd(decimals, "0")}` : whole;
}

const unscaled = (text, decimals) => BigInt(padded(text, decimals).replace(".", ""));
const grouped = (text) => text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
const counted = (number, noun) => `${grouped(String(number))} ${noun}${number === 1 ? "" : "s"}`;
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

function difference(a, b) {
  const decimals = mostDecimals([a, b]);
  const result = unscaled(a, decimals) - unscaled(b, decimals);
  const digits = String(result < 0n ? -result : result).padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  return (result < 0n ? "-" : "") + digits.slice(0, point) + (decimals ? "." : "") + digits.slice(point);
}

function readFrames(data, prices) {
  const { markers = [], sizes = [], shapes } = data;
  let row = 0, price = 0;
  const readRows = (count) =>
    Array.from({ length: count }, () => {
      price += data.price[row];
      const orders = data.orders[row];
      return {
        price: prices[price] ?? null,
        marker: markers[price - prices.length] ?? null,
        size: sizes[data.size[row++]],
        orders: orders < 0 ? null : orders,
      };
    });
  return runningTimes(data.times).map((time, number) => {
    const [bids, asks, moreBids, moreAsks, flags] = shapes.slice(number * 5, number * 5 + 5);
    return { time, bids: readRows(bids), asks: readRows(asks), moreBids, moreAsks, flags };
  });
}

async function loadBook([label, activity, detail, block, place]) {
  const data = (await unpack(`block-${block}`))[place];
  const prices = data.prices ?? [];
  const prints = runningTimes(data.printTimes).map((time, number) => {
    const [side, count, volume, low, span, average] = data.prints[number];
    const range = { low: prices[low], high: prices[low + span] };
    return { time, side, count, volume, ...range, average: average ?? Number(range.low) };
  });
  // Trades may come before the book's first sample, as they do while it waits for a snapshot.
  const sampled = readFrames(data, prices), flags = data.startsIncomplete ? INCOMPLETE : 0;
  const early = prints.map((print) => print.time).filter((time) => !(time >= sampled[0]?.time));
  const empty = (time) => ({ time, bids: [], asks: [], moreBids: 0, moreAsks: 0, flags });
  const frames = [...[...new Set(early)].map(empty), ...sampled];
  return { label, activity, detail, totals: data.totals, prices, frames, prints };
}

// A row that has never been seen hides the best price. Other markers are passed over.
function best(rows) {
  const found = rows.find((row) => row.price !== null || (row.marker && row.size === null));
  return found?.price === null ? undefined : found;
}
