// The picture before and after, with a divider, zoom and pan.

const MOST_ZOOM = 32;

// In CSS pixels: what an arrow key moves, and how near to the divider a pointer takes hold of it.
const KEY_STEP = 60;
const GRIP = 22;

/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Viewer {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLInputElement} divider a range from 0 to 100, as wide as the canvas
   * @param {HTMLInputElement} showsEdges a checkbox
   * @param {(zoom: number) => void} onZoom
   */
  constructor(canvas, divider, showsEdges, onZoom) {
    this.canvas = canvas;
    this.divider = divider;
    this.onZoom = onZoom;
    /** @type {HTMLImageElement | undefined} */
    this.drawing = undefined;
    /** @type {{before?: ImageBitmap, after?: ImageBitmap, edges?: ImageBitmap}} */
    this.layers = {};
    this.showsEdges = showsEdges;
    /** CSS pixels to a pixel; 0 fits the picture. */
    this.zoom = 0;
    /** The point of the picture that is in the middle, as shares of its sides. */
    this.centre = { x: 0.5, y: 0.5 };
    /** @type {Map<number, PointerEvent>} */
    this.pointers = new Map();
    /** Where the divider was when a lone pointer took hold of it; NaN unless one has. */
    this.heldFrom = NaN;
    this.listen();
  }

  listen() {
    const { canvas, pointers } = this;
    new ResizeObserver(() => this.draw()).observe(canvas);
    [this.divider, this.showsEdges].forEach((input) => input.addEventListener("input", () => this.draw()));
    addEventListener("pageshow", () => setTimeout(() => this.draw())); // going back restores the inputs in silence
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY, -100, 100) / 400), event);
    }, { passive: false });
    canvas.addEventListener("dblclick", (event) => (this.zoom ? this.fit() : this.zoomBy(3, event)));
    canvas.addEventListener("pointerdown", (event) => this.grab(event));
    canvas.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("keydown", (event) => this.press(event));
  }

  /** @param {PointerEvent} event */
  isOnDivider(event) {
    const { left, width } = this.canvas.getBoundingClientRect();
    return Math.abs(event.clientX - left - (width * this.divider.valueAsNumber) / 100) <= GRIP;
  }

  /**
   * A second pointer makes a pinch, so the divider goes back.
   * @param {PointerEvent} event
   */
  grab(event) {
    if (this.pointers.size && this.heldFrom >= 0) this.divider.valueAsNumber = this.heldFrom;
    this.heldFrom = !this.pointers.size && this.isOnDivider(event) ? this.divider.valueAsNumber : NaN;
    this.pointers.set(event.pointerId, event);
    this.canvas.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  moveDivider(event) {
    const { left, width } = this.canvas.getBoundingClientRect();
    this.divider.valueAsNumber = (100 * (event.clientX - left)) / width;
    this.draw();
  }

  /**
   * One pointer pans or moves the divider, and two zoom.
   * @param {PointerEvent} event
   */
  drag(event) {
    const last = this.pointers.get(event.pointerId);
    this.canvas.classList.toggle("on-divider", this.isOnDivider(event));
    if (!last) return;
    this.pointers.set(event.pointerId, event);
    if (this.heldFrom >= 0) return this.moveDivider(event);
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (!other) return this.pan(event.clientX - last.clientX, event.clientY - last.clientY);
    const [now, before] = [event, last].map((at) => Math.hypot(at.clientX - other.clientX, at.clientY - other.clientY));
    this.zoomBy(Math.max(now, 1) / Math.max(before, 1), other);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow) this.pan(KEY_STEP * arrow[0], KEY_STEP * arrow[1]);
    else if (["+", "=", "-"].includes(event.key)) this.zoomBy(event.key === "-" ? 1 / 1.5 : 1.5);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }

  /** The picture's size and scale on the screen. */
  shown() {
    const { width = 1, height = 1 } = this.layers.before ?? {};
    const fitting = Math.min(this.canvas.clientWidth / width, this.canvas.clientHeight / height, MOST_ZOOM / 4);
    const scale = this.zoom || fitting;
    return { width: width * scale, height: height * scale, scale, fitting };
  }

  fit() {
    this.zoom = 0;
    this.draw();
  }

  /**
   * @param {number} factor
   * @param {MouseEvent} [fixed] the point that stays where it is; by default the middle
   */
  zoomBy(factor, fixed) {
    const { scale, fitting } = this.shown();
    const box = this.canvas.getBoundingClientRect();
    const next = clamp(scale * factor, fitting, MOST_ZOOM);
    const shift = 1 - next / scale;
    this.zoom = next > fitting ? next : 0;
    if (!fixed) return this.draw();
    this.pan(shift * (fixed.clientX - box.left - box.width / 2), shift * (fixed.clientY - box.top - box.height / 2));
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    const { width, height } = this.shown();
    this.centre = { x: this.centre.x - right / width, y: this.centre.y - down / height };
    this.draw();
  }

  /** @param {ImageBitmap} before */
  open(before) {
    Object.values(this.layers).forEach((bitmap) => bitmap.close());
    this.layers = { before };
    this.fit();
  }

  /**
   * @param {ImageBitmap} after
   * @param {ImageBitmap} edges
   */
  update(after, edges) {
    [this.layers.after, this.layers.edges].forEach((bitmap) => bitmap?.close());
    Object.assign(this.layers, { after, edges });
    this.draw();
  }

  /** @param {HTMLImageElement | undefined} drawing is shown in place of the result */
  showDrawing(drawing) {
    this.drawing = drawing;
    this.draw();
  }

  /**
   * Keeps the picture from leaving the view, and gives its place.
   * @returns {[number, number, number, number]}
   */
  place() {
    const { clientWidth, clientHeight } = this.canvas;
    const { width, height } = this.shown();
    const [marginX, marginY] = [Math.min(clientWidth / width, 1) / 2, Math.min(clientHeight / height, 1) / 2];
    this.centre = { x: clamp(this.centre.x, marginX, 1 - marginX), y: clamp(this.centre.y, marginY, 1 - marginY) };
    return [clientWidth / 2 - this.centre.x * width, clientHeight / 2 - this.centre.y * height, width, height];
  }

  draw() {
    const { canvas, layers: { before, after, edges } } = this;
    const context = canvas.getContext("2d");
    if (!context || !before) return;
    const { clientWidth, clientHeight } = canvas;
    const split = (clientWidth * this.divider.valueAsNumber) / 100;
    const place = this.place();
    canvas.width = Math.round(clientWidth * devicePixelRatio);
    canvas.height = Math.round(clientHeight * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.imageSmoothingEnabled = this.shown().scale < 4;
    context.imageSmoothingQuality = "high";
    context.drawImage(before, ...place);
    context.beginPath();
    context.rect(split, 0, clientWidth, clientHeight);
    context.clip();
    context.clearRect(split, 0, clientWidth, clientHeight);
    context.drawImage(this.drawing ?? after ?? before, ...place);
    if (edges && this.showsEdges.checked) context.drawImage(edges, ...place);
    const [left, top, width, height] = place;
    for (const [name, length] of Object.entries({ split, left, top, width, height })) {
      canvas.parentElement?.style.setProperty(`--${name}`, `${length}px`);
    }
    this.onZoom(this.shown().scale);
  }
}
