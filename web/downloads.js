// The links that save files. One that is clicked before its file is ready waits for it.
import { element } from "./controls.js";

/** @typedef {"picture" | "edges" | "drawing"} Name */

export class Downloads {
  /** @param {() => void} askForDrawing */
  constructor(askForDrawing) {
    this.askForDrawing = askForDrawing;
    this.links = {
      picture: element("save", HTMLAnchorElement),
      edges: element("save-edges", HTMLAnchorElement),
      drawing: element("save-drawing", HTMLAnchorElement),
    };
    for (const link of Object.values(this.links)) {
      link.addEventListener("click", () => this.wait(link));
      link.addEventListener("keydown", ({ key }) => key === "Enter" && this.wait(link));
    }
  }

  /** @param {HTMLAnchorElement} link */
  wait(link) {
    if (link.href || link.hasAttribute("aria-busy")) return;
    link.setAttribute("aria-busy", "true");
    if (link === this.links.drawing) this.askForDrawing();
  }

  /** Nothing that was waited for will come. */
  cancel() {
    Object.values(this.links).forEach((link) => link.removeAttribute("aria-busy"));
  }

  /** @param {string} name of the picture */
  open(name) {
    const stem = name.replace(/\.[^.]*$/, "");
    this.links.picture.download = `${stem}-smooth.png`;
    this.links.edges.download = `${stem}-edges.png`;
    this.links.drawing.download = `${stem}-drawing.svg`;
    this.cancel();
  }

  /** The settings have changed, so a link that waits gets the new ones. */
  withdraw() {
    for (const link of Object.values(this.links)) {
      URL.revokeObjectURL(link.href);
      link.removeAttribute("href");
    }
    if (this.links.drawing.hasAttribute("aria-busy")) this.askForDrawing();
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
