// The presets and sliders.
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

/** @typedef {{toValue: (place: number) => number, toPlace: (value: number) => number}} Scale */

/** @type {(sign: number) => Scale} */
const logarithmic = (sign) => ({
  toValue: (place) => Number((10 ** (sign * place)).toPrecision(2)),
  toPlace: (value) => sign * Math.log10(value),
});

/**
 * A count that is off at first, and then falls from this power of ten.
 * @type {(power: number) => Scale}
 */
const fewerThan = (power) => ({
  toValue: (place) => (place > 0 ? Math.round(10 ** (power - place)) : 0),
  toPlace: (value) => (value > 0 ? Math.max(power - Math.log10(value), 0.05) : 0),
});

/**
 * Further right is always stronger.
 * @type {Record<string, Scale>}
 */
const SCALES = {
  mu: logarithmic(-1),
  alpha: logarithmic(-1),
  strength: logarithmic(1),
  detail: { toValue: (place) => place, toPlace: (value) => value },
  regions: fewerThan(3.3),
  colours: fewerThan(2.1),
};

/** @param {HTMLInputElement} input */
function valueOf(input) {
  return input.type === "checkbox" ? Number(input.checked) : SCALES[input.id].toValue(input.valueAsNumber);
}

/**
 * Each slider's ends, as the page has them at first.
 * @type {Map<HTMLInputElement, number[]>}
 */
const usualEnds = new Map();

/**
 * A slider grows to hold a value that a preset or the address gives, and shrinks back for the next.
 * @param {HTMLInputElement} input
 * @param {number} value
 */
function moveSlider(input, value) {
  const place = SCALES[input.id].toPlace(value);
  if (!Number.isFinite(place) || valueOf(input) === value) return;
  const [least, most] = usualEnds.get(input) ?? [Number(input.min), Number(input.max)];
  usualEnds.set(input, [least, most]);
  input.min = String(place < least ? Math.floor(place) : least);
  input.max = String(place > most ? Math.ceil(place) : most);
  input.valueAsNumber = place;
}

/** @returns {NodeListOf<HTMLInputElement>} */
function presetButtons() {
  return document.querySelectorAll("input[name=preset]");
}

/**
 * Each has the name of its setting as its id.
 * @returns {NodeListOf<HTMLInputElement>}
 */
function adjusters() {
  return document.querySelectorAll("#adjust input");
}

/**
 * A message of the library, with each setting called as its control is.
 * @param {string} message
 */
export function inThePagesWords(message) {
  return message.replace(/`([\w-]+)(=\w+)?`/g, (_, name, value = "") => {
    const label = [...adjusters()].find(({ id }) => id === name)?.labels?.[0].textContent;
    return label ? `“${label}” (${name})` : name + value;
  });
}

/** @param {Settings} values */
export function showValues(values) {
  for (const input of adjusters()) {
    const name = input.id;
    const value = values[name];
    if (typeof value !== "number") continue;
    if (input.type === "checkbox") {
      input.checked = value > 0;
      continue;
    }
    const text = ["regions", "colours"].includes(name) && !value ? "off" : String(Number(value.toPrecision(3)));
    moveSlider(input, value);
    input.setAttribute("aria-valuetext", `${name} ${text}`);
    element(`${name}-value`, HTMLOutputElement).textContent = text;
  }
}

/**
 * For each control, a value that is not the default.
 * @type {Values}
 */
const TRIALS = { strength: 2, alpha: 50, mu: 0.02, detail: 0.5, regions: 5, colours: 4, antialias: 1, round: 1 };

/**
 * A control that could not act is disabled.
 * @param {Settings} settings
 * @param {import("./rules.js").Rules} rules
 */
export function showSettings(settings, rules) {
  presetButtons().forEach((button) => (button.checked = button.value === (settings.preset ?? "")));
  adjusters().forEach((input) => (input.disabled = !rules.wouldAct(settings, input.id, TRIALS[input.id])));
  showValues(settings);
}

/**
 * @param {(preset: string) => void} onPreset
 * @param {(change: Values) => void} onValue
 */
export function listenToControls(onPreset, onValue) {
  presetButtons().forEach((button) => button.addEventListener("click", () => onPreset(button.value)));
  adjusters().forEach((input) => input.addEventListener("input", () => onValue({ [input.id]: valueOf(input) })));
}
