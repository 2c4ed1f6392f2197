"""A graph as networkx, pandas, NumPy, scipy and R write it, under their common options."""

import csv
import io
import json
import random
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io

_FIRST, _LAST = ("Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus"), ("Lee", "Ray", "Fox", "Ng", "Orr")
IDS = {
    "from 0": lambda n: n,
    "from 1": lambda n: n + 1,
    "scattered": lambda n: 1000 + 37 * n,
    "padded": "{:04}".format,
    "words": lambda n: f"{_FIRST[n % 7]}{'aeiou'[n % 5] * (1 + n // 35)}",
    "accents": "Zoë{}".format,
    "prefix and space": "Room {}".format,
    "two names": lambda n: f"{_FIRST[n % 7]} {_LAST[n % 5]}{'s' * (n // 35)}",
    "some spaces": lambda n: f"New York{n}" if n % 3 == 0 else f"Rome{n}",
    "commas": lambda n: f"{_LAST[n % 5]}, {_FIRST[n % 7]}{'s' * (n // 35)}",
    "tuples": lambda n: divmod(n, 3),
    "tags": lambda n: f"#t{n}" if n % 4 == 1 else f"t{n}",
    "addresses": "10.0.10.{}".format,
}


def random_graph(seed, ids, sizes=(5, 8, 14, 40)):
    chance = random.Random(seed)
    size = chance.choice(sizes)
    graph = chance.choice(
        [
            lambda: nx.gnm_random_graph(size, size + 2, seed),
            lambda: nx.gnm_random_graph(size, min(3 * size, size * (size - 1) // 3), seed),
            lambda: nx.random_labeled_tree(size, seed=seed),
            lambda: nx.barabasi_albert_graph(size, 2, seed),
            lambda: chance.choice([nx.path_graph, nx.star_graph, nx.cycle_graph])(size),
        ]
    )()
    weight = chance.choice([lambda: 1, lambda: chance.randint(1, 9), chance.random])
    nx.set_edge_attributes(graph, {edge: weight() for edge in graph.edges}, "weight")
    return nx.relabel_nodes(graph, IDS[ids])


def _saved(write, data, /, **options):
    write(data, file := io.BytesIO(), **options)
    return file.getvalue()


def _savetxt(array, **options):
    return _saved(lambda data, file: np.savetxt(file, data, encoding="utf-8", **options), array)


def _mmwrite(matrix, **options):
    return _saved(lambda data, file: scipy.io.mmwrite(file, data, **options), matrix)


def _named(graph):
    return nx.relabel_nodes(graph, str)


def _bare(graph):
    bare = nx.Graph()
    bare.add_nodes_from(graph)
    bare.add_edges_from(graph.edges)
    return bare


def _frame(graph, names):
    """A data frame of the edges, with a column of weights if there are three `names`.

    Integer names are what pandas gives to columns that have no names.
    """
    return pd.DataFrame([edge[: len(names)] for edge in graph.edges(data="weight")], columns=names)


def _matrix(graph, diagonal=0, dtype=int):
    matrix = nx.to_numpy_array(graph, weight="weight" if dtype is float else None)
    return (matrix + diagonal * np.eye(len(graph))).astype(dtype)


def _square(graph, **options):
    labels = list(map(str, graph))
    return pd.DataFrame(_matrix(graph, **options), labels, labels)


def _as_r(frame, sep, row_names=True, col_names=True, rows=None):
    """Format a data frame as R's `write.csv` does, or as `write.table` does if `sep` is a space.

    R quotes all text. Only `write.csv` gives the column of row names a heading, which is empty.
    """
    rows = rows or [str(number + 1) for number in range(len(frame))]
    top = [""] * (row_names and sep != " ") + list(frame.columns)
    body = [
        [name] * row_names + [cell if isinstance(cell, int | float) else str(cell) for cell in row]
        for name, row in zip(rows, frame.itertuples(index=False), strict=True)
    ]
    writer = csv.writer(text := io.StringIO(), delimiter=sep, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([top] * col_names + body)
    return text.getvalue()


def _r_matrix(graph, **options):
    return pd.DataFrame(_matrix(graph, **options), columns=[f"V{n + 1}" for n in range(len(graph))])


def _networkx_writers():
    for gap in " ,\t":
        for data in (True, False, ["weight"]):
            write = partial(_saved, nx.write_edgelist, delimiter=gap, data=data)
            yield f"write_edgelist {gap!r} {data}", write
        yield (
            f"write_edgelist {gap!r} bare",
            lambda g, s=gap: _saved(nx.write_edgelist, _bare(g), delimiter=s),
        )
        for write in (nx.write_adjlist, nx.write_multiline_adjlist, nx.write_weighted_edgelist):
            yield f"{write.__name__} {gap!r}", partial(_saved, write, delimiter=gap)
    for write in (nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek):
        yield write.__name__, lambda g, write=write: _saved(write, _named(g))
    for write in (nx.write_graph6, nx.write_sparse6):
        yield write.__name__, lambda g, w=write: _saved(w, nx.convert_node_labels_to_integers(g))
    for data in (nx.node_link_data, nx.cytoscape_data, nx.adjacency_data):
        yield data.__name__, lambda g, data=data: json.dumps(data(g), indent=len(g) % 2 or None)
    yield "to_dict_of_lists", lambda g: json.dumps(nx.to_dict_of_lists(_named(g)))
    yield "to_agraph", lambda g: nx.nx_agraph.to_agraph(g).to_string()
    yield "generate_adjlist", lambda g: "\n".join(nx.generate_adjlist(g))
    yield "generate_network_text", lambda g: "\n".join(nx.generate_network_text(g))
    yield "to_latex", lambda g: nx.to_latex(nx.convert_node_labels_to_integers(g))
    yield "printed edges", lambda g: "\n".join(map(str, g.edges))
    yield "printed list", lambda g: str(g.edges)
    yield "printed neighbors", lambda g: "\n".join(f"{v}: {list(g[v])}" for v in g)


def _edge_frame_writers():
    headers = (["source", "target"], ["from", "to", "weight"], [0, 1], [0, 1, 2], ["V1", "V2"])
    for names in (*headers, ["row", "col", "data"], ["course", "conflicts_with"]):
        frame = partial(_frame, names=names)
        for sep in ",\t; ":
            for index in (True, False):
                options = {"sep": sep, "index": index}
                yield f"to_csv {names} {options}", lambda g, f=frame, o=options: f(g).to_csv(**o)
        for method in ("to_string", "to_json"):
            yield f"{method} {names}", lambda g, f=frame, m=method: getattr(f(g), m)()
    for names in headers[:2]:
        frame = partial(_frame, names=names)
        for options in (
            {"header": False},
            {"header": False, "index": False},
            {"header": False, "sep": " "},
            {"quoting": csv.QUOTE_ALL},
            {"sep": ";", "decimal": ",", "index_label": "id"},
        ):
            yield f"to_csv {names} {options}", lambda g, f=frame, o=options: f(g).to_csv(**o)
        yield (
            f"shuffled {names}",
            lambda g, f=frame: f(g).sample(frac=1, random_state=1).to_csv(header=False),
        )
        yield f"to_string bare {names}", lambda g, f=frame: f(g).to_string(index=False)
        yield f"to_html {names}", lambda g, f=frame: f(g).to_html()
        yield f"to_xml {names}", lambda g, f=frame: f(g).to_xml(parser="etree")
        yield f"json lines {names}", lambda g, f=frame: f(g).to_json(orient="records", lines=True)
        for sep in ", ":
            for flags in ((True, True), (False, True), (True, False)):
                yield (
                    f"R {names} {sep!r} {flags}",
                    lambda g, f=frame, s=sep, o=flags: _as_r(f(g), s, *o),
                )
    yield (
        "lists",
        lambda g: (
            pd.Series(nx.to_dict_of_lists(_named(g)), name="near").rename_axis("node").to_csv()
        ),
    )


def _matrix_writers():
    for options in ({}, {"diagonal": 2}, {"dtype": float}, {"dtype": bool}):
        square, matrix = partial(_square, **options), partial(_matrix, **options)
        for index in (True, False):
            yield f"labeled {options} {index}", lambda g, f=square, i=index: f(g).to_csv(index=i)
            yield (
                f"matrix frame {options} {index}",
                lambda g, f=matrix, i=index: pd.DataFrame(f(g)).to_csv(index=i),
            )
            for sep in ", ":
                yield (
                    f"matrix R {options} {index} {sep!r}",
                    lambda g, o=options, s=sep, i=index: _as_r(_r_matrix(g, **o), s, i),
                )
        yield f"labeled side {options}", lambda g, f=square: f(g).to_csv(header=False)
        yield f"labeled to_string {options}", lambda g, f=square: f(g).to_string()
        yield f"labeled R {options}", lambda g, f=square: _as_r(f(g), " ", rows=list(f(g).index))
        yield f"matrix savetxt {options}", lambda g, f=matrix: _savetxt(f(g))
        yield (
            f"matrix savetxt %g {options}",
            lambda g, f=matrix: _savetxt(f(g), fmt="%g", delimiter=","),
        )
        yield f"matrix printed {options}", lambda g, f=matrix: str(f(g))
    yield "matrix triangle", lambda g: _savetxt(np.triu(_matrix(g, diagonal=1)), fmt="%d")
    yield "matrix laplacian", lambda g: _savetxt(nx.laplacian_matrix(g).toarray(), fmt="%.3f")
    yield "matrix incidence", lambda g: _savetxt(nx.incidence_matrix(g).toarray(), fmt="%d")
    yield "matrix mmwrite dense", lambda g: _mmwrite(_matrix(g))
    yield "matrix sparse printed", lambda g: str(nx.to_scipy_sparse_array(g))
    for symmetry in ("general", "symmetric"):
        sparse = partial(lambda g, s: _mmwrite(nx.to_scipy_sparse_array(g), symmetry=s), s=symmetry)
        yield f"matrix mmwrite {symmetry}", sparse
        yield f"matrix no banner {symmetry}", lambda g, f=sparse: f(g).partition(b"\n")[2]


def _edge_array_writers():
    def array(graph, width=2):
        edges = [edge[:width] for edge in graph.edges(data="weight")]
        return np.array(edges if type(edges[0][0]) is int else [list(map(str, e)) for e in edges])

    def default(data, **options):
        return _savetxt(data, **({"fmt": "%s"} if data.dtype.kind == "U" else {}), **options)

    yield "savetxt", lambda g: default(array(g))
    yield "savetxt weights", lambda g: default(array(g, 3))
    yield "savetxt header", lambda g: default(array(g), header="u,v", delimiter=",")
    yield "savetxt %s", lambda g: _savetxt(array(g, 3), fmt="%s", delimiter="\t")
    yield "savetxt transposed", lambda g: default(array(g).T)


WRITERS = dict(
    [*_networkx_writers(), *_edge_frame_writers(), *_matrix_writers(), *_edge_array_writers()]
)


def acceptable_edge_sets(graph, writer):
    """The edge sets that count as a correct reading of what `writer` wrote.

    A matrix without labels loses the ids, so its vertices may be numbered from 0, 1 or V1.
    """
    namings = [str]
    if writer.startswith("matrix"):
        place = {vertex: number for number, vertex in enumerate(graph)}
        namings = [
            lambda v, p=p, n=n: f"{p}{place[v] + n}" for p, n in (("", 0), ("", 1), ("V", 1))
        ]
    return [{frozenset(map(name, edge)) for edge in graph.edges} for name in namings]
