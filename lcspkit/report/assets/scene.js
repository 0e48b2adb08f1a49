// A graph or a map, with some of its arcs and vertices picked out.

class SceneView {
  constructor(element, scene, tallest) {
    Object.assign(this, { element, scene, tallest, zoom: 1, pan: [0, 0], layers: [], flagged: [], glowing: [] });
    this.places = pairsOf(scene.places);
    this.detailed = scene.weights !== null;
    this.canvas = svg("svg", { role: "img", "aria-label": "The graph and its paths" });
    element.append(this.canvas);
    if (!this.detailed || scene.names.length > 12) this.addZoom();
    onWidth(element, (width) => {
      this.width = width;
      this.drawAll();
    });
  }

  // Each layer is {kind, arcs}. `named` are the vertices that get a name if there is room, the first ones first.
  show(layers, named, flagged = []) {
    Object.assign(this, { layers, named, flagged });
    this.drawFront();
  }

  glow(vertices) {
    this.glowing = vertices;
    this.drawFront();
  }

  arcsBetween(tail, head) {
    const key = (u, v) => (this.scene.directed || u < v ? `${u} ${v}` : `${v} ${u}`);
    if (!this.byEnds) {
      this.byEnds = new Map();
      this.scene.tails.forEach((u, arc) => {
        const ends = key(u, this.scene.heads[arc]);
        this.byEnds.set(ends, [...(this.byEnds.get(ends) ?? []), arc]);
      });
    }
    return this.byEnds.get(key(tail, head)) ?? [];
  }

