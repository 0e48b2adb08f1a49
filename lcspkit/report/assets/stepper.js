// Stepping through one tree: the controls, the tree, the graph at the chosen node, and what happened there.

// The first few of a list, and a button for the rest. `unlisted` more were not recorded.
function abridged(parts, atFirst, unlisted = 0) {
  const rest = unlisted > 0 && html("span", { class: "note" }, `and ${unlisted.toLocaleString("en")} more`);
  if (parts.length <= atFirst + 1) return [parts, rest];
  const more = button(`${(parts.length - atFirst + unlisted).toLocaleString("en")} more`, "Show more", () =>
    more.replaceWith(html("span", {}, parts.slice(atFirst), rest)),
  );
  return [parts.slice(0, atFirst), more];
}

function chips({ items, more }, otherwise) {
  if (!items.length) return html("span", { class: "note" }, otherwise);
  return abridged(items.map((item) => html("code", {}, item)), 8, more);
}

function chainOf(links) {
  return html("ol", {}, links.map(([rules, text]) => html("li", {}, html("b", {}, rules || "the graph"), ": ", text)));
}

class Stepper {
  constructor(data, shown) {
    this.data = data;
    const options = data.trees.map((tree) => html("option", {}, tree.label));
    const choice = html("select", { "aria-label": "Configuration", autocomplete: "off" }, options);
    choice.selectedIndex = shown;
    choice.addEventListener("change", () => this.load(data.trees[choice.selectedIndex]));
    this.notes = html("span", { class: "note" });
    this.facts = html("dl", { class: "facts scroll", tabindex: 0, "aria-live": "polite" });
    this.treeBox = html("div");
    this.controls = new Controls("Node", (node) => this.go(node));
    const picture = html("div", { class: "scene" });
    this.view = new SceneView(picture, data.scene);
    const title = data.trees.length > 1 ? choice : html("h3", {}, data.trees[shown].label);
    const header = html("header", {}, html("div", { class: "title" }, title, this.notes), this.controls.element);
    this.element = html("div", { class: "stepper card" }, header, this.treeBox, picture, this.facts);
    this.load(data.trees[shown]);
  }

  load({ steps, notes }) {
    this.steps = steps;
    this.notes.textContent = notes.join(" ");
    const box = html("div", { class: "tree scroll", tabindex: 0, role: "group", "aria-label": "The tree" });
    this.treeBox.replaceWith(box);
    this.treeBox = box;
    this.tree = new TreeView(box, steps, (node) => this.go(node));
    this.go(0);
  }

  // The node that a key leads to. Keys that scroll the page count only while the tree has the focus.
  stepFor(key) {
    const sideways = { ArrowLeft: this.at - 1, ArrowRight: this.at + 1 };
    if (document.activeElement !== this.treeBox) return sideways[key];
    const [up, down] = [this.steps[this.at].parent ?? this.at, this.tree.children[this.at][0] ?? this.at];
    return { ...sideways, ArrowUp: up, ArrowDown: down, Home: 0, End: Infinity }[key];
  }

  go(node) {
    this.at = this.controls.show(node, this.steps.length);
    this.tree.mark(this.at);
    const above = lineage(this.steps, this.at).map((ancestor) => this.steps[ancestor]);
    const step = above.pop();
    this.paint(step, above);
    const rows = this.factsOf(step, above).filter(Boolean);
    this.facts.replaceChildren(...rows.flatMap(([term, ...told]) => [html("dt", {}, term), html("dd", {}, told)]));
  }

  paint(step, above) {
    const layers = [
      { kind: "removed earlier", arcs: [...new Set(above.flatMap((other) => other.removedArcs))] },
      { kind: "trial", ...step.route },
      { kind: "removed", arcs: step.removedArcs },
    ];
    this.view.show(layers, step.route.vertices);
  }

  factsOf(step, above) {
    const earlier = above.slice(1).reverse().map((other, i) => (i ? "; " : "after ") + other.decision);
    const decision = step.decision === null ? "None yet: this is the root." : html("code", {}, step.decision);
    const unexplored = !step.path && !step.implied.items.length && !step.removed.items.length;
    const together = html("span", { class: "note" }, "cannot hold together");
    return [
      ["Decision", decision, html("span", { class: "note" }, abridged(earlier, 4))],
      this.figures(step, above.at(-1)),
      step.closed ? ["Closed because", html("b", {}, `${step.closed}.`)] : this.split(),
      step.chain.length > 0 && ["Step by step", chainOf(step.chain)],
      step.path && ["It breaks", chips(step.violated, step.solved ? "nothing" : "what follows from the rules")],
      step.core.items.length > 0 && ["SAT core", chips(step.core), together],
      step.conflict.items.length > 0 && ["Conflict", chips(step.conflict)],
      step.path && ["Its path", abridged(step.path.split(/(?= → )/), 20)],
      !unexplored && ["Propagation implied", chips(step.implied, "nothing")],
      !unexplored && ["Arcs removed", chips(step.removed, "none")],
    ];
  }

  // The bound that the node's verdict rests on, and the incumbent that it was held against.
  figures(step, parent) {
    const inherited = step.byParent || step.estimate === parent?.bound;
    const bound = step.bound ?? (inherited ? parent?.bound : step.estimate);
    const whence = step.bound ? "" : inherited ? "its parent's; " : "from the split of its parent; ";
    const incumbent = step.incumbent ? `the incumbent costs ${step.incumbent}` : "no incumbent yet";
    if (!bound) return step.incumbent && ["Incumbent", step.incumbent];
    return ["Bound", html("b", {}, bound), html("span", { class: "note" }, ` (${whence}${incumbent})`)];
  }

  split() {
    const children = this.tree.children[this.at];
    const told = children.map((child) =>
      html("span", { class: "child" }, `node ${child + 1} `, html("code", {}, this.steps[child].decision)),
    );
    if (!children.length) return ["Still open", "The record ends before any child of this node."];
    return ["Split into", told, children.length < 2 && html("span", { class: "note" }, "and one beyond the record")];
  }
}
