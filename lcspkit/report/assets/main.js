// Putting the page together. A problem is drawn when it is first shown.

const steppersOf = new Map(); // by problem, all that can be stepped through
let shownSteppers = [];
let activeStepper = null;

function activate(stepper) {
  activeStepper?.element.classList.remove("active");
  activeStepper = stepper;
  stepper?.element.classList.add("active");
}

function showOverview(article, scene) {
  const view = new SceneView(article.querySelector(".scene"), scene, clamp(innerHeight - 270, 400, 640));
  const routes = ["best", "plain"].map((kind) => ({ kind, arcs: scene[kind], vertices: scene[`${kind}Vertices`] }));
  const named = [...scene.bestVertices, ...scene.plainVertices];
  view.show([{ kind: "twice", arcs: scene.twice }, ...routes], named, scene.flagged, scene.stops);
  for (const rule of article.querySelectorAll("[data-vertices]")) {
    const vertices = rule.dataset.vertices.split(" ").filter(Boolean).map(Number);
    for (const type of ["pointerenter", "focus"]) rule.addEventListener(type, () => view.glow(vertices));
    for (const type of ["pointerleave", "blur"]) rule.addEventListener(type, () => view.glow([]));
  }
}

function build(article) {
  const data = JSON.parse(article.querySelector("script").textContent);
  showOverview(article, data.scene);
  if (data.profile) showProfile(article.querySelector(".profile"), data.profile);
  if (data.timetable) showTimetable(article.querySelector(".timetable"), data.timetable);
  article.querySelector(".bounds-legend").hidden = !showBounds(article.querySelector(".bounds"), data.runs, data.floor);
  const steppers = data.trees.slice(0, 2).map((_, shown) => new Stepper(data, shown));
  article.querySelector(".steppers")?.append(...steppers.map((stepper) => stepper.element));
  for (const element of article.querySelectorAll(".walkthrough")) {
    steppers.push(new Walkthrough(element, data.scene, data.methods[element.dataset.method]));
  }
  for (const stepper of steppers) {
    for (const type of ["pointerdown", "focusin"]) stepper.element.addEventListener(type, () => activate(stepper));
  }
  return steppers;
}

// The address says which problem is shown, and the menu only follows it, so Back and Forward keep the two alike.
function showProblem() {
  const articles = [...document.querySelectorAll("article")];
  const position = clamp(Number(location.hash.match(/^#problem-(\d+)$/)?.[1] ?? 1), 1, articles.length) - 1;
  if (problemChoice) problemChoice.selectedIndex = position;
  articles.forEach((article, i) => (article.hidden = i !== position));
  if (!steppersOf.has(position)) steppersOf.set(position, build(articles[position]));
  shownSteppers = steppersOf.get(position);
  if (!shownSteppers.includes(activeStepper)) activate(shownSteppers[0]);
}

function isOnScreen({ element }) {
  const { top, bottom } = element.getBoundingClientRect();
  return Math.min(bottom, innerHeight) - Math.max(top, 0) > Math.min(bottom - top, innerHeight) / 2;
}

document.addEventListener("keydown", (event) => {
  const hasOwnKeys = event.target.matches("select, input, .wide");
  if (hasOwnKeys || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey || !activeStepper) return;
  activate([activeStepper, ...shownSteppers].find(isOnScreen) ?? activeStepper);
  const step = activeStepper.stepFor(event.key);
  if (step === undefined) return;
  event.preventDefault();
  activeStepper.go(step);
});

const problemChoice = document.getElementById("problem");
problemChoice?.addEventListener("change", () => {
  location.hash = `problem-${problemChoice.selectedIndex + 1}`;
  showProblem();
});
for (const type of ["hashchange", "pageshow"]) addEventListener(type, showProblem);
showProblem();
