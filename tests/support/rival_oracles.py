"""Naive versions of `randomized` and `buckets` on networkx, with no data structures."""

import itertools

import networkx as nx


def split_mix(number):
    number = (number + 0x9E3779B97F4A7C15) % 2**64
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        number = (number ^ (number >> shift)) * factor % 2**64
    return number


class NaiveColoring:
    """The base of both naive algorithms.

    Vertices are never removed, so the order in which they were added is also the order of their
    numbers in the real graph.
    """

    def __init__(self):
        self.graph, self.colors = nx.Graph(), {}

    def insert(self, u, v):
        for end in u, v:
            if end not in self.colors:
                self.colors[end] = 1
                self.register(end)
        self.graph.add_edge(u, v)
        if self.colors[u] == self.colors[v]:
            self.resolve_clash(u, v)

    def delete(self, u, v):
        self.graph.remove_edge(u, v)


class NaiveRandomized(NaiveColoring):
    def __init__(self, seed=0):
        super().__init__()
        self.seed, self.clock, self.stamps, self.levels, self.evictions = seed, 0, {}, {}, 0

    def register(self, v):
        self.clock += 1
        self.stamps[v] = self.clock
        self.levels.setdefault(v, 0)

    def resolve_clash(self, u, v):
        x = max(u, v, key=self.stamps.get)
        while x is not None:
            x = self.move(x)

    def move(self, x):
        self.register(x)
        around, levels, colors = list(self.graph[x]), self.levels, self.colors
        fitting = (
            level
            for level in itertools.count(levels[x])
            if sum(levels[w] <= level for w in around) < 32 * 3**level
        )
        level = next(fitting)
        if level == levels[x]:
            taken = {colors[w] for w in around}
            levels[x], colors[x] = 0, next(c for c in itertools.count(1) if c not in taken)
            return None
        levels[x] = level
        down = [w for w in around if levels[w] < level]
        below, above = [colors[w] for w in down], {colors[w] for w in around if w not in down}
        candidates = [c for c in range(1, len(around) + 2) if c not in above and below.count(c) < 2]
        colors[x] = candidates[split_mix(split_mix(self.seed) ^ self.clock) % (len(down) // 8 + 1)]
        self.evictions += colors[x] in below
        return next((w for w in down if colors[w] == colors[x]), None)


class NaiveBuckets(NaiveColoring):
    def __init__(self, depth=3, big=False):
        super().__init__()
        self.depth, self.big, self.base, self.count, self.levels = depth, big, 2, 0, {}
        self.numbers, self.resets = {}, 0

    def register(self, v):
        self.numbers[v] = len(self.numbers)

    def resolve_clash(self, u, v):
        x = u if self.graph.degree(u) < self.graph.degree(v) else v
        self.count += 1
        digits = [self.count // self.base**i % self.base for i in range(self.depth)]
        if not any(digits):
            self.resets, self.count, self.levels = self.resets + 1, 0, {}
            self.base = next(s for s in itertools.count(2) if s**self.depth >= len(self.colors))
            return self.fill(self.colors, 0)
        i = next(i for i, digit in enumerate(digits) if digit)
        gathered = {x, *(w for w, level in self.levels.items() if level < i + self.big)}
        self.levels |= dict.fromkeys(gathered, i)
        return self.fill(gathered, i + 1 if self.big else i * (self.base - 1) + digits[i])

    def fill(self, gathered, bucket):
        rest, order = self.graph.subgraph(gathered).copy(), []
        while rest:
            order.append(min(rest, key=lambda w: (rest.degree(w), self.numbers[w])))
            rest.remove_node(order[-1])
        local = nx.greedy_color(self.graph.subgraph(gathered), lambda *_: reversed(order))
        buckets = 1 + self.depth * (1 if self.big else self.base - 1)
        self.colors |= {w: 1 + bucket + buckets * local[w] for w in order}
