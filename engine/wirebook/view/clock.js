// A feed's time as text. It counts nanoseconds from the epoch or from midnight, or else messages.

const SECOND = 1_000_000_000n, DAY = 86_400n * SECOND;
const TICK_STEPS = [
  ...[0, 1, 2, 3, 4, 5, 6, 7, 8].flatMap((power) => [1n, 2n, 5n].map((n) => n * 10n ** BigInt(power))),
  ...[1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200].map(
    (seconds) => BigInt(seconds) * SECOND,
  ),
  ...[1, 2, 7, 14, 30, 90, 365, 1825, 7300, 36500].map((days) => BigInt(days) * DAY),
];

const floorTo = (time, step) => time - (((time % step) + step) % step);

class Clock {
  constructor(index) {
    this.kind = index.clock;
    this.preamble = index.preamble;
    this.zone = { epoch: "UTC", midnight: index.zone ?? "the feed's time of day", count: "" }[this.kind];
  }

  parts(time) {
    const second = floorTo(time, SECOND);
    const [day, clock] = new Date(Number(second / 1_000_000n)).toISOString().slice(0, 19).split("T");
    return { day, clock, fraction: String(time - second).padStart(9, "0") };
  }

  // Exactly what `wirebook book --at` takes.
  exact(time) {
    if (this.kind === "count") return `message ${grouped(String(time))}`;
    const { day, clock, fraction } = this.parts(time);
    if (this.kind === "epoch") return `${day}T${clock}.${fraction}Z`;
    return time >= 0n && time < DAY ? `${clock}.${fraction}` : String(time);
  }

  // The option that stops `wirebook book` there, if there is one.
  option(time) {
    if (this.kind !== "count") return `--at ${this.exact(time)}`;
    return this.preamble === null ? null : `--limit ${time - BigInt(this.preamble)}`;
  }

  // Round times between two others, with labels.
  ticks(from, to, most) {
    const step = TICK_STEPS.find((each) => (to - from) / each < most) ?? TICK_STEPS.at(-1);
    const found = [];
    for (let time = floorTo(from - 1n, step) + step; time <= to && found.length < most; time += step) {
      found.push({ time, text: this.label(time, step) });
    }
    return found;
  }

  label(time, step) {
    if (this.kind === "count") return grouped(String(time));
    const { day, clock, fraction } = this.parts(time);
    if (this.kind === "epoch" && time % DAY === 0n && step >= 3600n * SECOND) return day;
    if (step >= SECOND) return step >= 60n * SECOND ? clock.slice(0, 5) : clock;
    return `${clock}.${fraction.slice(0, 10 - String(step).length)}`;
  }
}
