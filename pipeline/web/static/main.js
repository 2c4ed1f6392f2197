// Wires the three polls to the parts of the page.

import { get } from "./api.js";
import { chosen, linkTo } from "./choice.js";
import { poll } from "./connection.js";
import { byId } from "./dom.js";
import { showFigures } from "./figures.js";
import { showChosenSizes, showGraphs } from "./graph-list.js";
import { showRejects } from "./rejects.js";
import { askPicture, showCycle, showPicture } from "./stage.js";

const LISTED_GRAPHS = 100;

const filter = byId("graph-filter");

const refreshPicture = poll(250, askPicture, (answer) => {
  if (answer) showPicture(answer);
  if (answer?.picture) showChosenSizes(answer.picture.details);
});

const refreshGraphs = poll(
  1000,
  () => get("graphs", { limit: LISTED_GRAPHS, contains: filter.value }),
  (listing) => {
    showGraphs(listing, filter.value);
    if (chosen().graph) return;
    if (listing.graphs.length) location.replace(linkTo(listing.graphs[0].graph));
    else if (!filter.value) document.body.dataset.view = "empty";
  },
);

const refreshStats = poll(
  1000,
  () => get("stats", { graph: chosen().graph }),
  (stats) => {
    showFigures(stats);
    showCycle(showRejects(stats.workers, chosen().graph));
  },
);

filter.addEventListener("input", refreshGraphs);

addEventListener("hashchange", () => {
  refreshPicture();
  refreshGraphs();
  refreshStats();
});
