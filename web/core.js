// The WebAssembly core, behind bridge.c.
import { NAMES } from "./settings.js";

/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {import("./settings.js").Values} Values */

/**
 * A picture's pixels in the core's memory.
 * @typedef {{address: number, width: number, height: number}} Held
 */

/**
 * @typedef {object} Bridge
 * @property {WebAssembly.Memory} memory
 * @property {() => void} _initialize
 * @property {(bytes: number) => number} page_allocate
 * @property {(address: number) => void} page_free
 * @property {(pixels: number, width: number, height: number, preset: number, settings: number) => number} page_choose
 * @property {(pixels: number, width: number, height: number, scale: number, edges: number) => number} page_smooth
 * @property {(pixels: number, width: number, height: number, text: number) => number} page_draw
 */

const NOT_SUPPORTED = 52;
const LONGEST_MESSAGE = 1020;

export class Core {
  /**
   * @param {WebAssembly.Module} module
   * @param {(done: number) => void} onProgress
   */
  constructor(module, onProgress) {
    // The C library asks for its environment, which is empty, and for nothing else that matters.
    const wanted = WebAssembly.Module.imports(module);
    const system = Object.fromEntries(wanted.map(({ name }) => [name, () => NOT_SUPPORTED]));
    const environment = {
      environ_sizes_get: (/** @type {number[]} */ ...addresses) => {
        addresses.forEach((address) => this.bytes(address, 4).fill(0));
        return 0;
      },
    };
    const imports = { page: { page_progress: onProgress }, wasi_snapshot_preview1: { ...system, ...environment } };
    this.bridge = /** @type {Bridge} */ (/** @type {unknown} */ (new WebAssembly.Instance(module, imports).exports));
    this.bridge._initialize();
  }

  /**
   * A view, which lasts until the memory grows.
   * @param {number} address
   * @param {number} length
   */
  bytes(address, length) {
    return new Uint8ClampedArray(this.bridge.memory.buffer, address >>> 0, length);
  }

  /** @param {number} length */
  allocate(length) {
    const address = this.bridge.page_allocate(length);
    if (!address) throw new Error("out of memory");
    return address;
  }

  /** @param {ArrayBufferView} data */
  copyIn(data) {
    const address = this.allocate(data.byteLength);
    this.bytes(address, data.byteLength).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return address;
  }

  /** @param {number} message */
  check(message) {
    if (!message) return;
    const bytes = this.bytes(message, LONGEST_MESSAGE);
    throw new Error(new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0))));
  }

  /**
   * @param {ImageData} image
   * @returns {Held}
   */
  hold({ data, width, height }) {
    return { address: this.copyIn(data), width, height };
  }

  /**
   * Sets what `smooth` uses, for this picture.
   * @param {Held} picture
   * @param {Settings} settings
   * @returns {Values} with the preset's in place of those that were not given
   */
  choose(picture, settings) {
    const numbers = this.copyIn(Float64Array.from(NAMES, (name) => settings[name] ?? NaN));
    const preset = this.copyIn(new TextEncoder().encode(`${settings.preset ?? ""}\0`));
    try {
      this.check(this.bridge.page_choose(picture.address, picture.width, picture.height, preset, numbers));
      const values = new Float64Array(this.bytes(numbers, 8 * NAMES.length).slice().buffer);
      return /** @type {Values} */ (Object.fromEntries(NAMES.map((name, i) => [name, values[i]])));
    } finally {
      [numbers, preset].forEach(this.bridge.page_free);
    }
  }

  /**
   * @param {Held} picture is smoothed in place, and released
   * @param {number} scale by which it was reduced from the one that was chosen for
   * @returns {{image: ImageData, flags: Uint8ClampedArray}} the flags of the cut right links, then of the lower
   */
  smooth({ address, width, height }, scale) {
    const flags = this.allocate(2 * width * height);
    try {
      this.check(this.bridge.page_smooth(address, width, height, scale, flags));
      return {
        image: new ImageData(this.bytes(address, 4 * width * height).slice(), width, height),
        flags: this.bytes(flags, 2 * width * height).slice(),
      };
    } finally {
      [address, flags].forEach(this.bridge.page_free);
    }
  }

  /**
   * As an SVG file. It is a worker's last job, so nothing is released.
   * @param {Held} picture
   */
  draw({ address, width, height }) {
    const place = this.allocate(4);
    this.check(this.bridge.page_draw(address, width, height, place));
    const { buffer } = this.bridge.memory;
    const rest = new Uint8Array(buffer, new DataView(buffer).getUint32(place >>> 0, true));
    return new Blob([rest.subarray(0, rest.indexOf(0))], { type: "image/svg+xml" });
  }
}
