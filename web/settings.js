// The settings, as the address and as the program's command.

/** @typedef {Record<"mu" | "alpha" | "detail" | "antialias" | "round" | "strength" | "regions", number>} Values */

/**
 * What the user gave. The preset, or else the library, has the rest.
 * @typedef {{preset?: string} & Partial<Values>} Settings
 */

/**
 * In the order that bridge.c has.
 * @type {(keyof Values)[]}
 */
export const NAMES = ["mu", "alpha", "detail", "antialias", "round", "strength", "regions"];

/**
 * The library judges the values, so only what is no number is passed over.
 * @param {string} hash
 * @returns {Settings}
 */
export function fromAddress(hash) {
  const fields = new URLSearchParams(hash.slice(1));
  /** @type {Settings} */
  const settings = fields.get("preset") ? { preset: fields.get("preset") ?? "" } : {};
  for (const name of NAMES) {
    const value = Number(fields.get(name) || NaN);
    if (Number.isFinite(value)) settings[name] = value;
  }
  return Object.keys(settings).length ? settings : { mu: 0.03, alpha: 63, antialias: 1 };
}

/** @param {Settings} settings */
export function toAddress(settings) {
  return `#${new URLSearchParams(Object.entries(settings).map(([name, value]) => [name, String(value)]))}`;
}

/**
 * As one word for a POSIX shell.
 * @param {string} word
 */
function quoted(word) {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replace(/'/g, "'\\''")}'`;
}

/**
 * As a file's name, which the program takes for no option and no command.
 * @param {string} name
 */
function path(name) {
  return quoted(/^(-|(signal|recover|sweep)$)/.test(name) ? `./${name}` : name);
}

/**
 * @param {Settings} settings
 * @param {string} input
 * @param {string} output
 */
export function toCommand({ preset, mu, alpha, detail, antialias, round, strength, regions }, input, output) {
  return [
    `thsmooth ${path(input)} ${path(output)}`,
    preset && `--preset ${quoted(preset)}`,
    preset && strength !== undefined && `--strength ${strength}`,
    preset === "clipart" && "--no-dejpeg", // the browser does not tell how a JPEG was quantised
    mu !== undefined && `--mu ${mu}`,
    alpha !== undefined && `--alpha ${alpha}`,
    detail !== undefined && `--detail ${detail}`,
    antialias !== undefined && `--antialias=${antialias}`,
    regions && `--regions ${regions}`,
    round !== undefined && (round ? "--round" : "--no-round"),
  ].filter(Boolean).join(" ");
}
