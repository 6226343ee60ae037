// The presets and sliders.
import { NAMES } from "./settings.js";

/** @typedef {import("./settings.js").Settings} Settings */
/** @typedef {import("./settings.js").Values} Values */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page lacks #${id}`);
  return found;
}

// These sliders run over minus the logarithm, so that further right is stronger.
const LOGARITHMIC = ["mu", "alpha"];

/** @param {HTMLInputElement} input */
function valueOf(input) {
  if (input.type === "checkbox") return Number(input.checked);
  return LOGARITHMIC.includes(input.id) ? Number((10 ** -input.valueAsNumber).toPrecision(2)) : input.valueAsNumber;
}

/** @returns {NodeListOf<HTMLInputElement>} */
function presetButtons() {
  return document.querySelectorAll("input[name=preset]");
}

/** @param {Partial<Values>} values */
export function showValues(values) {
  for (const name of NAMES) {
    const input = element(name, HTMLInputElement);
    const value = values[name];
    if (value === undefined) continue;
    if (input.type === "checkbox") {
      input.checked = value > 0;
      continue;
    }
    const text = String(Number(value.toPrecision(3)));
    if (valueOf(input) !== value) input.valueAsNumber = LOGARITHMIC.includes(name) ? -Math.log10(value) || 0 : value;
    input.setAttribute("aria-valuetext", `${name} ${text}`);
    element(`${name}-value`, HTMLOutputElement).textContent = text;
  }
}

/** @param {Settings} settings */
export function showSettings(settings) {
  presetButtons().forEach((button) => (button.checked = button.value === (settings.preset ?? "")));
  showValues(settings);
}

/**
 * @param {(preset: string) => void} onPreset
 * @param {(change: Partial<Values>) => void} onValue
 */
export function listenToControls(onPreset, onValue) {
  presetButtons().forEach((button) => button.addEventListener("click", () => onPreset(button.value)));
  for (const name of NAMES) {
    const input = element(name, HTMLInputElement);
    input.addEventListener("input", () => onValue({ [name]: valueOf(input) }));
  }
}
