// The switch that shows the SVG file itself, with what it holds.
import { element } from "./controls.js";

export class DrawingView {
  /**
   * @param {import("./viewer.js").Viewer} viewer
   * @param {() => void} askForDrawing
   */
  constructor(viewer, askForDrawing) {
    this.viewer = viewer;
    this.askForDrawing = askForDrawing;
    this.isShown = element("show-drawing", HTMLInputElement);
    this.facts = element("drawing-facts", HTMLOutputElement);
    this.isShown.addEventListener("change", () => this.renew());
    this.renewals = 0;
  }

  /** @param {boolean} canDraw */
  allow(canDraw) {
    this.isShown.disabled = !canDraw;
    if (!canDraw) this.isShown.checked = false;
  }

  /** The settings have changed, or the switch has. */
  renew() {
    this.renewals++;
    this.viewer.showDrawing(undefined);
    this.facts.textContent = this.isShown.checked ? "Drawing…" : "";
    if (this.isShown.checked) this.askForDrawing();
  }

  /** @param {Blob} blob */
  async offer(blob) {
    if (!this.isShown.checked) return;
    const renewal = this.renewals;
    const image = Object.assign(new Image(), { src: URL.createObjectURL(blob) });
    const [text] = await Promise.all([blob.text(), image.decode()]);
    URL.revokeObjectURL(image.src);
    if (renewal !== this.renewals) return;
    const shapes = [...new DOMParser().parseFromString(text, "image/svg+xml").querySelectorAll("path[fill]")];
    const colours = new Set(shapes.map((shape) => shape.getAttribute("fill")));
    this.facts.textContent = `Shapes: ${shapes.length}, colours: ${colours.size}`;
    this.viewer.showDrawing(image);
  }
}
