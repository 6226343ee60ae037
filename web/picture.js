// Reading a file into pixels, through the browser's own decoders.
import { examine } from "./formats.js";
import { takeOrientation, turned } from "./orientation.js";

/** @typedef {{name: string, image: ImageData, reduced: ImageData, bitmap: ImageBitmap}} Picture */

// WebAssembly has 4 GiB of addresses, and a pixel takes up to 60 bytes.
const MOST_MEGAPIXELS = 50;
const PREVIEW_PIXELS = 2e5;

/**
 * Loading gives the size without decoding the pixels.
 * @param {string} address
 * @param {string} failure
 * @returns {Promise<HTMLImageElement>}
 */
function load(address, failure) {
  return new Promise((resolve, reject) => {
    const element = new Image();
    element.onload = () => resolve(element);
    element.onerror = () => reject(new Error(failure));
    element.src = address;
  });
}

/**
 * @param {HTMLImageElement} element
 * @param {number} scale
 */
function pixelsOf(element, scale) {
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(scale * element.naturalWidth));
  canvas.height = Math.max(1, Math.round(scale * element.naturalHeight));
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("is too large for this browser. The thsmooth program can smooth it.");
  context.imageSmoothingQuality = "high";
  context.drawImage(element, 0, 0, canvas.width, canvas.height);
  return context.getImageData(0, 0, canvas.width, canvas.height);
}

/**
 * A canvas multiplies colours by their alpha, and so spoils those of a faint rim. A texture keeps them.
 * @param {Blob} file
 * @param {ImageData} image gets them back, if the browser has WebGL
 */
async function restoreFaintColours(file, image) {
  let hasFaintPixel = false;
  for (let i = 3; i < image.data.length && !hasFaintPixel; i += 4) hasFaintPixel = image.data[i] % 255 > 0;
  const gl = hasFaintPixel ? document.createElement("canvas").getContext("webgl") : null;
  if (!gl) return;
  const bitmap = await createImageBitmap(file, { premultiplyAlpha: "none" });
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  if (bitmap.width === image.width && gl.checkFramebufferStatus(gl.FRAMEBUFFER) === gl.FRAMEBUFFER_COMPLETE) {
    gl.readPixels(0, 0, image.width, image.height, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(image.data.buffer));
  }
  gl.getExtension("WEBGL_lose_context")?.loseContext();
  bitmap.close();
}

/**
 * An error's message goes on from the file's name.
 * @param {File} file
 * @returns {Promise<Picture>}
 */
export async function readPicture(file) {
  const failure = await examine(file);
  const { upright, orientation } = await takeOrientation(file);
  const address = URL.createObjectURL(upright);
  try {
    const element = await load(address, failure);
    const pixels = element.naturalWidth * element.naturalHeight;
    if (pixels > 1e6 * MOST_MEGAPIXELS) {
      throw new Error(`is too large for this page: it has ${Math.ceil(pixels / 1e6)} megapixels, and the limit is ` +
        `${MOST_MEGAPIXELS}. The thsmooth program can smooth it.`);
    }
    await element.decode().catch(() => Promise.reject(new Error("is damaged, or too large for this browser.")));
    const stored = pixelsOf(element, 1);
    await restoreFaintColours(upright, stored);
    const image = turned(stored, orientation);
    const scale = Math.sqrt(PREVIEW_PIXELS / pixels);
    const reduced = scale < 1 ? turned(pixelsOf(element, scale), orientation) : image;
    return { name: file.name, image, reduced, bitmap: await createImageBitmap(image) };
  } finally {
    URL.revokeObjectURL(address);
  }
}
