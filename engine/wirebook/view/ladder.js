// The ladder and the figures of one moment. Nothing that is shown here passes through a float.

function showLadder(frame) {
  const holder = byId("ladder-frame"), body = byId("ladder").tBodies[0];
  if (!frame) {
    body.replaceChildren();
    byId("cautions").textContent = "";
    return;
  }
  const levels = [...frame.asks, ...frame.bids];
  const priceDecimals = mostDecimals(levels.map((level) => level.price ?? ""));
  const sizeDecimals = mostDecimals(levels.map((level) => level.size ?? ""));
  const largest = Math.max(...levels.map((level) => Number(level.size)));
  const row = (side) => (level) => {
    const shown = level.size === null ? "?" : grouped(padded(level.size, sizeDecimals));
    const size = element("td", "size", shown);
    size.style.setProperty("--share", `${(100 * level.size) / largest || 0}%`);
    return element(
      "tr",
      side,
      element("td", "price", level.marker ?? padded(level.price, priceDecimals)),
      size,
      element("td", "orders", level.orders === null ? "" : grouped(String(level.orders))),
    );
  };
  const across = (className, text) =>
    element("tr", className, Object.assign(element("td", "", text), { colSpan: 3 }));
  const more = (count, noun) => (count ? [across("more", counted(count, `more ${noun}`))] : []);
  const gap = spreadOf(frame);
  const middle = across("spread", gap ? `spread ${gap}` : levels.length ? "one side only" : "empty");
  body.replaceChildren(
    ...more(frame.moreAsks, "ask"),
    ...frame.asks.map(row("ask")).reverse(),
    middle,
    ...frame.bids.map(row("bid")),
    ...more(frame.moreBids, "bid"),
  );
  byId("cautions").textContent = [
    frame.flags & INCOMPLETE && "Incomplete: not all of the book is known.",
    frame.flags & STALE && "Possibly stale: messages were lost, or a check failed.",
    gap?.startsWith("-") && "Crossed: the best bid is above the best ask.",
  ].filter(Boolean).join(" ");
  holder.scrollTop = middle.offsetTop - holder.clientHeight / 2;
}

function spreadOf(frame) {
  const bid = best(frame.bids), ask = best(frame.asks);
  return bid && ask ? difference(ask.price, bid.price) : null;
}

function showFacts(book, frame) {
  const [trades, volume, vwap] = book?.totals ?? [];
  const prices = frame ? [best(frame.bids)?.price, best(frame.asks)?.price, spreadOf(frame)] : [];
  const decimals = mostDecimals(prices.filter(Boolean));
  const [bid, ask, spread] = prices.map((price) => price && padded(price, decimals));
  const facts = [
    ["Bid", bid, "bid"],
    ["Ask", ask, "ask"],
    ["Spread", spread],
    ["Trades in all", trades ?? "0", "total"],
    ["Volume", volume ?? "0"],
    ["VWAP", vwap],
  ];
  byId("facts").replaceChildren(
    ...facts.map(([name, value, className]) =>
      element("div", className, element("dt", "", name), element("dd", "", value || "–")),
    ),
  );
}
