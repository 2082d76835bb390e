// A malloc lab's heap word by word: the blocks that an operation touches, each store, and the line that made it.
"use strict";

class WordPicture {
  static MOST_OPEN = 6;

  /** @type {Moment} */
  moment = { op: 0, done: Infinity };
  /** @type {number | undefined} the block that the reader chose, if they did */
  chosen;
  /** @type {string | undefined} the word whose last write they asked for */
  asked;
  /** @type {[number, number]} the blocks in the strip */
  range = [0, 1];
  isPanned = false;
  /** @type {number | undefined} how many blocks the strip holds, if the reader has zoomed */
  room;

  /** @param {Detail} detail @param {HTMLElement} root @param {(op: number, done: number) => void} goTo */
  constructor(detail, root, goTo) {
    this.log = new StoreLog(detail);
    this.root = root;
    this.goTo = goTo;
    this.last = detail.steps.length - 1;
    this.strip = new BlockStrip(this.log, (region) => {
      this.chosen = region.at;
      this.draw();
    });
  }

  /**
   * The moment one store on, or back. An operation's end is a moment of its own.
   * @param {Moment} moment @param {1 | -1} way @returns {Moment}
   */
  beside({ op, done }, way) {
    const count = this.log.stores(op).length;
    const next = Math.min(done, count + 1) + way;
    if (next < 1) return { op: Math.max(op - 1, 0), done: op > 0 ? Infinity : done };
    if (next <= count + 1) return { op, done: next > count ? Infinity : next };
    return op < this.last ? { op: op + 1, done: this.log.stores(op + 1).length > 0 ? 1 : Infinity } : { op, done };
  }

  /** @param {Moment} moment */
  show(moment) {
    if (moment.op !== this.moment.op || moment.done !== this.moment.done) this.isPanned = false;
    this.moment = moment;
    this.draw();
  }

  /** @param {string} key */
  press(key) {
    const [first, end] = this.range;
    const half = Math.ceil((end - first) / 2);
    /** @type {Record<string, [number, number]>} the strip's new start, and how many it holds */
    const changes = {
      "+": [first + Math.floor(half / 2), half], "-": [first - half, 2 * (end - first)], "[": [first - half, end - first], "]": [first + half, end - first],
      w: [0, Infinity],
    };
    if (!(key in changes)) return false;
    if ("+-w".includes(key)) this.room = Math.max(2, changes[key][1]);
    this.range[0] = changes[key][0];
    this.isPanned = true;
    return true;
  }

  draw() {
    const { op, done } = this.moment;
    this.root.replaceChildren();
    if (op > this.last) {
      const start = htmlElement("button", `first ${this.last} operations`, "link");
      start.addEventListener("click", () => this.goTo(1, Infinity));
      return this.root.appendChild(htmlElement("p")).append("Your blocks, tags and free lists are drawn for the ", start, ".");
    }
    const regions = this.log.regions(this.moment);
    const stores = this.log.stores(op);
    const current = stores[done - 1];
    const flaws = this.log.flaws(this.moment);
    // The most telling first.
    const places = [this.chosen, current?.at, ...flaws.flatMap((flaw) => flaw.words ?? []), ...stores.map((store) => store.at).reverse()];
    const touched = places.flatMap((at) => regions.filter((region) => at !== undefined && region.from <= at && at < region.to));
    const open = new Set([...new Set(touched)].slice(0, WordPicture.MOST_OPEN));

    const room = Math.min(regions.length, this.room ?? Math.max(3, Math.floor(this.root.clientWidth / 105)));
    const wanted = this.isPanned ? this.range[0] : regions.indexOf(touched[0]) - Math.floor(room / 2);
    const first = Math.max(0, Math.min(wanted, regions.length - room));
    this.range = [first, first + room];

    for (const flaw of flaws.slice(0, 3)) this.root.append(htmlElement("p", flaw.sentence, "notice bad"));
    const isAfter = this.log.standing(this.moment) === this.log.detail.steps[op];
    const count = regions.length > room ? ` · ${first + 1} to ${first + room} of ${regions.length}` : "";
    this.root.appendChild(htmlElement("h3", `Your blocks ${isAfter ? "after" : "before"} this operation`)).append(htmlElement("span", count));
    if (regions.length > 0) this.strip.draw(this.root, this.moment, regions, this.range, open);
    else this.root.append(htmlElement("p", "There are none yet."));
    this.table(regions.filter((region) => open.has(region)), regions);
    const { layout } = this.log.detail;
    this.root.append(htmlElement("p", "A block goes by its payload's place. Choose a block to list its words, and a word to see who last wrote it. " +
      (layout ? `From how your code behaves: ${layout}.` : "Your layout could not be worked out, so only payloads and stores are drawn.")));
  }

