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
  newWorker(role, onAnswer) {
    const worker = new Worker(this.script);
    worker.onmessage = ({ data }) => onAnswer(data);
    worker.onerror = ({ message }) => onAnswer({ kind: "failure", message: message || "the browser stopped the work" });
    const reduced = role === "preview" ? this.picture?.reduced : undefined;
    worker.postMessage({ module: this.module, image: this.picture?.image, reduced, draws: role === "drawing" });
    return worker;
  }

  /**
   * @param {Role} role
   * @param {(answer: Answer) => void} onAnswer is not called once the worker is stale
   * @returns {Worker}
   */
  start(role, onAnswer) {
    const worker = this.newWorker(role, (answer) => this.workers[role] === worker && onAnswer(answer));
    return (this.workers[role] = worker);
  }

  /**
   * One file of the present picture and settings, which no later change disturbs.
   * @param {import("./downloads.js").Name} name
   * @returns {Promise<Blob>}
   */
  make(name) {
    return new Promise((resolve, reject) => {
      const worker = this.newWorker(name === "drawing" ? "drawing" : "full", (answer) => {
        if (answer.kind === "failure") reject(new Error(answer.message));
        else if (answer.kind === "file" && answer.name === name) resolve(answer.blob);
        else return;
        worker.terminate();
      });
      worker.postMessage(this.settings.wanted);
    });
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

  isBusy() {
    return Boolean(this.workers.drawing) || this.settings.refined !== this.settings.wanted;
  }

  /** A drawing is made only when it is asked for. */
  draw() {
    this.stop("drawing");
    this.start("drawing", (answer) => {
      if (answer.kind !== "progress") this.stop("drawing");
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