  addZoom() {
    const zoomBy = (factor) => {
      const zoom = clamp(this.zoom * factor, 1, 64);
      this.pan = this.pan.map((shift) => (zoom > 1 ? (shift * zoom) / this.zoom : 0));
      this.zoom = zoom;
      this.element.classList.toggle("zoomed", zoom > 1);
      this.drawAll();
    };
    const buttons = [button("+", "Zoom in", () => zoomBy(2)), button("−", "Zoom out", () => zoomBy(0.5))];
    this.element.append(html("div", { class: "zoom" }, buttons));
    let last = null;
    this.canvas.addEventListener("pointerdown", (event) => {
      last = [event.clientX, event.clientY];
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener("lostpointercapture", () => (last = null));
    this.canvas.addEventListener("pointermove", (event) => {
      if (!last || this.zoom === 1) return;
      this.pan = [this.pan[0] + event.clientX - last[0], this.pan[1] + event.clientY - last[1]];
      last = [event.clientX, event.clientY];
      this.drawAll();
    });
  }

  // Sets the height, and the function from the scene's coordinates to pixels.
  fit() {
    const { size, elastic, names } = this.scene;
    const upright = elastic && this.width < 480 && size[0] > size[1] && names.length > 6;
    const [across, up] = (upright ? [size[1], size[0]] : size).map((side) => Math.max(side, 1));
    const margin = this.scene.graticule.length ? 12 : 38;
    const room = Math.min(Math.max(this.width - 2 * margin, 50), this.detailed ? 130 * names.length : Infinity);
    const tallest = upright ? Math.max(this.tallest, 480) : Math.min(this.tallest, 220 + 25 * names.length);
    this.height = Math.round(clamp((room * up) / across + 2 * margin, this.detailed ? 220 : 340, tallest));
    const fitting = [room / across, (this.height - 2 * margin) / up];
    const least = Math.min(...fitting);
    const [sx, sy] = fitting.map((scale) => this.zoom * Math.min(scale, least * (elastic ? (this.detailed ? 2 : 3) : 1)));
    this.pixel = ([x, y]) => {
      const [u, v] = [x - size[0] / 2, size[1] / 2 - y];
      const [right, down] = upright ? [-v, u] : [u, v];
      return [this.width / 2 + this.pan[0] + right * sx, this.height / 2 + this.pan[1] + down * sy];
    };
  }

  drawAll() {
    this.fit();
    const { names, coasts, graticule } = this.scene;
    this.points = this.places.map(this.pixel);
    const isClear = ([x, y], i) => this.points.slice(0, i).every(([u, v]) => Math.hypot(x - u, y - v) > 52);
    this.namesInside = this.detailed && names.every((name) => name.length <= 3) && this.points.every(isClear);
    this.radius = this.namesInside ? 14 : this.detailed ? 6 : 3;
    const lines = (list, kind) =>
      svg("path", { class: kind, d: list.map((line) => polyline(pairsOf(line).map(this.pixel))).join("") });
    const dots = !this.detailed && !graticule.length;
    const underZoom = ([x, y]) => x > this.width - 110 && y < 60;
    const ends = [this.points[this.scene.source], this.points[this.scene.target]];
    if (this.zoom === 1) this.element.querySelector(".zoom")?.classList.toggle("left", ends.some(underZoom));
    this.front = svg("g");
    filled(this.canvas, { width: this.width, height: this.height }, []).replaceChildren(
      lines(graticule, "graticule"),
      lines(coasts, "coast"),
      svg("g", {}, this.scene.airspaces.map(([, rings]) => lines(rings, "airspace"))),
      this.detailed ? "" : this.arcLayer("arcs", this.scene.tails.map((_, arc) => arc)),
      svg("path", { class: "dots", d: dots ? this.points.map((point) => `M${pointText(point)}h0`).join("") : "" }),
      this.front,
    );
    this.drawFront();
  }

  drawFront() {
    if (!this.front) return;
    const { names, source, target, tails } = this.scene;
    const shown = this.detailed ? names.map((_, vertex) => vertex) : [...new Set([source, target])];
    const picked = new Set(this.layers.flatMap((layer) => layer.arcs));
    const circle = (vertex, r, kind) => {
      const [cx, cy] = this.points[vertex];
      return svg("circle", { cx, cy, r, class: kind }, svg("title", {}, names[vertex]));
    };
    const isEnd = (vertex) => vertex === source || vertex === target;
    const many = !this.detailed && this.flagged.length * 22 > this.width * this.zoom;
    const ringRadius = this.radius + (this.detailed ? 5 : 3);
    const parts = [
      this.glowing.map((vertex) => circle(vertex, this.radius + 11, "glow")),
      this.detailed && this.arcLayer("arcs", tails.map((_, arc) => arc).filter((arc) => !picked.has(arc))),
      this.layers.map((layer) => this.arcLayer(layer.kind, layer.arcs)),
      shown.map((v) => circle(v, Math.max(this.radius, 5), isEnd(v) ? "vertex terminal" : "vertex")),
      this.flagged.map((v) => (many ? circle(v, 2.2, "ring many") : circle(v, ringRadius, "ring"))),
    ];
    const labels = new Labels(this.width, this.height);
    for (const vertex of [...shown, ...this.flagged]) labels.reserve(this.points[vertex], this.radius + 2);
    // Names keep off the lines. In a small graph that is all of them, so that no name moves from step to step.
    const paths = this.layers.filter((layer) => !layer.kind.startsWith("removed")).flatMap((layer) => layer.arcs);
    for (const arc of this.detailed ? tails.keys() : paths) {
      labels.reserveLine(this.points[tails[arc]], this.points[this.scene.heads[arc]]);
    }
    const texts = this.detailed ? this.everyLabel(labels) : this.someLabels(labels, circle);
    const areas = this.scene.airspaces.map(([name, , spot]) => labels.beside(this.pixel(spot), 0, name, "area"));
    this.front.replaceChildren(svg("g", {}, parts, texts, areas));
  }

  everyLabel(labels) {
    const names = this.scene.names.map((name, vertex) => {
      const [x, y] = this.points[vertex];
      if (this.namesInside) return svg("text", { x, y }, name);
      return labels.beside([x, y], this.radius + 5, name, "", true);
    });
    const weights = this.scene.weights.map((weight, arc) =>
      labels.at([this.along(arc, this.scene.spots[arc])], weight, "quiet", true),
    );
    return [names, weights];
  }

  someLabels(labels, circle) {
    const { names, source, target } = this.scene;
    const label = (vertex, kind, must) => labels.beside(this.points[vertex], 8, names[vertex], kind, must);
    const ends = new Set([source, target]);
    const wanted = [...this.glowing.slice(0, 12), ...(this.flagged.length <= 8 ? this.flagged : [])];
    const urgent = new Set(wanted.filter((vertex) => !ends.has(vertex)));
    const texts = [...ends].map((vertex) => label(vertex, "strong", true));
    texts.push([...urgent].map((vertex) => label(vertex, "")));
    // The other names keep their distance, or they would bury the paths.
    const spread = new Labels(this.width, this.height);
    for (const vertex of [...ends, ...urgent]) spread.reserve(this.points[vertex], 22);
    for (const vertex of new Set(this.named)) {
      if (!spread.isFree(this.points[vertex], 10, 10)) continue;
      const text = label(vertex, "quiet");
      if (!text) continue;
      spread.reserve(this.points[vertex], 45);
      texts.push(circle(vertex, 2.5, "vertex"), text);
    }
    return texts;
  }

  along(arc, share) {
    const [[x, y], [toX, toY]] = [this.places[this.scene.tails[arc]], this.places[this.scene.heads[arc]]];
    const [dx, dy] = [toX - x, toY - y];
    const aside = 2 * share * (1 - share) * this.scene.bends[arc];
    return this.pixel([x + share * dx + aside * dy, y + share * dy - aside * dx]);
  }

  arcLayer(kind, arcs) {
    if (!this.detailed) {
      // Arcs that follow each other are joined, so that dashes run on.
      const { tails, heads } = this.scene;
      const start = (arc, i) => (heads[arcs[i - 1]] === tails[arc] ? "" : `M${pointText(this.points[tails[arc]])}`);
      const d = arcs.map((arc, i) => `${start(arc, i)}L${pointText(this.points[heads[arc]])}`).join("");
      return svg("path", { class: `${kind} crowded`, d });
    }
    const arrows = arcs.map((arc) => this.arrow(arc, kind === "best" || kind === "trial" ? 12 : 9));
    const path = (part, attributes) => svg("path", { ...attributes, d: arrows.map((arrow) => arrow[part]).join("") });
    return svg("g", { class: kind }, path("shaft"), path("tip", { class: "tips" }));
  }

  arrow(arc, tipLength) {
    const points = Array.from({ length: 101 }, (_, i) => this.along(arc, i / 100));
    const end = points[100];
    if (!this.scene.directed) return { shaft: polyline(points), tip: "" };
    const gap = this.radius + (this.flagged.includes(this.scene.heads[arc]) ? 6 : 1);
    const upTo = (distance) => points.filter(([x, y]) => Math.hypot(x - end[0], y - end[1]) >= distance);
    const shaft = upTo(gap + tipLength - 2);
    if (!shaft.length) return { shaft: polyline(points), tip: "" };
    const [x, y] = shaft.at(-1);
    const angle = Math.atan2(end[1] - y, end[0] - x);
    const back = ([fromX, fromY], length, turn) =>
      [fromX - length * Math.cos(angle + turn), fromY - length * Math.sin(angle + turn)];
    const tip = back(end, gap, 0);
    return { shaft: polyline(shaft), tip: polyline([tip, back(tip, tipLength, 0.45), back(tip, tipLength, -0.45)]) };
  }
}
