// A path against the clock: a row for each vertex, with its windows, and a line that runs down through them.

const ROW_HEIGHT = 30;

// The times of the path, and of the windows as far as they do not squeeze it.
function clockAxis(rows) {
  const [first, last] = [rows[0].times[0], rows.at(-1).times[1]];
  const span = last - first || 1;
  const ends = rows.flatMap((row) => row.windows.flatMap((own) => own.ends)).filter((end) => end !== null);
  const low = Math.max(Math.min(first, ...ends), first - span / 4);
  const high = Math.min(Math.max(first + span, ...ends), last + span);
  return { low: low - (high - low) / 50, high: high + (high - low) / 50 };
}

function drawTimetable({ rows, kind }, width) {
  const { low, high } = clockAxis(rows);
  const names = rows.map((row) => shortened(row.name, clamp(Math.floor(width / 50), 6, 22)));
  const widest = (texts) => 16 + Math.max(...texts.map((text) => widthOf(text)));
  const [left, right] = [widest(names), width - (width > 600 ? widest(rows.map((row) => row.text)) : 16)];
  const x = (time) => left + clamp((time - low) / (high - low), 0, 1) * (right - left);
  const y = (row) => 30 + (row + 0.5) * ROW_HEIGHT;
  const height = y(rows.length);
  const columns = roundTicks(low, high, Math.max((right - left) / 90, 2)).map(({ value, text }) => [
    svg("path", { class: "grid", d: `M${x(value)} 28V${height - 12}` }),
    svg("text", { x: x(value), y: 15, class: "quiet" }, text),
  ]);
  const parts = rows.map(({ name, text, windows }, row) => {
    const boxes = windows.map(({ ends, kind: met, onward, title }) => {
      const [from, to] = [x(ends[0] ?? low), x(ends[1] ?? high)];
      const box = { x: from - 1, y: y(row) - (onward ? 0 : 11), width: to - from + 2, height: onward ? 14 : 22, rx: 3 };
      return svg("rect", { ...box, class: `window ${met}` }, svg("title", {}, title));
    });
    const label = svg("text", { x: left - 8, y: y(row), class: "end" }, svg("title", {}, name), names[row]);
    const when = width > 600 && svg("text", { x: right + 8, y: y(row), class: "start quiet" }, text);
    return svg("g", { class: "row" }, svg("path", { class: "grid", d: `M${left} ${y(row)}H${right}` }), boxes, label, when);
  });
  const points = rows.flatMap(({ times }, row) => times.map((time) => [x(time), y(row)]));
  const marks = points.map(([cx, cy]) => svg("circle", { cx, cy, r: 4, class: "mark" }));
  const line = svg("g", { class: kind }, svg("path", { d: polyline(points) }), marks);
  return svg("svg", { width, height, role: "img", "aria-label": "The timetable" }, columns, parts, line);
}

function showTimetable(element, timetable) {
  onSize(element, (width) => element.replaceChildren(drawTimetable(timetable, width)));
}
