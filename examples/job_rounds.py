"""Jobs that write to the same table must not run together. A color is a round that can."""

from coloring import Graph

writes = {
    "import_orders": {"orders", "customers"},
    "send_invoices": {"orders", "ledger"},
    "merge_accounts": {"customers", "ledger"},
    "restock": {"stock"},
    "count_stock": {"stock", "ledger"},
    "rotate_logs": {"logs"},
}
graph = Graph(budget=64)


def print_rounds(title):
    print(title)
    colors = graph.colors()
    for number, color in enumerate(sorted(set(colors.values())), 1):
        print(f"  round {number}:", *(job for job in colors if colors[job] == color))


for job, tables in writes.items():
    graph.join(job, *sorted(tables))  # a table is a group, and its members all differ
print_rounds("all jobs")

graph.remove_vertex("merge_accounts")
graph.compact()
graph.renumber()
print_rounds("without merge_accounts")
