// The chosen graph, vertex and view live in the address, so that links and the back button work.

export function chosen() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const [graph, vertex, view] = ["graph", "vertex", "view"].map((name) => parameters.get(name) || null);
  return { graph, vertex, view };
}

export const linkTo = (graph, vertex, view) =>
  `#${new URLSearchParams(Object.entries({ graph, vertex, view }).filter(([, value]) => value))}`;
