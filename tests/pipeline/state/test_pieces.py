import itertools

import msgspec

from pipeline.state.format import Piece
from pipeline.state.pieces import Pieces


def test_a_short_piece_is_packed_as_msgspec_would_or_left_alone():
    ids = ["g", "x" * 31, "x" * 32, "é", 'a"b']
    seqs = [0, *(2**bits + step for bits in (7, 8, 16, 31, 32) for step in (-1, 0)), 2**63 - 1]
    pieces, taken = Pieces(), []
    for graph_id, seq, size in itertools.product(ids, seqs, [1, 255, 256]):
        if pieces._add_short(graph_id, seq, bytes(size)):
            taken.append(Piece(graph_id, seq, bytes(size), []))
    assert len(taken) == 2 * len(seqs) * 2
    packed = pieces.take()
    assert msgspec.msgpack.decode(packed, type=list[Piece]) == taken
    shortest = (msgspec.msgpack.encode(msgspec.structs.astuple(piece)[:4]) for piece in taken)
    assert bytes(packed)[5:] == b"".join(shortest)
