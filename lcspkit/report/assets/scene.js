// A graph or a map, with some of its arcs and vertices picked out.

const LANE = 4; // pixels to the right, for a route on a street that it drives more than once
const ROOM_FOR_A_LABEL = 2000; // square pixels
const CHEVRON_EVERY = 64; // pixels along a route

class SceneView {
  // Without `tallest`, it fills the height that the style sheet gives to the element.
  constructor(element, scene, tallest) {
    Object.assign(this, { element, scene, tallest, zoom: 1, pan: [0, 0], layers: [], glowing: [] });
    this.places = pairsOf(scene.places);
    this.detailed = scene.weights !== null;
    this.canvas = svg("svg", { role: "img", "aria-label": "The graph and its paths" });
    element.append(this.canvas);
    if (!this.detailed || scene.names.length > 12) this.addZoom();
    onSize(element, (width, height) => {
      Object.assign(this, { width, height });
      this.drawAll();
    });
  }

  // Each layer is {kind, arcs}; a route has its `vertices` too, and a part of a flow its `share`.
  // `named` are the vertices that get a name if there is room, the first ones first.
  show(layers, named, flagged = [], stops = []) {
    Object.assign(this, { layers, named, flagged, stops });
    if (this.zoom > 1 && !this.subject().some((point) => this.isInView(point))) this.centreOnSubject();
    else this.drawFront();
  }

  glow(vertices) {
    this.glowing = vertices;
    this.drawFront();
  }

  endsOf(arc) {
    return [this.scene.tails[arc], this.scene.heads[arc]];
  }

