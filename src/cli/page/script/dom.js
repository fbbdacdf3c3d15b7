// Making and finding elements. Strings only ever become text nodes, never markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  Object.assign(element, properties);
  return element;
}

/**
 * @template {HTMLElement} Type
 * @param {string} id
 * @param {new () => Type} type
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`page.html has no ${type.name} #${id}`);
  return element;
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser cannot draw");
  return context;
}

/**
 * Puts `text` on the clipboard, and has `button` say so.
 * @param {HTMLElement} button
 * @param {string} text
 */
export async function copy(button, text) {
  try {
    await navigator.clipboard.writeText(text);
    const label = (button.dataset.label ??= button.textContent);
    Object.assign(button, { ariaLive: "polite", textContent: "Copied" });
    setTimeout(() => (button.textContent = label), 1500);
  } catch {
    // Only files and secure sites have a clipboard.
    prompt("Copy this:", text);
  }
}

/** @param {[string, string]} command Its purpose and its text. */
export function commandRow([purpose, text]) {
  const button = make("button", { className: "copy", title: `Copy: ${purpose}` }, "Copy");
  button.onclick = () => copy(button, text);
  const parts = [make("span", {}, purpose), make("code", {}, text), button];
  return make("div", { className: "command" }, ...parts);
}
