// A method at work: a table of its stages, and the graph at the chosen one.

class Walkthrough {
  constructor(element, scene, stages) {
    Object.assign(this, { element, stages, rows: [...element.querySelectorAll("tbody tr")] });
    this.view = new SceneView(element.querySelector(".scene"), scene);
    this.controls = new Controls("Step", (stage) => this.go(stage));
    element.querySelector("header").append(this.controls.element);
    this.rows.forEach((row, stage) => row.addEventListener("click", () => this.go(stage)));
    this.go(0);
  }

  stepFor(key) {
    return { ArrowLeft: this.at - 1, ArrowRight: this.at + 1 }[key];
  }

  go(stage) {
    this.at = this.controls.show(stage, this.stages.length);
    this.rows.forEach((row, i) => row.setAttribute("aria-current", i === this.at));
    const { route, marked, shares } = this.stages[this.at];
    const layers = [
      ...shares.map(([arc, share]) => ({ kind: "flow", arcs: [arc], share })),
      { kind: "core", arcs: marked },
      { kind: "trial", ...route },
    ];
    this.view.show(layers, [...route.vertices, ...marked.flatMap((arc) => this.view.endsOf(arc))]);
    // scrollIntoView would move the whole page too.
    const [row, box] = [this.rows[this.at], this.element.querySelector(".stages")];
    const [top, bottom] = [row.offsetTop - box.querySelector("thead").offsetHeight, row.offsetTop + row.offsetHeight];
    box.scrollTop = Math.min(top, Math.max(box.scrollTop, bottom - box.clientHeight));
  }
}
