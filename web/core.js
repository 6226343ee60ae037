// The WebAssembly core, behind bridge.c.
/** @typedef {import("./settings.js").Row} Row */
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
 * @property {(index: number) => number} page_describe
 * @property {(name: number) => number} page_get
 * @property {() => number} page_warnings
 * @property {() => number} page_reset
 * @property {(name: number, text: number) => number} page_set
 * @property {(pixels: number, width: number, height: number) => number} page_choose
 * @property {(pixels: number, width: number, height: number, scale: number, edges: number) => number} page_smooth
 * @property {(pixels: number, width: number, height: number, text: number) => number} page_draw
 */

const NOT_SUPPORTED = 52;

export class Core {
  /**
   * @param {WebAssembly.Module} module
   * @param {(done: number) => void} onProgress
   */
  static async start(module, onProgress) {
    // The C library asks for its environment, which is empty, and for nothing else that matters.
    const wanted = WebAssembly.Module.imports(module);
    const system = Object.fromEntries(wanted.map(({ name }) => [name, () => NOT_SUPPORTED]));
    const environment = {
      environ_sizes_get: (/** @type {number[]} */ ...addresses) => {
        addresses.forEach((address) => new Uint8Array(bridge.memory.buffer, address >>> 0, 4).fill(0));
        return 0;
      },
    };
    const imports = { page: { page_progress: onProgress }, wasi_snapshot_preview1: { ...system, ...environment } };
    const { exports } = await WebAssembly.instantiate(module, imports);
    const bridge = /** @type {Bridge} */ (/** @type {unknown} */ (exports));
    return new Core(bridge);
  }

  /** @param {Bridge} bridge */
  constructor(bridge) {
    this.bridge = bridge;
    this.bridge._initialize();
    /**
     * The settings that take a number or a choice.
     * @type {Row[]}
     */
    this.table = [];
    for (let index = 0, text; (text = this.bridge.page_describe(index)); index++) {
      const row = JSON.parse(this.read(text));
      if (row.type !== "address") this.table.push(row);
    }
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

  /** @param {number} address of text that ends in a zero */
  read(address) {
    const rest = new Uint8Array(this.bridge.memory.buffer, address >>> 0);
    return new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
  }

  /**
   * @param {(...addresses: number[]) => number} call
   * @param {string[]} texts
   */
  withTexts(call, ...texts) {
    const addresses = texts.map((text) => this.copyIn(new TextEncoder().encode(`${text}\0`)));
    const answer = call(...addresses);
    addresses.forEach(this.bridge.page_free);
    return answer;
  }

  /** @param {number} message */
  check(message) {
    if (message) throw new Error(this.read(message));
  }

  /**
   * @param {ImageData} image
   * @returns {Held}
   */
  hold({ data, width, height }) {
    return { address: this.copyIn(data), width, height };
  }

  /** @param {Settings} settings */
  set(settings) {
    this.check(this.bridge.page_reset());
    for (const [name, value] of Object.entries(settings)) {
      this.check(this.withTexts(this.bridge.page_set, name, String(value)));
    }
  }

  /**
   * Sets what the next `smooth` uses, for this picture.
   * @param {Held} picture
   * @param {Settings} settings
   * @returns {Values} with the preset's in place of those that were not given
   */
  choose(picture, settings) {
    this.set(settings);
    this.check(this.bridge.page_choose(picture.address, picture.width, picture.height));
    return Object.fromEntries(this.table.map(({ name, usual }) => {
      const value = this.withTexts(this.bridge.page_get, name);
      return [name, Number.isNaN(value) ? Number(settings[name] ?? usual) : value];
    }));
  }

  /**
   * @param {Held} picture is smoothed in place, and released
   * @param {number} scale by which it was reduced from the one that was chosen for
   * @returns {{image: ImageData, flags: Uint8ClampedArray, warnings: string}} the flags are of the cut right links,
   *   then of the lower
   */
  smooth({ address, width, height }, scale) {
    const flags = this.allocate(2 * width * height);
    try {
      this.check(this.bridge.page_smooth(address, width, height, scale, flags));
      return {
        image: new ImageData(this.bytes(address, 4 * width * height).slice(), width, height),
        flags: this.bytes(flags, 2 * width * height).slice(),
        warnings: this.read(this.bridge.page_warnings()),
      };
    } finally {
      [address, flags].forEach(this.bridge.page_free);
    }
  }

  /**
   * As an SVG file.
   * @param {Held} picture is released
   * @param {Settings} settings
   */
  draw({ address, width, height }, settings) {
    this.set(settings);
    const place = this.allocate(4);
        try {
      this.check(this.bridge.page_draw(address, width, height, place));
      const text = new DataView(this.bridge.memory.buffer).getUint32(place >>> 0, true);
      const file = new Blob([this.read(text)], { type: "image/svg+xml" });
      this.bridge.page_free(text);
      return file;
    } finally {
      [address, place].forEach(this.bridge.page_free);
    }
  }
}
