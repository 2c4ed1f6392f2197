// Lists the vertices of each color, for graphs too dense to make anything of a drawing.

import { byId, html, setText, showList, svg } from "./dom.js";
import { counted, whole } from "./format.js";
import { markParts, paintMark } from "./palette.js";

const MAX_COLORS = 200;
const DENSE_DEGREE = 16;

/** Groups are not drawn, so their members would float apart. */
export const isDense = ({ vertices, edges, groups }) => Boolean(groups) || 2 * edges > DENSE_DEGREE * vertices;

export function showByColor({ details, classes }, chosenId) {
  const rows = Object.entries(details.color_counts).map(([color, size]) => ({ color: Number(color), size }));
  showList(byId("by-color"), rows.slice(0, MAX_COLORS), {
    key: ({ color }) => color,
    create: ({ color }) => {
      const mark = svg("svg", { viewBox: "-12 -12 24 24", "aria-hidden": true }, ...markParts());
      return paintMark(html("li", {}, mark, html("small"), html("ul")), color);
    },
    update: (item, { color, size }) => {
      const ids = classes[color] ?? [];
      setText(item.querySelector("small"), ids.length < size ? `${whole(ids.length)} of ${whole(size)}` : whole(size));
      item.title = `Color ${color}: ${counted(size, "vertex")}`;
      showList(item.lastChild, ids, {
        key: (id) => id,
        create: (id) => html("li", {}, html("bdi", {}, id)),
        update: (chip, id) => chip.classList.toggle("chosen", id === chosenId),
      });
    },
  });
  return rows.length > MAX_COLORS ? `The first ${MAX_COLORS} of ${whole(rows.length)} colors.` : "";
}
