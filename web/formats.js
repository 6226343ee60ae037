// What a file's bytes tell before the browser decodes it. Browsers show a truncated picture without a word.

const PROGRAM_READS_IT = "which this browser cannot read. The thsmooth program can.";

/** @type {(bytes: Uint8Array, at: number, text: string) => boolean} */
export const holds = (bytes, at, text) => [...text].every((letter, i) => bytes[at + i] === letter.charCodeAt(0));

/**
 * Segments are passed over by their lengths, since a thumbnail in one has an end of its own.
 * @param {Uint8Array} bytes
 */
function jpegEnds(bytes) {
  const [FIRST_RESTART, START, END] = [0xd0, 0xd8, 0xd9];
  for (let at = bytes.indexOf(0xff); at >= 0 && at + 1 < bytes.length;) {
    const marker = bytes[at + 1];
    if (marker === END) return true;
    const hasLength = marker > 1 && marker < 0xff && !(marker >= FIRST_RESTART && marker <= START);
    at = bytes.indexOf(0xff, at + 1 + (hasLength ? 1 + 256 * bytes[at + 2] + bytes[at + 3] || 0 : 0));
  }
  return false;
}

/** @param {Uint8Array} bytes */
function pngEnds(bytes) {
  const view = new DataView(bytes.buffer);
  for (let at = 8; at + 12 <= bytes.length; at += 12 + view.getUint32(at)) {
    if (holds(bytes, at + 4, "IEND")) return true;
  }
  return false;
}

/**
 * A box of the size 0 runs to the end, and one of the size 1 has a longer size after its name.
 * @param {Uint8Array} bytes
 */
function avifEnds(bytes) {
  const view = new DataView(bytes.buffer);
  let hasSamples = false;
  let at = 0;
  for (let size; at + 8 <= bytes.length; at += Math.max(size, 8)) {
    size = view.getUint32(at) || bytes.length - at;
    if (size === 1) size = at + 16 <= bytes.length ? Number(view.getBigUint64(at + 8)) : Infinity;
    hasSamples = hasSamples || holds(bytes, at + 4, "mdat") || holds(bytes, at + 4, "meta");
  }
  return hasSamples && at <= bytes.length;
}

/**
 * Some programs leave the file's size at 0, so rows that are not compressed are counted too.
 * @param {Uint8Array} bytes
 */
function bmpEnds(bytes) {
  const [HEADERS, PLAIN, BIT_FIELDS] = [54, 0, 3];
  const view = new DataView(bytes.buffer);
  if (bytes.length < HEADERS || view.getUint32(14, true) < 40) return view.getUint32(2, true) <= bytes.length;
  const row = 4 * Math.ceil((view.getInt32(18, true) * view.getUint16(28, true)) / 32);
  const hasPlainRows = [PLAIN, BIT_FIELDS].includes(view.getUint32(30, true));
  const samples = hasPlainRows ? row * Math.abs(view.getInt32(22, true)) : view.getUint32(34, true);
  return view.getUint32(10, true) + samples <= bytes.length;
}

/**
 * Whether the first frame is whole, which is the one that is shown.
 * @param {Uint8Array} bytes
 */
function gifEnds(bytes) {
  const [EXTENSION, FRAME] = [0x21, 0x2c];
  const paletteSize = (/** @type {number} */ flags) => (flags & 0x80 ? 6 << (flags & 7) : 0);
  for (let at = 13 + paletteSize(bytes[10]); bytes[at] === EXTENSION || bytes[at] === FRAME; at++) {
    const isFrame = bytes[at] === FRAME;
    at += isFrame ? 11 + paletteSize(bytes[at + 9]) : 2;
    while (bytes[at]) at += 1 + bytes[at];
    if (isFrame) return at < bytes.length;
  }
  return false;
}

/** @type {{name: string, is: (bytes: Uint8Array) => boolean, ends?: (bytes: Uint8Array) => boolean}[]} */
const FORMATS = [
  { name: "JPEG", is: (bytes) => holds(bytes, 0, "\xff\xd8\xff"), ends: jpegEnds },
  { name: "PNG", is: (bytes) => holds(bytes, 0, "\x89PNG"), ends: pngEnds },
  {
    name: "WebP",
    is: (bytes) => holds(bytes, 0, "RIFF") && holds(bytes, 8, "WEBP"),
    ends: (bytes) => new DataView(bytes.buffer).getUint32(4, true) + 8 <= bytes.length,
  },
  { name: "AVIF", is: (bytes) => ["avif", "avis"].some((brand) => holds(bytes, 4, `ftyp${brand}`)), ends: avifEnds },
  { name: "BMP", is: (bytes) => holds(bytes, 0, "BM") && bytes.length > 18 && bytes[17] === 0, ends: bmpEnds },
  { name: "GIF", is: (bytes) => holds(bytes, 0, "GIF8"), ends: gifEnds },
  { name: "HEIC", is: (bytes) => ["heic", "heix", "mif1"].some((brand) => holds(bytes, 4, `ftyp${brand}`)) },
  { name: "TIFF", is: (bytes) => ["II*\0", "MM\0*", "II+\0", "MM\0+"].some((start) => holds(bytes, 0, start)) },
  { name: "JPEG XL", is: (bytes) => holds(bytes, 0, "\xff\x0a") || holds(bytes, 4, "JXL ") },
];

/**
 * Throws if the file must not be opened. Else gives what to say if the browser fails on it. Each goes on from its name.
 * @param {File} file
 */
export async function examine(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const format = FORMATS.find(({ is }) => is(bytes));
  if (!bytes.length) throw new Error("is empty. Copy or export it again.");
  if (format?.ends && !format.ends(bytes)) throw new Error("is truncated. Copy or export it again.");
  if (format) return format.ends ? `is a damaged ${format.name}.` : `is a ${format.name}, ${PROGRAM_READS_IT}`;
  if (file.type === "image/svg+xml" || new TextDecoder().decode(bytes.subarray(0, 1000)).includes("<svg")) {
    throw new Error("is a drawing, and has no pixels. Export it as PNG first.");
  }
  return "is no picture that this browser can read. Try a JPEG, PNG or WebP.";
}
