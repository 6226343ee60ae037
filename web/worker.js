// A worker. It gets a picture once, and then answers each request for settings.
import { Core } from "./core.js";

/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {import("./settings.js").Values} Values */

/**
 * With `reduced` it smooths that copy, as often as it is asked. Without, it smooths or draws the picture, once.
 * @typedef {{module: WebAssembly.Module, image: ImageData, reduced?: ImageData, draws: boolean}} Start
 */

/** @typedef {{kind: "result", values: Values, warnings: string, image: ImageBitmap, edges: ImageBitmap}} Result */

/**
 * @typedef {Result
 *   | {kind: "progress", done: number}
 *   | {kind: "file", name: "picture" | "edges" | "drawing", blob: Blob}
 *   | {kind: "failure", message: string}} Answer
 */

// As the little-endian words of RGBA pixels.
const [CLEAR, BLACK, WHITE, MAGENTA] = [0, 0xff000000, 0xffffffff, 0xffd030ff];

/**
 * @param {Answer} answer
 * @param {Transferable[]} transfer
 */
function send(answer, transfer = []) {
  self.postMessage(answer, { transfer });
}

/**
 * @param {Uint8ClampedArray} flags
 * @param {ImageData} like
 * @param {number} line
 * @param {number} ground
 */
function drawEdges(flags, like, line, ground) {
  const pixels = new Uint32Array(like.width * like.height);
  for (let i = 0; i < pixels.length; i++) pixels[i] = flags[i] | flags[pixels.length + i] ? line : ground;
  return new ImageData(new Uint8ClampedArray(pixels.buffer), like.width, like.height);
}

/**
 * @param {ImageData} image
 * @returns {Promise<Blob>}
 */
function encode(image) {
  const canvas = new (/** @type {any} */ (self).OffscreenCanvas)(image.width, image.height);
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
  return canvas.convertToBlob({ type: "image/png" });
}

/** @param {Start} start */
async function serve({ module, image: original, reduced, draws }) {
  const core = await Core.start(module, (done) => reduced || send({ kind: "progress", done }));
  const picture = core.hold(original);

  return async (/** @type {Settings} */ settings) => {
    if (draws) return send({ kind: "file", name: "drawing", blob: core.draw(picture, settings) });
    const values = core.choose(picture, settings);
    const scale = reduced ? Math.sqrt(reduced.data.length / original.data.length) : 1;
    const { image, flags, warnings } = core.smooth(reduced ? core.hold(reduced) : picture, scale);
    const [shown, edges] = await Promise.all(
      [image, drawEdges(flags, image, MAGENTA, CLEAR)].map((data) => createImageBitmap(data)));
    send({ kind: "result", values, warnings, image: shown, edges }, [shown, edges]);
    if (reduced) return;
    send({ kind: "file", name: "picture", blob: await encode(image) });
    send({ kind: "file", name: "edges", blob: await encode(drawEdges(flags, image, WHITE, BLACK)) });
  };
}

/** @type {ReturnType<typeof serve> | undefined} */
let answer;

self.onmessage = async ({ data }) => {
  try {
    if (answer) await (await answer)(data);
    else answer = serve(data);
  } catch (error) {
    send({ kind: "failure", message: /** @type {Error} */ (error).message });
  }
};
