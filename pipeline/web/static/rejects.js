// The latest refused updates, of all the workers. Those of the chosen graph come first.

import { byId, html, setText, showList } from "./dom.js";
import { ago, whole } from "./format.js";

const SHOWN = 10;
const CYCLE_SECONDS = 30;

/** Returns the odd cycle that the chosen graph has just refused, if any. */
export function showRejects(workers, chosenGraph) {
  // Ages come from each worker's own clock, since the browser's may differ.
  const rejects = workers
    .flatMap(({ url, started, uptime, recent_rejects: recent }) =>
      recent.map((reject) => ({ ...reject, url, age: started + uptime - reject.time })),
    )
    .sort((a, b) => (b.graph === chosenGraph) - (a.graph === chosenGraph) || a.age - b.age)
    .slice(0, SHOWN);
  showList(byId("rejects"), rejects, {
    key: ({ url, time, source, message }) => JSON.stringify([url, time, source, message]),
    create: ({ reason, graph, message, source }) =>
      html(
        "li",
        { title: `Partition ${source.partition}, offset ${source.offset}: ${message}` },
        html("code", {}, reason),
        html("b", {}, graph ?? ""),
        html("time"),
        html("p", {}, message),
      ),
    update: (item, { age }) => setText(item.querySelector("time"), ago(age)),
  });
  const total = workers.reduce((sum, worker) => sum + worker.rejects, 0);
  setText(byId("reject-total"), total ? `${whole(total)} in all` : "");
  byId("no-rejects").hidden = rejects.length > 0;
  return rejects.find(({ graph, cycle, age }) => graph === chosenGraph && cycle && age < CYCLE_SECONDS)?.cycle;
}