  /** @param {Region[]} open @param {Region[]} regions */
  table(open, regions) {
    const { op, done } = this.moment;
    const stored = this.log.stores(op).slice(0, done).map(({ at, variable, size }) => /** @type {Word} */ ({ at, variable, size, role: "" }));
    const wrong = new Set(this.log.flaws(this.moment).flatMap((flaw) => flaw.words ?? []));
    const loose = stored.concat([...wrong].map((at) => ({ at, size: 4, role: "" })));
    const holder = (/** @type {Word} */ word) => regions.find((region) => word.at !== undefined && region.from <= word.at && word.at < region.to);
    const table = this.root.appendChild(htmlElement("div", "", "words"));
    const group = (/** @type {string} */ title, /** @type {Word[]} */ words) => {
      const distinct = words.filter((word, i) => words.findIndex((other) => (other.at ?? other.variable) === (word.at ?? word.variable)) === i);
      if (distinct.length > 0) table.append(htmlElement("h4", title));
      for (const word of distinct.sort((a, b) => (a.at ?? 0) - (b.at ?? 0))) table.append(this.row(word, word.at !== undefined && wrong.has(word.at)));
    };
    group("Your variables", loose.filter((word) => word.at === undefined).slice(-12));
    for (const region of open) {
      const { payload } = region;
      const inside = loose.filter((word) => holder(word) === region).slice(-12);
      const own = payload ? [{ at: payload.at, size: payload.size, role: `payload, ${payload.size} bytes` }] : [];
      group(`Block at ${region.at}: ${region.title}${payload ? `, #${payload.id}` : ""}`, [...this.log.tagsOf(region), ...own, ...inside]);
    }
    group("In no block", loose.filter((word) => word.at !== undefined && !holder(word)).slice(-12));
  }

  /** @param {Word} word @param {boolean} isWrong */
  row(word, isWrong) {
    const name = word.at === undefined ? word.variable ?? "" : placeInWords(word.at);
    const write = this.log.lastWrite(word, this.moment);
    const isNew = write?.store !== undefined && write.op === this.moment.op;
    const isCurrent = isNew && write.index === this.moment.done - 1;
    const row = htmlElement("div", "", `word${isNew ? " changed" : ""}${isCurrent ? " current" : ""}${isWrong ? " wrong" : ""}`);
    const isPayload = word.role.startsWith("payload") && !isWrong && !isCurrent && this.moment.done === Infinity;
    const value = isPayload || write?.payload ? "the program's data" : write?.store?.value ?? "never written";
    const button = row.appendChild(htmlElement("button"));
    button.dataset.word = name;
    button.append(htmlElement("code", name), htmlElement("span", word.role), htmlElement("code", value));
    if (isNew && !isPayload && write.store?.was) button.lastElementChild?.append(htmlElement("small", `was ${write.store.was}`));
    button.setAttribute("aria-expanded", String(this.asked === name));
    button.addEventListener("click", () => {
      this.asked = this.asked === name ? undefined : name;
      this.draw();
      for (const each of this.root.querySelectorAll("button")) if (each.dataset.word === name) each.focus();
    });
    if (this.asked === name) row.append(this.author(write));
    else if (isNew && !isPayload) row.append(this.lines(write.store, isCurrent ? Infinity : 2));
    return row;
  }

  /** @param {Store | undefined} store @param {number} most */
  lines(store, most) {
    const stack = htmlElement("div", "", "stack");
    for (const [depth, number] of (store?.lines ?? []).slice(0, most).entries()) {
      const { file, line, function: name, text } = (this.log.detail.lines ?? [])[number];
      // A prebuilt plugin has no source to quote, and without debugging information it has no lines either.
      const row = stack.appendChild(htmlElement("div"));
      row.append(htmlElement("span", `${depth > 0 ? "from " : ""}${file ? `${file}:${line} in ` : ""}${name} `));
      if (text) row.append(htmlElement("code", text));
    }
    return stack;
  }

  /** @param {Write | undefined} write */
  author(write) {
    const author = this.lines(write?.store, Infinity);
    const sentence = htmlElement("div", write ? `Last written ${write.payload ? `by the program, to block #${write.payload.id}, after` : "in"} ` : "Nothing has written it.");
    author.prepend(sentence);
    if (!write) return author;
    const { operation } = this.log.detail.steps[write.op];
    const link = sentence.appendChild(htmlElement("button", write.op === 0 ? operation : `operation ${write.op}, ${operation}`, "link"));
    link.addEventListener("click", () => this.goTo(write.op, write.payload ? Infinity : write.index + 1));
    return author;
  }
}
