// Wires the picker, the slider and the anomalies to the chart and the ladder.

const DETAILS = { full: "In full", coarse: "With fewer samples", last: "Last ladder only" };
const PLAY_MILLISECONDS = 60;

const shellWord = (text) => (/^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

class Viewer {
  constructor(index) {
    this.index = index;
    this.clock = new Clock(index);
    this.chart = new Chart(index, this.clock, (time) => this.seek(time));
    this.picker = byId("instrument");
    this.slider = byId("slider");
    byId("file").textContent = index.file;
    byId("zone").textContent = this.clock.zone;
    const about = [index.format, counted(index.messages, "message"), counted(index.books.length, "book")];
    byId("about").textContent = about.join(" · ");
    byId("notes").textContent = index.notes.map((note) => `${capitalised(note)}.`).join(" ");
    if (index.fault) byId("fault").textContent = `The page ends at a fault in the input: ${index.fault}`;
    byId("search").hidden = index.books.length < 10;
    this.listBooks("");
    this.listAnomalies();
    this.picker.addEventListener("change", () => this.open(Number(this.picker.value)));
    this.slider.addEventListener("input", () => this.showMoment());
    byId("play").addEventListener("click", () => this.play(!this.timer));
    byId("search").addEventListener("input", (event) => this.search(event.target.value));
  }

  // Returns the numbers of the books that fit, the most active first.
  listBooks(query) {
    const fitting = this.index.books
      .map(([label, , detail], number) => ({ label, detail, number }))
      .filter(({ label }) => label.toLowerCase().includes(query));
    const groups = Object.entries(DETAILS).flatMap(([kind, label]) => {
      const group = Object.assign(element("optgroup"), { label });
      for (const book of fitting.filter((each) => each.detail === kind)) {
        group.append(new Option(book.label || "(unnamed)", book.number));
      }
      return group.children.length ? [group] : [];
    });
    if (fitting.length) this.picker.replaceChildren(...groups);
    byId("search").style.color = fitting.length ? "" : "var(--ask)";
    return fitting;
  }

  search(text) {
    const query = text.trim().toLowerCase(), fitting = this.listBooks(query);
    const found =
      fitting.find(({ label }) => label.toLowerCase() === query) ??
      fitting.find(({ number }) => number === this.number) ??
      fitting[0];
    if (found) this.open(found.number);
  }

  listAnomalies() {
    const panel = byId("anomalies"), counts = Object.entries(this.index.anomalies);
    const listed = counts.map(([kind, count]) => `${kind} ${grouped(String(count))}`).join(" · ");
    panel.classList.toggle("some", counts.length > 0);
    panel.firstElementChild.textContent = [
      counts.length ? `Anomalies: ${listed}` : "No anomalies",
      this.index.checks && `Checks: ${this.index.checks}`,
    ].filter(Boolean).join(". ");
    for (const { kind, instrument, text, place, time } of this.index.samples) {
      const jump = element("button", "", this.clock.exact(BigInt(time)));
      jump.title = "Go to the first sample that includes it";
      jump.addEventListener("click", async () => {
        const number = this.index.books.findIndex(([label]) => label === instrument);
        if (number >= 0) await this.open(number);
        this.seek(BigInt(time));
      });
      const cells = [jump, kind, instrument ?? "", text, place].map((cell) => element("td", "", cell));
      panel.querySelector("tbody").append(element("tr", "", ...cells));
    }
  }

  async open(number) {
    if (![...this.picker.options].some((option) => Number(option.value) === number)) {
      this.listBooks((byId("search").value = ""));
    }
    this.picker.value = number;
    if (number === this.number) return;
    this.number = number;
    this.play(false);
    document.body.ariaBusy = "true";
    const entry = this.index.books[number];
    const book = entry && (await loadBook(entry));
    if (number !== this.number) return;
    // Keep the moment from one book to the next, unless the slider was at its end.
    const time = this.slider.value === this.slider.max ? undefined : this.frame?.time;
    this.book = book;
    const count = book?.frames.length ?? 0;
    this.slider.max = Math.max(count - 1, 0);
    this.slider.value = this.slider.max;
    this.slider.disabled = byId("play").disabled = count < 2;
    byId("message").textContent = this.excuse();
    this.chart.show(book);
    if (time === undefined) this.showMoment();
    else this.seek(time);
    document.body.ariaBusy = "false";
  }

  excuse() {
    if (!this.book) return "There are no books to show.";
    if (this.book.detail === "last") {
      const option = `--instrument ${shellWord(this.book.label)}`;
      return `The page had room only for this book's last ladder. For its history, make one with ${option}`;
    }
    return this.book.frames.length ? "" : "Nothing happened in this book.";
  }

  seek(time) {
    this.slider.value = Math.max(this.book?.frames.findLastIndex((frame) => frame.time <= time) ?? 0, 0);
    this.showMoment();
  }

  showMoment() {
    const position = Number(this.slider.value), book = this.book;
    const frame = (this.frame = book?.frames[position]);
    showLadder(frame);
    showFacts(book, frame);
    this.chart.mark(frame?.time);
    byId("time").textContent = this.slider.ariaValueText = frame ? this.clock.exact(frame.time) : "";
    byId("position").textContent = frame ? `sample ${position + 1} of ${book.frames.length}` : "";
    const option = frame && this.clock.option(frame.time);
    const instrument = option && book.label ? ` --instrument ${shellWord(book.label)}` : "";
    byId("command").textContent = option ? `wirebook book ${shellWord(this.index.file)}${instrument} ${option}` : "";
  }

  play(on) {
    clearInterval(this.timer);
    this.timer = null;
    byId("play").textContent = on ? "Pause" : "Play";
    if (!on) return;
    if (this.slider.value === this.slider.max) this.slider.value = 0;
    this.showMoment();
    const pause = Math.min(Math.max(PLAY_MILLISECONDS, 10_000 / this.slider.max), 600);
    this.timer = setInterval(() => {
      this.slider.stepUp();
      this.showMoment();
      if (this.slider.value === this.slider.max) this.play(false);
    }, pause);
  }
}

unpack("index")
  .then((index) => new Viewer(index).open(0))
  .catch((error) => {
    byId("message").textContent = `This page could not be shown: ${error.message}`;
    throw error;
  });
