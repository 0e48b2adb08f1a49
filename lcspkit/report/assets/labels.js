// Names beside points, each where it covers nothing that was placed before.

const LETTER_WIDTH = 9.8;
const BOLD_KINDS = ["strong", "value", "fraction"]; // whose letters are wider
const LINE_HEIGHT = 18;

function widthOf(text, kind) {
  return text.length * LETTER_WIDTH * (BOLD_KINDS.includes(kind) ? 1.17 : 1);
}

class Labels {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: [] });
  }

  reserve([x, y], halfWidth, halfHeight = halfWidth) {
    this.taken.push({ x, y, halfWidth, halfHeight });
  }

  reserveLine([x, y], [toX, toY]) {
    const count = Math.min(Math.ceil(Math.hypot(toX - x, toY - y) / 10), 60);
    for (let i = 0; i < count; i++) this.reserve([x + ((toX - x) * i) / count, y + ((toY - y) * i) / count], 0.5);
  }

  isFree([x, y], halfWidth, halfHeight = LINE_HEIGHT / 2) {
    const inside = x >= halfWidth && x <= this.width - halfWidth && y >= halfHeight && y <= this.height - halfHeight;
    const covers = (box) =>
      Math.abs(box.x - x) < box.halfWidth + halfWidth && Math.abs(box.y - y) < box.halfHeight + halfHeight;
    return inside && !this.taken.some(covers);
  }

  // At the first free one of these spots. If there is none, a name that must show takes the first.
  at(spots, text, kind, must) {
    const halfWidth = widthOf(text, kind) / 2 + 2;
    let spot = spots.find((candidate) => this.isFree(candidate, halfWidth));
    if (!spot && !must) return null;
    spot ??= [clamp(spots[0][0], halfWidth, this.width - halfWidth), spots[0][1]];
    this.reserve(spot, halfWidth, LINE_HEIGHT / 2);
    return svg("text", { x: spot[0], y: spot[1], class: `halo ${kind}` }, text);
  }

  beside([x, y], gap, name, kind, must) {
    if (x < 0 || y < 0 || x > this.width || y > this.height) return null;
    const text = shortened(name, 28);
    const [across, up] = [gap + widthOf(text, kind) / 2 + 3, gap + LINE_HEIGHT / 2 + 1];
    const offsets = [[0, -up], [0, up], [across, 0], [-across, 0], [across, -up], [-across, -up], [across, up]];
    return this.at(offsets.map(([dx, dy]) => [x + dx, y + dy]), text, kind, must);
  }
}