  isInView([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  // Points of what the picture is about: its first route, or else whatever is picked out.
  subject() {
    const drawn = this.layers.filter((layer) => layer.arcs.length);
    const arcs = drawn.find((layer) => layer.vertices)?.arcs ?? drawn.flatMap((layer) => layer.arcs);
    return arcs.flatMap((arc) => [0, 0.25, 0.5, 0.75, 1].map((share) => this.along(arc, share)));
  }

  // Moves the nearest of those points to the middle.
  centreOnSubject() {
    this.fit();
    const offsets = this.subject().map(([x, y]) => [x - this.width / 2, y - this.height / 2]);
    const nearest = offsets.reduce((a, b) => (Math.hypot(...b) < Math.hypot(...a) ? b : a), offsets[0] ?? [0, 0]);
    this.pan = this.zoom > 1 ? this.pan.map((shift, axis) => shift - nearest[axis]) : [0, 0];
    this.drawAll();
  }

  addZoom() {
    const zoomBy = (factor) => {
      const zoom = clamp(this.zoom * factor, 1, 64);
      this.pan = this.pan.map((shift) => (zoom > 1 ? (shift * zoom) / this.zoom : 0));
      this.zoom = zoom;
      this.element.classList.toggle("zoomed", zoom > 1);
      this.centreOnSubject();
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
    const upright = elastic && this.tallest && this.width < 480 && size[0] > size[1] && names.length > 6;
    const [across, up] = (upright ? [size[1], size[0]] : size).map((side) => Math.max(side, 1));
    const margin = this.scene.graticule.length ? 12 : this.tallest ? 40 : 28;
    const aside = this.detailed && names.length > 12 ? 66 : margin + 8; // the first is for the zoom buttons
    const room = Math.min(Math.max(this.width - 2 * aside, 50), this.detailed ? 130 * names.length : Infinity);
    if (this.tallest) {
      const tallest = upright ? Math.max(this.tallest, 480) : Math.min(this.tallest, 220 + 25 * names.length);
      this.height = Math.round(clamp((room * up) / across + 2 * margin, this.detailed ? 220 : 340, tallest));
    }
    const fitting = [room / across, (this.height - 2 * margin) / up];
    const least = Math.min(...fitting);
    const stretch = elastic ? (this.detailed ? 2 : 3) : this.detailed && !this.tallest ? 1.7 : 1;
    const [sx, sy] = fitting.map((scale) => this.zoom * Math.min(scale, least * stretch));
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
    const isClear = ([x, y], i) => this.points.slice(0, i).every(([u, v]) => Math.hypot(x - u, y - v) > 46);
    this.namesInside = this.detailed && names.every((name) => name.length <= 3) && this.points.every(isClear);
    this.radius = this.namesInside ? 17 : this.detailed ? 6 : 3;
    const lines = (list, kind) =>
      svg("path", { class: kind, d: list.map((line) => polyline(pairsOf(line).map(this.pixel))).join("") });
    const dots = !this.detailed && !graticule.length;
    const underZoom = ([x, y]) => x > this.width - 62 && y < 90;
    const ends = [this.points[this.scene.source], this.points[this.scene.target]];
    if (this.zoom === 1) this.element.querySelector(".zoom")?.classList.toggle("left", ends.some(underZoom));
    this.front = svg("g");
    filled(this.canvas, { width: this.width, height: this.height }, []).replaceChildren(
      lines(graticule, "graticule"),
      lines(coasts, "coast"),
      lines(this.scene.winds, "wind"),
      svg("g", {}, this.scene.airspaces.map(([, rings]) => lines(rings, "airspace"))),
      this.detailed ? "" : this.arcLayer({ kind: "arcs", arcs: [...this.scene.tails.keys()] }),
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
      this.detailed && this.arcLayer({ kind: "arcs", arcs: [...tails.keys()].filter((arc) => !picked.has(arc)) }),
      this.layers.map((layer) => this.arcLayer(layer)),
      this.layers.map((layer) => this.chevrons(layer)),
      shown.map((v) => circle(v, Math.max(this.radius, 5), isEnd(v) ? "vertex terminal" : "vertex")),
      this.flagged.map((v) => (many ? circle(v, 2.2, "ring many") : circle(v, ringRadius, "ring"))),
    ];
    const labels = new Labels(this.width, this.height);
    for (const vertex of [...shown, ...this.flagged]) labels.reserve(this.points[vertex], this.radius + 2);
    const stops = [...new Set(this.stops)].map((vertex) => this.badge(vertex, labels));
    // Names keep off the lines. Where there is room for all labels that is every line, so that
    // no name moves from step to step.
    const paths = this.layers.filter((layer) => !layer.kind.startsWith("removed")).flatMap((layer) => layer.arcs);
    const roomy = this.width * this.height * this.zoom ** 2 > ROOM_FOR_A_LABEL * (names.length + tails.length);
    const labelAll = this.detailed && (roomy || this.namesInside);
    for (const arc of labelAll ? tails.keys() : paths) {
      labels.reserveLine(this.points[tails[arc]], this.points[this.scene.heads[arc]]);
    }
    const texts = labelAll ? this.everyLabel(labels) : this.someLabels(labels, circle);
    const areas = this.scene.airspaces.map(([name, , spot]) => labels.beside(this.pixel(spot), 0, name, "area"));
    this.front.replaceChildren(svg("g", {}, parts, stops, texts, areas));
  }

  // The number of a stop, or its numbers if the route comes there again. A name inside the vertex must stay visible.
  badge(vertex, labels) {
    const text = this.stops.flatMap((stop, i) => (stop === vertex ? [i + 1] : [])).join(", ");
    const [x, y] = this.points[vertex].map((at, axis) => at + (this.namesInside ? [20, -20][axis] : 0));
    const half = Math.max(12, (text.length * LETTER_WIDTH) / 2 + 5);
    labels.reserve([x, y], half, 12);
    const shape = svg("rect", { x: x - half, y: y - 12, width: 2 * half, height: 24, rx: 12 });
    return svg("g", { class: "stop" }, svg("title", {}, this.scene.names[vertex]), shape, svg("text", { x, y }, text));
  }

  // By arc, the share of a flow that is neither all nor nothing.
  fractions() {
    const parts = this.layers.filter(({ share }) => share < 0.995);
    return new Map(parts.map(({ arcs, share }) => [arcs[0], share < 0.005 ? "<0.01" : String(Number(share.toFixed(2)))]));
  }

  everyLabel(labels) {
    const { keys, spots } = this.scene;
    const fractions = this.fractions();
    const weights = this.scene.weights.map((weight, arc) => {
      const text = [keys[arc] && shortened(keys[arc], 14), fractions.has(arc) && `${fractions.get(arc)} ×`, weight];
      const kind = fractions.has(arc) ? "fraction" : "weight";
      return labels.at([this.along(arc, spots[arc])], text.filter(Boolean).join(" "), kind, true);
    });
    const names = this.scene.names.map((name, vertex) => {
      const [x, y] = this.points[vertex];
      if (this.namesInside) return svg("text", { x, y }, name);
      return labels.beside([x, y], this.radius + 7, name, "", true);
    });
    return [weights, names];
  }

  someLabels(labels, circle) {
    const { names, source, target } = this.scene;
    const label = (vertex, kind, must) =>
      labels.beside(this.points[vertex], this.stops.includes(vertex) ? 13 : 8, names[vertex], kind, must);
    const ends = new Set([source, target]);
    const wanted = [...this.glowing.slice(0, 12), ...this.stops.slice(0, 12), ...(this.flagged.length <= 8 ? this.flagged : [])];
    const urgent = new Set(wanted.filter((vertex) => !ends.has(vertex)));
    const texts = [...ends].map((vertex) => label(vertex, "strong", true));
    texts.push([...urgent].map((vertex) => label(vertex, "")));
    const apart = new Labels(this.width, this.height);
    for (const [arc, text] of this.fractions()) {
      const spot = this.along(arc, 0.5);
      if (!apart.isFree(spot, 20)) continue;
      apart.reserve(spot, 30);
      texts.push(labels.at([spot], text, "fraction", true));
    }
    // The other names keep their distance, or they would bury the paths.
    const spread = new Labels(this.width, this.height);
    for (const vertex of [...ends, ...urgent]) spread.reserve(this.points[vertex], 22);
    for (const vertex of new Set(this.named)) {
      if (!spread.isFree(this.points[vertex], 10, 10)) continue;
      const text = label(vertex, "quiet");
      if (!text) continue;
      spread.reserve(this.points[vertex], 45);
      texts.push(!this.detailed && circle(vertex, 2.5, "vertex"), text);
    }
    return texts;
  }

  along(arc, share) {
    const [[x, y], [toX, toY]] = [this.places[this.scene.tails[arc]], this.places[this.scene.heads[arc]]];
    const [dx, dy] = [toX - x, toY - y];
    const aside = 2 * share * (1 - share) * (this.scene.bends?.[arc] ?? 0);
    return this.pixel([x + share * dx + aside * dy, y + share * dy - aside * dx]);
  }

  // The points of an arc, in the direction in which it is taken from the vertex `from`.
  course(arc, from = this.scene.tails[arc]) {
    const count = this.scene.bends?.[arc] ? 12 : 1;
    const points = Array.from({ length: count + 1 }, (_, i) => this.along(arc, i / count));
    return from === this.scene.tails[arc] ? points : points.reverse();
  }

  // By step of a route, its points. Where the route comes back along a street, it keeps to the right both times.
  courses({ arcs, vertices }) {
    const street = (arc) => String(this.endsOf(arc).sort());
    const counts = new Map();
    for (const arc of vertices ? arcs : []) counts.set(street(arc), (counts.get(street(arc)) ?? 0) + 1);
    return arcs.map((arc, step) => {
      const points = this.course(arc, vertices?.[step]);
      if (!vertices || counts.get(street(arc)) < 2 || (this.detailed && this.scene.directed)) return points;
      const [[x, y], [toX, toY]] = [points[0], points.at(-1)];
      const scale = LANE / (Math.hypot(toX - x, toY - y) || 1);
      return points.map(([u, v]) => [u - (toY - y) * scale, v + (toX - x) * scale]);
    });
  }

  arcLayer(layer) {
    const { kind, arcs, vertices, share } = layer;
    const style = share ? `stroke-width: ${1.5 + 8 * Math.min(share, 1)}` : "";
    if (!this.detailed || !this.scene.directed) {
      // The steps of a route are joined, so that dashes run on.
      const courses = this.courses(layer);
      const d = vertices ? polyline(courses.flat()) : courses.map(polyline).join("");
      return svg("path", { class: `${kind} ${this.detailed ? "" : "crowded"}`, style, d });
    }
    const arrows = arcs.map((arc) => this.arrow(arc, share ? 12 + 10 * share : kind === "arcs" ? 10 : 15));
    const path = (part, attributes) => svg("path", { ...attributes, d: arrows.map((arrow) => arrow[part]).join("") });
    return svg("g", { class: kind, style }, path("shaft"), path("tip", { class: "tips" }));
  }

  // The direction of a route, where its arcs have no arrows of their own.
  chevrons(layer) {
    if (!layer.vertices || layer.kind === "plain" || (this.detailed && this.scene.directed)) return null;
    const courses = this.courses(layer);
    const tips = [];
    const tip = ([x, y], [toX, toY], share) => {
      const [at, angle] = [[x + share * (toX - x), y + share * (toY - y)], Math.atan2(toY - y, toX - x)];
      const corner = (turn) => [at[0] + 9 * Math.cos(angle + turn), at[1] + 9 * Math.sin(angle + turn)];
      if (this.isInView(at)) tips.push(polyline([corner(0), corner(2.3), corner(-2.3)]) + "Z");
    };
    const length = ([x, y], [toX, toY]) => Math.hypot(toX - x, toY - y);
    if (this.detailed) {
      for (const points of courses) points.length > 2 ? tip(points[8], points[9], 0.5) : tip(...points, 0.72);
    } else {
      const pieces = courses.flatMap((points) => points.slice(1).map((point, i) => [points[i], point]));
      let next = Math.min(CHEVRON_EVERY, pieces.reduce((sum, piece) => sum + length(...piece), 0)) / 2;
      for (const piece of pieces.filter((own) => length(...own) > 0)) {
        for (; next < length(...piece); next += CHEVRON_EVERY) tip(...piece, next / length(...piece));
        next -= length(...piece);
      }
    }
    return svg("path", { class: `chevrons of-${layer.kind}`, d: tips.join("") });
  }

  arrow(arc, tipLength) {
    const points = Array.from({ length: 101 }, (_, i) => this.along(arc, i / 100));
    const end = points[100];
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
