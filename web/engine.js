// Runs the workers: one for quick previews, and a fresh one for each full picture or drawing, which ends when stale.

/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {import("./picture.js").Picture} Picture */
/** @typedef {import("./worker.js").Answer} Answer */
/** @typedef {"preview" | "full" | "drawing"} Role */

// While a slider moves, the full picture waits this many milliseconds for the next move.
const REST = 150;

export class Engine {
  /**
   * @param {WebAssembly.Module} module
   * @param {string} source of the workers
   * @param {(answer: Answer, isCurrent: boolean) => void} onAnswer a preview may be of earlier settings
   */
  constructor(module, source, onAnswer) {
    this.module = module;
    this.script = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    this.onAnswer = onAnswer;
    /** @type {Picture | undefined} */
    this.picture = undefined;
    /** @type {Partial<Record<Role, Worker>>} */
    this.workers = {};
    /**
     * What is wanted, what the preview works on, and what is shown at full size.
     * @type {Record<string, ?Settings>}
     */
    this.settings = {};
    this.timer = 0;
  }

  /**
   * @param {Role} role
   * @param {(answer: Answer) => void} onAnswer
   */
  start(role, onAnswer) {
    const worker = (this.workers[role] = new Worker(this.script));
    const pass = (/** @type {Answer} */ answer) => this.workers[role] === worker && onAnswer(answer);
    worker.onmessage = ({ data }) => pass(data);
    worker.onerror = ({ message }) => pass({ kind: "failure", message: message || "the browser stopped the work" });
    const reduced = role === "preview" ? this.picture?.reduced : undefined;
    worker.postMessage({ module: this.module, image: this.picture?.image, reduced, draws: role === "drawing" });
    return worker;
  }

  /** @param {Role} role */
  stop(role) {
    this.workers[role]?.terminate();
    delete this.workers[role];
  }

  /** @param {Picture} picture */
  open(picture) {
    this.stop("preview");
    this.picture = picture;
    this.settings = {};
    this.start("preview", (answer) => this.takePreview(answer));
  }

  /** @param {Answer} answer */
  takePreview(answer) {
    const { wanted, previewed, refined } = this.settings;
    const isCurrent = previewed === wanted;
    if (refined !== wanted && (isCurrent || answer.kind === "result")) this.onAnswer(answer, isCurrent);
    this.settings.previewed = null;
    if (!isCurrent) this.preview();
  }

  preview() {
    if (this.settings.previewed) return;
    this.settings.previewed = this.settings.wanted;
    this.workers.preview?.postMessage(this.settings.wanted);
  }

  /** @param {Settings} settings */
  refine(settings) {
    const worker = this.start("full", (answer) => {
      if (answer.kind === "result") this.settings.refined = settings;
      this.onAnswer(answer, true);
      if (answer.kind === "failure" || (answer.kind === "file" && answer.name === "edges")) this.stop("full");
    });
    worker.postMessage(settings);
  }

  /** A drawing is made only when it is asked for. */
  draw() {
    this.stop("drawing");
    this.start("drawing", (answer) => {
      this.stop("drawing");
      this.onAnswer(answer, true);
    }).postMessage(this.settings.wanted);
  }

  /**
   * @param {Settings} settings
   * @param {boolean} mayChangeSoon
   */
  request(settings, mayChangeSoon) {
    clearTimeout(this.timer);
    this.stop("full");
    this.stop("drawing");
    const wanted = (this.settings.wanted = { ...settings });
    this.preview();
    this.timer = setTimeout(() => this.refine(wanted), mayChangeSoon ? REST : 0);
  }
}
