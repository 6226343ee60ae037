// The settings, as the address and as the program's command.

/**
 * A row of the library's table. `alone` is what its name stands for without a value, or 0 if it needs one.
 * @typedef {{name: string, type: "flag" | "whole" | "number" | "choice", usual: number, alone: number}} Row
 */
/** @typedef {Record<string, number>} Values */
/**
 * What the user gave: numbers, and the names of choices. The preset, or else the library, has the rest.
 * @typedef {Record<string, number | string>} Settings
 */

/**
 * The library judges the values, so only what is no number is passed over.
 * @param {Row[]} table
 * @param {string} hash
 * @returns {Settings}
 */
export function fromAddress(table, hash) {
  const fields = new URLSearchParams(hash.slice(1));
  /** @type {Settings} */
  const settings = {};
  for (const { name, type } of table) {
    const text = fields.get(name);
    if (text && type === "choice") settings[name] = text;
    else if (text && Number.isFinite(Number(text))) settings[name] = Number(text);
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
 * @param {Row} row
 * @param {number | string} value
 */
function toOption({ name, type, alone }, value) {
  if (type === "flag") return value ? `--${name}` : `--no-${name}`;
  if (type === "whole" && value === 0) return "";
  return `--${name}${alone ? "=" : " "}${quoted(String(value))}`;
}

/**
 * @param {Row[]} table
 * @param {Settings} settings
 * @param {string} input
 * @param {string} output
 */
export function toCommand(table, settings, input, output) {
  // The browser does not tell how a JPEG was quantised.
  /** @type {Settings} */
  const all = settings.preset === "clipart" ? { ...settings, dejpeg: 0 } : settings;
  const options = table.filter(({ name }) => name in all).map((row) => toOption(row, all[row.name]));
  return ["thsmooth", path(input), path(output), ...options].filter(Boolean).join(" ");
}
