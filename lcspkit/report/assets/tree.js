// The picture of a branch and bound tree. A parent always comes before its children in `steps`.

const MOST_LABELLED_LEAVES = 12;
const LABELLED_PITCH = 110; // pixels for each leaf, from which on decisions are written on the branches
const RADIUS = 14;

function childrenOf(steps) {
  const children = steps.map(() => []);
  steps.forEach((step, node) => step.parent !== null && children[step.parent].push(node));
  return children;
}

function lineage(steps, node) {
  const nodes = [];
  for (let at = node; at !== null; at = steps[at].parent) nodes.unshift(at);
  return nodes;
}

function inTwoLines(text, most) {
  if (text.length <= most) return [text];
  const cut = Math.max(text.lastIndexOf(" ", most), text.lastIndexOf("(", most - 1)) + 1 || most;
  return [text.slice(0, cut), shortened(text.slice(cut), most)];
}

class TreeView {
  constructor(element, steps, choose) {
    Object.assign(this, { element, steps, choose, children: childrenOf(steps), chosen: 0 });
    onSize(element, (width, height) => this.draw(width, height));
  }

  // Leaves get a column each, from left to right, and a parent stands over the middle of its children.
  arrange() {
    const columns = [];
    let leaves = 0;
    const place = (node) => {
      const below = this.children[node].map(place);
      return (columns[node] = below.length ? (below[0] + below.at(-1)) / 2 : leaves++);
    };
    place(0);
    const depths = [];
    for (const step of this.steps) depths.push(step.parent === null ? 0 : depths[step.parent] + 1);
    return { columns, depths, leaves };
  }

  draw(room, height) {
    const { columns, depths, leaves } = this.arrange();
    const deepest = Math.max(...depths, 1);
    const labelled = leaves <= MOST_LABELLED_LEAVES && leaves * LABELLED_PITCH < room;
    const pitch = labelled ? clamp((room - 60) / leaves, LABELLED_PITCH - 15, 230) : clamp((room - 56) / leaves, 6, 70);
    // A large tree shrinks to dots, so that its shape can be seen.
    const radius = pitch < 30 ? clamp(pitch * 0.35, 2.3, 6) : RADIUS;
    const rise = clamp((height - 46) / deepest, labelled ? 58 : 2.3 * radius + 3, labelled ? 90 : 50);
    this.element.classList.toggle("small", radius < RADIUS);
    this.points = columns.map((column, node) => [18 + (column + 0.5) * pitch, 22 + depths[node] * rise]);
    const label = labelled && { letters: Math.floor(pitch / 7.6), twoLines: rise > 72 };
    this.branches = this.steps.map((step, node) => step.parent !== null && this.branch(node, label));
    this.nodes = this.steps.map((_, node) => this.node(node, labelled, radius));
    const size = { width: leaves * pitch + 36, height: Math.max(...depths) * rise + 44 };
    this.element.replaceChildren(svg("svg", size, this.branches, this.nodes));
    this.mark(this.chosen);
  }

  branch(node, label) {
    const { parent, decision } = this.steps[node];
    const [[fromX, fromY], [x, y]] = [this.points[parent], this.points[node]];
    const [top, bottom] = [fromY + RADIUS, y - RADIUS]; // at the rims, or the line would show through a faded node
    const curved = `M${fromX} ${top}C${fromX} ${top + 12} ${x} ${top - 2} ${x} ${y - 28}V${bottom}`;
    const lines = !label ? [] : label.twoLines ? inTwoLines(decision, label.letters) : [shortened(decision, label.letters)];
    const texts = lines.reverse().map((words, i) => svg("text", { x, y: y - 26 - 16 * i, class: "halo quiet" }, words));
    const line = svg("path", { d: label ? curved : polyline([[fromX, fromY], [x, y]]) });
    return svg("g", { class: "branch" }, svg("title", {}, decision), line, texts);
  }

  node(node, labelled, radius) {
    const step = this.steps[node];
    const [x, y] = this.points[node];
    const unfinished = !step.closed && this.children[node].length < 2;
    const element = svg(
      "g",
      { class: `node ${step.solved ? "solved" : step.closed ? "closed" : "split"}` },
      svg("title", {}, [step.decision ?? "the root", step.bound && `bound ${step.bound}`].filter(Boolean).join(", ")),
      unfinished && svg("path", { d: `M${x} ${y}l${1.2 * radius} ${1.9 * radius}` }),
      svg("circle", { cx: x, cy: y, r: radius }),
      svg("text", { x, y, class: "number" }, String(node + 1)),
      labelled && step.bound && svg("text", { x: x + 20, y, class: "halo start" }, step.bound.replace(" kg", "")),
    );
    element.addEventListener("click", () => this.choose(node));
    return element;
  }

  mark(chosen) {
    this.chosen = chosen;
    if (!this.nodes) return;
    const taken = new Set(lineage(this.steps, chosen));
    this.nodes.forEach((element, node) => {
      element.classList.toggle("chosen", node === chosen);
      for (const part of [element, this.branches[node]].filter(Boolean)) {
        part.classList.toggle("later", node > chosen);
        part.classList.toggle("taken", taken.has(node));
      }
    });
    this.nodes[chosen].parentNode.append(this.nodes[chosen]); // on top of its neighbours
    // scrollIntoView would move the whole page too.
    const [[x, y], box] = [this.points[chosen], this.element];
    if (x < box.scrollLeft + 50 || x > box.scrollLeft + box.clientWidth - 50) box.scrollLeft = x - box.clientWidth / 2;
    if (y < box.scrollTop + 40 || y > box.scrollTop + box.clientHeight - 40) box.scrollTop = y - box.clientHeight / 2;
  }
}
