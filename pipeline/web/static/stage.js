// The chosen graph: asks for its picture, and shows it with its heading and caption.

import { get } from "./api.js";
import { isDense, showByColor } from "./by-color.js";
import { chosen, linkTo } from "./choice.js";
import { showBound, showClasses } from "./colors.js";
import { byId, html, setText, showList } from "./dom.js";
import { Drawing } from "./drawing.js";
import { counted, quoted, whole } from "./format.js";
import { Spotlight } from "./spotlight.js";

const VIEWS = ["drawing", "colors"];

const search = byId("vertex");
const drawing = new Drawing(byId("drawing"));
const spotlight = new Spotlight(drawing, byId("tooltip"), choose);

// What is drawn. A large graph keeps its center while that exists, or the view would wander.
let shown = { graph: null, center: null, vertex: null, view: null };

export async function askPicture() {
  const { graph, vertex, view } = chosen();
  if (!graph) return null;
  const classes = (view ?? (graph === shown.graph ? shown.view : null)) !== "drawing";
  const centers = [vertex, graph === shown.graph && shown.center].filter(Boolean);
  for (const center of new Set([...centers, null])) {
    try {
      return { graph, vertex, picture: await get("graphs/-/picture", { graph, vertex: center, classes }) };
    } catch (problem) {
      if (problem.code === "unknown_graph") return { graph, vertex, picture: null };
      if (problem.code !== "unknown_vertex") throw problem;
    }
  }
}

export function showPicture({ graph, vertex, picture }) {
  document.title = `${graph} · dyncolor`;
  document.body.dataset.view = picture ? "graph" : "gone";
  if (graph !== shown.graph || picture?.center !== shown.center) drawing.clear();
  if (graph !== shown.graph || vertex !== shown.vertex) search.value = vertex ?? "";
  // A graph keeps the view that it opened in, however its density changes.
  const usual = graph === shown.graph && shown.view ? shown.view : picture && (isDense(picture.details) ? "colors" : "drawing");
  const view = VIEWS.includes(chosen().view) ? chosen().view : usual;
  if (view !== shown.view) drawing.clear();
  shown = { graph, vertex, view, center: picture?.center };
  setText(byId("gone-name"), quoted(graph));
  if (!picture) return;

  showHeading(picture.details);
  showBound(picture.details, picture.lower_bound);
  showClasses(picture.details, (color) => spotlight.showColor(color));
  byId("canvas").dataset.view = view;
  for (const button of byId("views").children) button.setAttribute("aria-pressed", button.value === view);
  if (view === "colors") {
    setText(byId("caption"), showByColor(picture, vertex));
  } else {
    drawing.show(picture);
    spotlight.choose(picture.center ?? vertex, !picture.center);
    showCaption(picture, vertex);
  }
  showList(byId("drawn-ids"), picture.vertices, {
    key: ([id]) => id,
    create: ([id]) => html("option", { value: id }),
  });
}

/** The cycle that the graph has lately refused, as ids, or null. */
export function showCycle(cycle) {
  drawing.cycle = cycle ?? [];
  drawing.redraw();
}

function showHeading({ graph, algorithm, options, vertices, edges, groups, clashes }) {
  const settings = Object.entries(options).map(([name, value]) => (value === true ? name : `${name}=${value}`));
  const counts = [groups && counted(groups, "group"), clashes && counted(clashes, "clash")].filter(Boolean);
  const facts = [counted(vertices, "vertex"), counted(edges, "edge"), ...counts, [algorithm, ...settings].join(", ")];
  setText(byId("graph-name"), graph);
  setText(byId("graph-facts"), facts.join(" · "));
}

function showCaption({ details, center, vertices, pins }, wanted) {
  const isMissing = wanted !== null && !drawing.vertices.has(wanted);
  const marks = [
    drawing.cycle.length && "The dashed edge was refused, as it closes the marked odd cycle.",
    details.clashes && "Thick edges clash.",
    pins.length && "A dot marks a pin.",
  ].filter(Boolean);
  let text = marks.join(" ") || "A halo marks a vertex that has just changed color.";
  if (isMissing) text = `There is no vertex ${quoted(wanted)}.`;
  else if (!vertices.length) text = "This graph has no vertices yet.";
  else if (center) {
    const part = `${whole(vertices.length)} of ${whole(details.vertices)} vertices`;
    text = `${part}, around ${quoted(center)}. Pick or find another to move there.`;
  }
  setText(byId("caption"), text);
  byId("caption").classList.toggle("missing", isMissing);
}

function choose(vertex) {
  location.hash = linkTo(shown.graph, vertex, chosen().view);
}

byId("views").addEventListener("click", ({ target }) => {
  if (target.value) location.hash = linkTo(shown.graph, shown.vertex, target.value);
});

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  choose(search.value);
});

search.addEventListener("input", ({ inputType }) => {
  const wasPicked = !inputType || inputType === "insertReplacementText"; // from the suggestions
  if (!search.value || (wasPicked && drawing.vertices.has(search.value))) choose(search.value);
});
