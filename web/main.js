// The page: it joins the controls, the engine and the viewer.
import { element, inThePagesWords, listenToControls, showSettings, showValues } from "./controls.js";
import { Core } from "./core.js";
import { Downloads } from "./downloads.js";
import { DrawingView } from "./drawing.js";
import { Engine } from "./engine.js";
import { readPicture } from "./picture.js";
import { Rules } from "./rules.js";
import { fromAddress, toAddress, toCommand } from "./settings.js";
import { Viewer } from "./viewer.js";

/** @typedef {import("./settings.js").Settings} Settings */

const progress = element("progress", HTMLProgressElement);
const viewer = new Viewer(element("view", HTMLCanvasElement), element("divider", HTMLInputElement),
  element("show-edges", HTMLInputElement), (zoom) => write("fit", `${Math.round(100 * zoom)}%`));

/** @type {Downloads} */
let downloads;
/** @type {DrawingView} */
let drawingView;
/** @type {import("./settings.js").Row[]} */
let table;
/** @type {Rules} */
let rules;
/** What the address had that cannot be used. */
let addressComplaint = "";
/** @type {Settings} */
let settings;
let openings = 0;
let addressTimer = 0;

/** @type {(id: string, text: string) => void} */
function write(id, text) {
  element(id, HTMLElement).textContent = text;
}

/**
 * Each option's name gets a span, so that no line breaks at its hyphens.
 * @param {string} command
 */
function showCommand(command) {
  const parts = command.split(/(--\w+)/).map((text, index) =>
    index % 2 ? Object.assign(document.createElement("span"), { textContent: text }) : text);
  element("command", HTMLElement).replaceChildren(...parts);
}

/**
 * The bytes that the build put into an element, in base 64.
 * @param {string} id
 */
function embedded(id) {
  return Uint8Array.from(atob(element(id, HTMLScriptElement).text), (letter) => letter.charCodeAt(0));
}

/**
 * @param {Engine} engine
 * @param {import("./worker.js").Answer} answer
 * @param {boolean} isCurrent
 */
function takeAnswer(engine, answer, isCurrent) {
  if (answer.kind === "progress") {
    progress.value = answer.done;
  } else if (answer.kind === "result") {
    viewer.update(answer.image, answer.edges);
    if (isCurrent) showValues(answer.values);
    if (isCurrent && answer.warnings) write("message", inThePagesWords(answer.warnings));
  } else if (answer.kind === "file") {
    downloads.offer(answer.name, answer.blob);
    if (answer.name === "drawing") drawingView.offer(answer.blob);
    progress.hidden = !engine.isBusy();
    if (progress.hidden) write("status", "Ready");
  } else {
    progress.hidden = true;
    downloads.fail();
    write("status", "Stopped");
    write("message", `It could not be smoothed: ${inThePagesWords(answer.message)}.`);
  }
}

/** @param {string} status */
function showWork(status) {
  Object.assign(progress, { value: 0, hidden: false });
  write("status", status);
}

/** @param {Engine} engine */
function draw(engine) {
  showWork("Drawing…");
  engine.draw();
}

function readAddress() {
  const sifted = rules.sift(fromAddress(table, location.hash));
  const causes = inThePagesWords(sifted.complaints.join("; "));
  addressComplaint = causes && `A part of the address was left out: ${causes}.`;
  return Object.keys(sifted.settings).length ? sifted.settings : fromAddress(table, "");
}

function showControls() {
  showSettings(settings, rules);
  const canDraw = rules.canDraw(settings);
  downloads.links.drawing.setAttribute("aria-disabled", String(!canDraw));
  drawingView.allow(canDraw);
}

/**
 * @param {Engine} engine
 * @param {Settings} next
 * @param {boolean} mayChangeSoon
 */
function apply(engine, next, mayChangeSoon = false) {
  downloads.withdraw();
  settings = next;
  showControls();

  // Browsers refuse to change the address as often as a slider moves.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", toAddress(settings)), mayChangeSoon ? 100 : 0);
  if (!engine.picture) return;
  showWork("Refining…");
  write("message", addressComplaint);
  addressComplaint = "";
  showCommand(toCommand(table, settings, engine.picture.name, downloads.links.picture.download));
  write("copy", "Copy");
  engine.request(settings, mayChangeSoon);
  drawingView.renew();
}

/**
 * @param {Engine} engine
 * @param {File | undefined} file
 */
async function open(engine, file) {
  if (!file) return;
  const opening = ++openings;
  try {
    const picture = await readPicture(file);
    if (opening !== openings) return;
    downloads.withdraw();
    downloads.open(picture.name);
    write("name", picture.name);
    write("size", `${picture.image.width} × ${picture.image.height}`);
    viewer.open(picture.bitmap);
    engine.open(picture);
    apply(engine, settings);
  } catch (error) {
    write("message", `${file.name} ${/** @type {Error} */ (error).message}`);
  }
}

/** @param {Engine} engine */
function listenForFiles(engine) {
  const chooser = element("file", HTMLInputElement);
  chooser.addEventListener("change", () => open(engine, chooser.files?.[0]).then(() => (chooser.value = "")));
  addEventListener("paste", (event) => open(engine, /** @type {ClipboardEvent} */ (event).clipboardData?.files[0]));
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind === "drop") open(engine, /** @type {DragEvent} */ (event).dataTransfer?.files[0]);
    });
  }
}

function listenToButtons() {
  element("dismiss", HTMLButtonElement).onclick = () => write("message", "");
  addEventListener("keydown", ({ key }) => key === "Escape" && write("message", ""));
  element("zoom-in", HTMLButtonElement).onclick = () => viewer.zoomBy(1.5);
  element("zoom-out", HTMLButtonElement).onclick = () => viewer.zoomBy(1 / 1.5);
  element("fit", HTMLButtonElement).onclick = () => viewer.fit();
  element("copy", HTMLButtonElement).onclick = () => {
    const command = element("command", HTMLElement);
    getSelection()?.selectAllChildren(command);
    navigator.clipboard?.writeText(command.textContent ?? "").then(() => write("copy", "Copied"), () => {});
  };
}

/** @param {WebAssembly.Module} module */
async function start(module) {
  const core = await Core.start(module, () => {});
  table = core.table;
  rules = new Rules(core);
  settings = readAddress();
  /** @type {Engine} */
  const engine = new Engine(module, new TextDecoder().decode(embedded("worker")),
    (answer, isCurrent) => takeAnswer(engine, answer, isCurrent));
  downloads = new Downloads(engine, () => draw(engine), (message) => write("message", inThePagesWords(message)));
  drawingView = new DrawingView(viewer, () => draw(engine));
  listenToControls((preset) => apply(engine, fromAddress(table, `#preset=${preset}`)),
    (change) => apply(engine, { ...settings, ...change }, true));
  addEventListener("hashchange", () => apply(engine, readAddress()));
  listenForFiles(engine);
  listenToButtons();
  showControls();
  open(engine, element("file", HTMLInputElement).files?.[0] ?? new File([embedded("sample")], "coffee.png"));
}

WebAssembly.compile(embedded("core")).then(start,
  () => write("message", "This browser lacks WebAssembly with SIMD. Try a newer one."));
