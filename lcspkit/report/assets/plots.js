// Bounds over time, and the vertical profile of a flight.

function roundTicks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => (high - low) / size <= most);
  const first = Math.ceil(low / step);
  const decimals = clamp(-Math.floor(Math.log10(step)), 0, 20);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => {
    const value = (first + i) * step;
    const plain = value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
    return { value, text: plain.length > 9 ? Number(value.toPrecision(12)).toExponential() : plain };
  });
}

// An axis is {low, high, ticks}. `content` gets the function from values to pixels.
function plot(width, height, across, up, title, content) {
  const left = 12 + 9 * Math.max(...up.ticks.map((tick) => tick.text.length));
  const [right, top, bottom] = [width - 36, 16, height - 30];
  const share = (axis, value) => clamp((value - axis.low) / (axis.high - axis.low), 0, 1);
  const pixel = (x, y) => [left + share(across, x) * (right - left), bottom - share(up, y) * (bottom - top)];
  const columns = across.ticks.map(({ value, text }) => {
    const [x] = pixel(value, 0);
    const line = svg("path", { class: "grid", d: `M${x} ${top}V${bottom}` });
    return [line, svg("text", { x, y: bottom + 16, class: "quiet" }, text)];
  });
  const rows = up.ticks.map(({ value, text }) => {
    const [, y] = pixel(0, value);
    const line = svg("path", { class: "grid", d: `M${left} ${y}H${right}` });
    return [line, svg("text", { x: left - 6, y, class: "quiet end" }, text)];
  });
  return svg("svg", { width, height, role: "img", "aria-label": title }, columns, rows, content(pixel));
}

// Moments are evenly spaced, since on any scale of time most of them would fall into one pixel.
function momentAxis(history, width) {
  const last = history.length - 1;
  const every = Math.ceil(Math.max(last, 1) / Math.max(Math.floor((width - 130) / 85), 1));
  const ticks = history.map(({ time }, value) => ({ value, text: time })).filter(({ value }) => (last - value) % every === 0);
  return { low: -0.06 * last - 0.3, high: Math.max(1.03 * last, 0.3), ticks };
}

// A bound below the plain shortest path says nothing, and neither does a first path that is far too dear. Either would
// squeeze the rest into a line, so they stay at the plot's edge.
function costAxis(moments, floor) {
  const [bounds, costs] = [0, 1].map((own) => moments.map(({ values }) => values[own]).filter((value) => value !== null));
  const low = floor ?? Math.min(...bounds, ...costs);
  const [best, worst] = [Math.min(...costs), Math.max(...bounds, ...costs, low)];
  const high = best > low ? Math.min(worst, low + 1.7 * (best - low)) : worst;
  const margin = Math.max((high - low) * 0.17, Math.abs(high) * 1e-11, high === low ? Math.abs(high) * 0.05 || 1 : 0);
  return { low: low - margin, high: high + margin, ticks: roundTicks(low - margin, high + margin, 4) };
}

// One of the two lines of a run: its corners, and a mark with the value wherever that changes and there is room.
function staircase(history, column, pixel, labels, up) {
  const known = history.map((moment, i) => ({ ...moment, i })).filter(({ values }) => values[column] !== null);
  const points = known.map(({ values, i }) => pixel(i, values[column]));
  const corners = points.flatMap((point, i) => (i ? [[point[0], points[i - 1][1]], point] : [point]));
  const changes = [...known.keys()].filter((i) => !i || known[i].values[column] !== known[i - 1].values[column]);
  const marks = [...changes.slice(-1), ...changes.slice(0, -1)].map((i) => {
    const [[x, y], height] = [points[i], known[i].values[column]];
    const text = (height > up.high ? "↑" : height < up.low ? "↓" : "") + known[i].texts[column].replace(" kg", "");
    const aside = widthOf(text, "value") / 2 + 4;
    const rise = (column && height <= up.high) || height < up.low ? -14 : 15;
    const spots = [aside, -aside].map((shift) => [x + shift, y + rise]);
    const value = labels.at(spots, text, "value");
    return [(value || changes.length < 20) && svg("circle", { cx: x, cy: y, r: column ? 3.5 : 5.5, class: "mark" }), value];
  });
  const group = (...parts) => svg("g", { class: column ? "best" : "bound" }, parts);
  const line = group(svg("path", { d: polyline(corners) }), marks.map(([mark]) => mark));
  return { line, values: group(marks.map(([, value]) => value)) };
}

// One plot for each run, all on one scale of costs. Returns whether there was anything to plot.
function showBounds(element, runs, floor) {
  const plotted = runs.filter(({ history }) => history.some(({ values }) => values.some((value) => value !== null)));
  if (!plotted.length) return false;
  const up = costAxis(plotted.flatMap(({ history }) => history), floor);
  for (const { label, history } of plotted) {
    const holder = html("div");
    element.append(html("div", { class: "card" }, html("h3", { title: label }, label), holder));
    onSize(holder, (width, height) => {
      const content = (pixel) => {
        const labels = new Labels(width, height - 24);
        labels.reserve([0, 0], pixel(-Infinity, 0)[0], height); // the axis
        const level = floor !== null && polyline([pixel(-Infinity, floor), pixel(Infinity, floor)]);
        const both = [0, 1].map((column) => staircase(history, column, pixel, labels, up));
        return [level && svg("path", { class: "plain", d: level }), both.map((own) => own.line), both.map((own) => own.values)];
      };
      holder.replaceChildren(plot(width, height, momentAxis(history, width), up, `Bounds of ${label} over time`, content));
    });
  }
  return true;
}

function profileMarks(pixel, width, track, kind, bands, plain) {
  const labels = new Labels(width, 170);
  const line = (points, style) => svg("path", { class: style, d: polyline(points.map(([km, fl]) => pixel(km, fl))) });
  const boxes = bands.map(([from, to, low, high]) => {
    const [[left, top], [right, bottom]] = [pixel(from, high), pixel(to, low)];
    return svg("rect", { class: "band", x: left - 2, y: top, width: right - left + 4, height: bottom - top });
  });
  const names = track.slice(1, -1).map(([km, level, name]) => {
    const [x, y] = pixel(km, level);
    const dot = svg("circle", { cx: x, cy: y, r: 2.5, class: "vertex" }, svg("title", {}, `${name}, FL${level}`));
    return [dot, x > 100 && labels.at([[x, y - 15]], shortened(name, 12), "quiet")];
  });
  return [boxes, line(track, kind), line(plain, "plain"), names];
}

function showProfile(element, { best, plain, bands }) {
  const points = [...best, ...plain];
  const length = Math.max(1, ...points.map(([km]) => km));
  const ceiling = 1.2 * Math.max(50, ...points.map(([, level]) => level));
  const worded = (ticks, word) => ticks.map(({ value, text }) => ({ value, text: word(text) }));
  const up = { low: 0, high: ceiling, ticks: worded(roundTicks(0, ceiling, 5), (text) => `FL${text}`) };
  onSize(element, (width) => {
    const across = { low: 0, high: length, ticks: worded(roundTicks(0, length, Math.max(width / 130, 2)), (text) => `${text} km`) };
    const panel = (title, track, kind, boxes, beside = []) =>
      plot(width, 200, across, up, title, (pixel) => profileMarks(pixel, width, track, kind, boxes, beside));
    // The bands get a panel of their own, or the best route would seem to fly through them.
    const panels = [
      best.length > 0 && panel("The profile of the route", best, "best", [], plain),
      (bands.length > 0 || !best.length) && panel("The profile of the unrestricted route", plain, "plain", bands),
    ];
    element.replaceChildren(...panels.filter(Boolean));
  });
}
