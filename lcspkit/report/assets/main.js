// Putting the page together. A problem is drawn when it is first shown.

const steppersOf = new Map();
let activeStepper = null;

function activate(stepper) {
  activeStepper?.element.classList.remove("active");
  activeStepper = stepper;
  stepper?.element.classList.add("active");
}

function showOverview(article, scene) {
  const view = new SceneView(article.querySelector(".scene"), scene, 540);
  const layers = ["twice", "best", "plain"].map((kind) => ({ kind, arcs: scene[kind] }));
  view.show(layers, [...scene.bestVertices, ...scene.plainVertices], scene.flagged);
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
  article.querySelector(".bounds-legend").hidden = !showBounds(article.querySelector(".bounds"), data.runs, data.floor);
  return data.trees.slice(0, 2).map((_, shown) => {
    const stepper = new Stepper(data, shown);
    for (const type of ["pointerdown", "focusin"]) stepper.element.addEventListener(type, () => activate(stepper));
    article.querySelector(".steppers").append(stepper.element);
    return stepper;
  });
}

function showProblem(position) {
  document.querySelectorAll("article").forEach((article, i) => {
    article.hidden = i !== position;
    if (article.hidden) return;
    if (!steppersOf.has(article)) steppersOf.set(article, build(article));
    activate(steppersOf.get(article)[0]);
  });
}

document.addEventListener("keydown", (event) => {
  const hasOwnKeys = event.target.matches("select, input, .scroll:not(.tree)");
  if (hasOwnKeys || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const node = activeStepper?.nodeFor(event.key);
  if (node === undefined) return;
  event.preventDefault();
  activeStepper.go(node);
});

const problemChoice = document.getElementById("problem");
problemChoice?.addEventListener("change", () => showProblem(problemChoice.selectedIndex));
showProblem(problemChoice?.selectedIndex ?? 0);
