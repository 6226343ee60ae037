// The sweep page's viewer: a click on a result compares it with the original, and gives its command.
'use strict';

/**
 * The first element that matches, which must be of the given type.
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function pick(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (!(element instanceof type)) {
    throw new Error(`the page lacks ${selector}`);
  }
  return element;
}

const viewer = pick(document, '#viewer', HTMLDialogElement);
const split = pick(viewer, '#split', HTMLInputElement);
const showEdges = pick(viewer, '#show', HTMLInputElement);
const command = pick(viewer, '#command', HTMLElement);
const copy = pick(viewer, '#copy', HTMLButtonElement);
const views = Array.from(viewer.querySelectorAll('.view'));

/**
 * @param {string} text
 * @returns {(string | Node)[]} with each option and its value in a span
 */
function withWholeOptions(text) {
  return text.split(/(--[\w-]+(?: [^\s-]\S*)?)/).map((part, index) =>
    index % 2 ? Object.assign(document.createElement('span'), { className: 'option', textContent: part }) : part);
}

/** @returns {void} */
function updateLayers() {
  viewer.style.setProperty('--split', `${split.valueAsNumber}%`);
  for (const view of views) {
    pick(view, '.original', HTMLImageElement).style.clipPath = `inset(0 ${100 - split.valueAsNumber}% 0 0)`;
    pick(view, '.edges', HTMLImageElement).hidden = !showEdges.checked;
  }
}

/**
 * @param {HTMLButtonElement} cell
 * @returns {void}
 */
function openViewer(cell) {
  const pictures = [
    { result: pick(cell, 'img', HTMLImageElement).src, edges: cell.dataset.edges },
    { result: cell.dataset.part, edges: cell.dataset.partEdges },
  ];
  views.forEach((view, i) => {
    pick(view, '.result', HTMLImageElement).src = pictures[i].result || '';
    pick(view, '.edges', HTMLImageElement).src = pictures[i].edges || '';
  });
  command.replaceChildren(...withWholeOptions(cell.dataset.command || ''));
  copy.textContent = 'Copy the command';
  updateLayers();
  viewer.showModal();
}

/** @returns {void} */
function copyCommand() {
  const selection = getSelection();
  if (selection) {
    selection.selectAllChildren(command);
  }
  if (document.execCommand('copy')) {
    copy.textContent = 'Copied';
  }
}

for (const cell of Array.from(document.querySelectorAll('button'))) {
  if (cell.dataset.command) {
    cell.replaceChildren(pick(cell, 'img', HTMLImageElement), ...withWholeOptions(cell.textContent || ''));
    cell.addEventListener('click', () => openViewer(cell));
  }
}
split.addEventListener('input', updateLayers);
showEdges.addEventListener('change', updateLayers);
copy.addEventListener('click', copyCommand);
