// What the library's table says of some settings. It is asked by trying them on a tiny picture.

/** @typedef {import("./settings.js").Settings} Settings */

const SIDE = 8;

/**
 * Gives the message with which an attempt fails, or else nothing.
 * @param {() => unknown} attempt
 */
function failureOf(attempt) {
  try {
    attempt();
    return "";
  } catch (error) {
    return /** @type {Error} */ (error).message;
  }
}

export class Rules {
  /** @param {import("./core.js").Core} core */
  constructor(core) {
    this.core = core;
    this.picture = new ImageData(new Uint8ClampedArray(4 * SIDE * SIDE).fill(255), SIDE, SIDE);
  }

  /**
   * Gives the warnings, and throws a refusal.
   * @param {Settings} settings
   */
  attempt(settings) {
    this.core.set(settings);
    return this.core.smooth(this.core.hold(this.picture), 1).warnings;
  }

  /**
   * Takes the settings in turn, and leaves out each that the program would refuse beside those before it.
   * @param {Settings} given
   * @returns {{settings: Settings, complaints: string[]}}
   */
  sift(given) {
    /** @type {Settings} */
    const settings = {};
    const complaints = [];
    for (const [name, value] of Object.entries(given)) {
      const complaint = failureOf(() => this.attempt({ ...settings, [name]: value }));
      if (complaint) complaints.push(complaint);
      else settings[name] = value;
    }
    return { settings, complaints };
  }

  /**
   * @param {Settings} settings
   * @param {string} name
   * @param {number} value that is not the default
   */
  wouldAct(settings, name, value) {
    let warnings = "";
    const failure = failureOf(() => (warnings = this.attempt({ ...settings, [name]: value })));
    return !failure && !warnings.includes(`\`${name}\` does nothing`);
  }

  /** @param {Settings} settings */
  canDraw(settings) {
    return !failureOf(() => this.core.draw(this.core.hold(this.picture), settings));
  }
}
