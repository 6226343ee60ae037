// The links that save files. One that is clicked before its file is ready saves what was on screen at the click.
import { element } from "./controls.js";

/** @typedef {"picture" | "edges" | "drawing"} Name */

export class Downloads {
  /**
   * @param {import("./engine.js").Engine} engine
   * @param {() => void} askForDrawing
   * @param {(message: string) => void} complain
   */
  constructor(engine, askForDrawing, complain) {
    this.engine = engine;
    this.askForDrawing = askForDrawing;
    this.complain = complain;
    /** @type {Record<Name, HTMLAnchorElement>} */
    this.links = {
      picture: element("save", HTMLAnchorElement),
      edges: element("save-edges", HTMLAnchorElement),
      drawing: element("save-drawing", HTMLAnchorElement),
    };
    /** Whether the present settings have failed, so that no file will come. */
    this.hasFailed = false;
    for (const link of Object.values(this.links)) {
      link.addEventListener("click", () => this.wait(link));
      link.addEventListener("keydown", (event) => this.press(link, event));
    }
  }

  /**
   * The links are buttons to their user, so both keys press them, with or without a file.
   * @param {HTMLAnchorElement} link
   * @param {KeyboardEvent} event
   */
  press(link, event) {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    link.click();
  }

  /** @param {HTMLAnchorElement} link */
  wait(link) {
    if (link.href || link.hasAttribute("aria-busy") || link.getAttribute("aria-disabled") === "true") return;
    if (this.hasFailed) return this.complain(`${link.download} was not saved, since the smoothing has failed.`);
    link.setAttribute("aria-busy", "true");
    if (link === this.links.drawing) this.askForDrawing();
  }

  /** Nothing that was waited for will come. */
  fail() {
    this.hasFailed = true;
    Object.values(this.links).forEach((link) => link.removeAttribute("aria-busy"));
  }

  /** @param {string} name of the picture */
  open(name) {
    const stem = name.replace(/\.[^.]*$/, "");
    this.links.picture.download = `${stem}-smooth.png`;
    this.links.edges.download = `${stem}-edges.png`;
    this.links.drawing.download = `${stem}-drawing.svg`;
  }

  /**
   * @param {Name} name
   * @param {string} download
   */
  saveApart(name, download) {
    this.engine.make(name).then(
      (blob) => Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download }).click(),
      ({ message }) => this.complain(`${download} was not saved: ${message}.`));
  }

  /** Before the picture or the settings change. A file that is waited for is then made by itself. */
  withdraw() {
    this.hasFailed = false;
    for (const [name, link] of Object.entries(this.links)) {
      if (link.hasAttribute("aria-busy")) this.saveApart(/** @type {Name} */ (name), link.download);
      URL.revokeObjectURL(link.href);
      link.removeAttribute("href");
      link.removeAttribute("aria-busy");
    }
  }

  /**
   * @param {Name} name
   * @param {Blob} blob
   */
  offer(name, blob) {
    const link = this.links[name];
    link.href = URL.createObjectURL(blob);
    if (link.hasAttribute("aria-busy")) link.click();
    link.removeAttribute("aria-busy");
  }
}
