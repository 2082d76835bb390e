// The heap viewer's controls. viewer-dumps.js and viewer-map.js draw the two kinds of view.
"use strict";

/**
 * @typedef {{op: number, message: string}} Fault
 * @typedef {{ops: number, failure?: Fault} & (DumpView | MapView) | {kind: "none", message: string}} View
 * @typedef {object} Picture
 * @property {number} first
 * @property {number} last
 * @property {(op: number) => string} show  Draws the heap after an operation, and returns the operation's name.
 * @property {(key: string) => boolean} [press]  Returns whether the key meant anything.
 */

/** @param {string} tag @param {string} [text] @param {string} [className] */
function htmlElement(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** @param {string} name */
function viewerPart(name) {
  return /** @type {HTMLInputElement} */ (document.getElementById(`viewer-${name}`));
}

/** @param {string} submission @param {string} trace @returns {Promise<View>} */
async function loadView(submission, trace) {
  for (const embedded of document.querySelectorAll("script")) {
    if (embedded.dataset.view === trace) return JSON.parse(embedded.text);
  }
  for (;;) {
    const response = await fetch(`/api/v1/submissions/${submission}/heap-views/${encodeURIComponent(trace)}?wait=30`);
    const body = await response.json();
    if (!response.ok) return { kind: "none", message: body.detail };
    if (response.status !== 202) return body;
  }
}

class Viewer {
  /** @type {{view: View & {ops: number, failure?: Fault}, picture: Picture} | null} */
  shown = null;
  op = 0;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.submission = root.dataset.submission ?? "";
    root.querySelector(".needs-script")?.removeAttribute("hidden");
    viewerPart("trace").addEventListener("change", () => this.open());
    viewerPart("step").addEventListener("input", () => this.go(viewerPart("step").valueAsNumber));
    viewerPart("back").addEventListener("click", () => this.go(this.op - 1));
    viewerPart("next").addEventListener("click", () => this.go(this.op + 1));
    viewerPart("fault").addEventListener("click", () => this.go(this.shown?.view.failure?.op ?? 0));
    for (const button of viewerPart("zoom").querySelectorAll("button"))
      button.addEventListener("click", () => this.press(button.dataset.key ?? ""));
    document.addEventListener("keydown", (event) => {
      // From the rest of the page, only the keys that would otherwise do nothing.
      const ours = viewerPart("body").contains(document.activeElement) ||
        (document.activeElement === document.body && ["ArrowLeft", "ArrowRight"].includes(event.key));
      if (ours && !event.ctrlKey && !event.altKey && !event.metaKey && this.press(event.key)) event.preventDefault();
    });
    let width = root.clientWidth;
    new ResizeObserver(() => {
      if (width !== (width = root.clientWidth)) requestAnimationFrame(() => this.redraw());
    }).observe(root);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  /** @param {string} text */
  say(text) {
    Object.assign(viewerPart("status"), { textContent: text, hidden: !text });
    viewerPart("body").hidden = Boolean(text);
  }

  async open() {
    const trace = viewerPart("trace").value;
    this.shown = null;
    this.say("Running your code again, to draw its heap…");
    const view = await loadView(this.submission, trace).catch(
      () => /** @type {View} */ ({ kind: "none", message: "The server is out of reach. Load the page again." }));
    if (trace !== viewerPart("trace").value) return;
    if (view.kind === "none") return this.say(view.message);
    this.say("");
    const picture = this.draw(view);
    this.shown = { view, picture };
    Object.assign(viewerPart("step"), { min: picture.first, max: picture.last });
    viewerPart("fault").hidden = !view.failure;
    viewerPart("zoom").hidden = !picture.press;
    this.go(view.failure?.op ?? (view.kind === "map" ? peakOf(view) : picture.first));
  }

  /** @param {DumpView | MapView} view @returns {Picture} */
  draw(view) {
    const root = viewerPart("picture");
    return view.kind === "dumps" ? new DumpPicture(view, root) : new MapPicture(view, root, (op) => this.go(op));
  }

  redraw() {
    if (!this.shown || this.shown.view.kind === "none") return;
    this.shown.picture = this.draw(this.shown.view);
    this.go(this.op);
  }

  /** @param {number} wanted */
  go(wanted) {
    if (!this.shown) return;
    const { view, picture } = this.shown;
    this.op = Math.min(Math.max(wanted, picture.first), picture.last);
    const caption = `Operation ${this.op} of ${view.ops}: ${picture.show(this.op)}`;
    const ending = this.op === picture.last && this.op < view.ops && view.failure?.op !== this.op ? " (no more is drawn)" : "";
    viewerPart("caption").textContent = caption + ending;
    viewerPart("step").valueAsNumber = this.op;
    viewerPart("step").setAttribute("aria-valuetext", caption);
    Object.assign(viewerPart("failure"), { textContent: view.failure?.message, hidden: view.failure?.op !== this.op });
  }

  /** @param {string} key */
  press(key) {
    if (!this.shown) return false;
    const { picture } = this.shown;
    const jump = Math.ceil((picture.last - picture.first) / 20);
    /** @type {Record<string, number>} */
    const moves = { ArrowLeft: -1, ArrowRight: 1, PageUp: -jump, PageDown: jump, Home: -Infinity, End: Infinity };
    if (!(key in moves) && !picture.press?.(key)) return false;
    this.go(this.op + (moves[key] ?? 0));
    return true;
  }
}

const viewerRoot = document.getElementById("viewer");
if (viewerRoot) new Viewer(viewerRoot).open();
