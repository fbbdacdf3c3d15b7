// Labelled fields of a form.

import { make } from "./dom.js";

/**
 * @template Value
 * @param {string} name
 * @param {[Value, string][]} choices
 * @param {Value} current
 * @param {(value: Value) => void} set
 */
export function choiceField(name, choices, current, set) {
  const select = make("select", { name }, ...choices.map(([, label]) => new Option(label)));
  select.selectedIndex = choices.findIndex(([value]) => value === current);
  select.onchange = () => set(choices[select.selectedIndex][0]);
  return make("label", {}, name, select);
}

/**
 * @param {string} name
 * @param {[number, number]} range
 * @param {number} current
 * @param {(value: number) => void} set
 */
export function numberField(name, [least, most], current, set) {
  const [min, max, value] = [least, most, current].map(String);
  const input = make("input", { name, type: "number", min, max, value });
  const clamped = () => Math.max(least, Math.min(most, Math.floor(input.valueAsNumber) || 0));
  input.oninput = () => set(clamped());
  input.onchange = () => (input.value = `${clamped()}`);
  return make("label", {}, name, input);
}
