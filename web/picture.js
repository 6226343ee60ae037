// Reading a file into pixels, through the browser's own decoders.

/** @typedef {{name: string, image: ImageData, reduced: ImageData, bitmap: ImageBitmap}} Picture */

// WebAssembly has 4 GiB of addresses, and a pixel takes up to 60 bytes.
const MOST_MEGAPIXELS = 50;
const PREVIEW_PIXELS = 2e5;

/**
 * Loading gives the size without decoding the pixels.
 * @param {string} address
 * @returns {Promise<HTMLImageElement>}
 */
function load(address) {
  return new Promise((resolve, reject) => {
    const element = new Image();
    element.onload = () => resolve(element);
    element.onerror = () => reject(new Error("is no picture that this browser can read. Try a JPEG, PNG or WebP."));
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
 * An error's message goes on from the file's name.
 * @param {File} file
 * @returns {Promise<Picture>}
 */
export async function readPicture(file) {
  const address = URL.createObjectURL(file);
  try {
    const element = await load(address);
    const pixels = element.naturalWidth * element.naturalHeight;
    if (pixels > 1e6 * MOST_MEGAPIXELS) {
      throw new Error(`is too large for this page: it has ${Math.ceil(pixels / 1e6)} megapixels, and the limit is ` +
        `${MOST_MEGAPIXELS}. The thsmooth program can smooth it.`);
    }
    await element.decode().catch(() => Promise.reject(new Error("is damaged, or too large for this browser.")));
    const image = pixelsOf(element, 1);
    const reduced = pixels > PREVIEW_PIXELS ? pixelsOf(element, Math.sqrt(PREVIEW_PIXELS / pixels)) : image;
    return { name: file.name, image, reduced, bitmap: await createImageBitmap(image) };
  } finally {
    URL.revokeObjectURL(address);
  }
}
