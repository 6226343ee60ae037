// Browsers turn a JPEG as its EXIF says, but most do not turn a WebP. So the page takes that over.
import { holds } from "./formats.js";

const ORIENTATION_TAG = 0x112;

/**
 * Gives the orientation in a block of EXIF, and sets it to upright there.
 * @param {DataView} exif from its TIFF header on
 */
function takeFromExif(exif) {
  const isLittle = exif.getUint8(0) === "I".charCodeAt(0);
  const directory = exif.getUint32(4, isLittle);
  for (let index = 0; index < exif.getUint16(directory, isLittle); index++) {
    const entry = directory + 2 + 12 * index;
    if (exif.getUint16(entry, isLittle) !== ORIENTATION_TAG) continue;
    const orientation = exif.getUint16(entry + 8, isLittle);
    exif.setUint16(entry + 8, 1, isLittle);
    return orientation;
  }
  return 1;
}

/**
 * @param {File} file
 * @returns {Promise<{upright: Blob, orientation: number}>} a file that no browser turns, and EXIF's number for it
 */
export async function takeOrientation(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const view = new DataView(bytes.buffer);
  try {
    for (let at = 12; holds(bytes, 8, "WEBP"); at += 8 + 2 * Math.ceil(view.getUint32(at + 4, true) / 2)) {
      if (!holds(bytes, at, "EXIF")) continue;
      const orientation = takeFromExif(new DataView(bytes.buffer, at + (holds(bytes, at + 8, "Exif") ? 14 : 8)));
      return { upright: new Blob([bytes]), orientation };
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error; // which is how the search ends without EXIF
  }
  return { upright: file, orientation: 1 };
}

/**
 * @param {ImageData} image
 * @param {number} orientation
 */
export function turned(image, orientation) {
  if (orientation < 2 || orientation > 8) return image;
  const isTransposed = orientation >= 5;
  const [mirrorsX, mirrorsY] = [[2, 3, 6, 7], [3, 4, 7, 8]].map((numbers) => numbers.includes(orientation));
  const [width, height] = isTransposed ? [image.height, image.width] : [image.width, image.height];
  const [from, to] = [new Uint32Array(image.data.buffer), new Uint32Array(width * height)];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const across = mirrorsX ? width - 1 - x : x;
      const down = mirrorsY ? height - 1 - y : y;
      to[y * width + x] = from[isTransposed ? across * height + down : down * width + across];
    }
  }
  return new ImageData(new Uint8ClampedArray(to.buffer), width, height);
}
