"use strict";
// Building elements. Strings only ever become text nodes, so no name can turn into markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function button(text, title, action) {
  const element = html("button", { type: "button", title, "aria-label": title }, text);
  element.addEventListener("click", action);
  return element;
}

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? letters.slice(0, most - 1).join("") + "…" : text;
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

function pairsOf(flat) {
  return Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]);
}

function pointText([x, y]) {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}

function polyline(points) {
  return points.length ? "M" + points.map(pointText).join("L") : "";
}

// Pictures are drawn in pixels, so that their text keeps its size in any window.
function onSize(element, draw) {
  let drawn = "";
  new ResizeObserver(() => {
    const size = [element.clientWidth, element.clientHeight];
    if (size[0] && String(size) !== drawn) {
      drawn = String(size);
      requestAnimationFrame(() => draw(...size));
    }
  }).observe(element);
}

// Buttons, a slider and a counter that go through a list.
class Controls {
  constructor(noun, go) {
    this.noun = noun;
    this.slider = html("input", { type: "range", min: 0, autocomplete: "off", "aria-label": noun });
    this.slider.addEventListener("input", () => go(this.slider.valueAsNumber));
    this.counter = html("output");
    const word = noun.toLowerCase();
    this.back = [button("«", `First ${word}`, () => go(0)), button("‹ Back", "Back", () => go(this.at - 1))];
    this.on = [button("Next ›", "Next", () => go(this.at + 1)), button("»", `Last ${word}`, () => go(Infinity))];
    this.element = html("div", { class: "controls" }, this.back, this.on, this.slider, this.counter);
  }

  // Returns the nearest position that there is.
  show(position, count) {
    this.slider.max = count - 1;
    this.slider.value = this.at = clamp(position, 0, count - 1);
    this.counter.textContent = `${this.noun} ${this.at + 1} of ${count}`;
    for (const control of this.back) control.setAttribute("aria-disabled", this.at === 0);
    for (const control of this.on) control.setAttribute("aria-disabled", this.at === count - 1);
    return this.at;
  }
}
