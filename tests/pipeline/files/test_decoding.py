import bz2
import gzip
import lzma
import os
import tracemalloc

import pytest

from pipeline.files import GraphFile
from tests.support.graph_files import pairs

TEXT = "source,target\nZoë,José\nJosé,Ann\n"
EDGES = pairs("Zoë-José José-Ann")
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(load, encoding, line_end):
    graph = load(TEXT.replace("\n", line_end).encode(encoding))
    assert graph.edges == EDGES


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression_is_told_by_content_and_may_have_several_members(load, compress):
    data = TEXT.encode("utf-16")
    assert load(compress(data[:20]) + compress(data[20:]), "plain.csv").edges == EDGES


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Łódź Gdańsk Wałbrzych Częstochowa", "cp1250"),
        ("Москва Казань Омск Самара", "cp1251"),
        ("Besançon Orléans Sète Nîmes", "cp1252"),
        ("北京 上海 广州 深圳", "gbk"),
        ("東京 大阪 さいたま 京都", "cp932"),
        ("서울 부산 대구 인천", "cp949"),
    ],
)
def test_a_code_page_gives_the_ids_as_they_were_written(load, names, encoding):
    text = "from,to\n{},{}\n{},{}\n".format(*names.split())
    assert load(text.encode(encoding)).vertices == set(names.split())


def test_the_flag_overrules_what_the_bytes_look_like(load):
    assert load("from,to\nZoë,b\n", encoding="latin-1").vertices == {"ZoÃ«", "b"}


def test_past_a_sample_of_ascii_a_file_is_utf8(load, refusal, monkeypatch):
    monkeypatch.setattr("pipeline.files.text._SAMPLE_BYTES", 1)
    text = "a b\n" * 20_000 + "José b\n"
    assert "José" in load(text).vertices
    assert "line 20001: this is not utf-8 text" in refusal(text.encode("cp1252"))
    assert "José" in load(text.encode("cp1252"), encoding="cp1252").vertices


def test_xml_may_declare_its_encoding(load):
    text = '<?xml version="1.0" encoding="windows-1251"?><graphml><node id="Мите"/></graphml>'
    assert load(text.encode("cp1251")).vertices == {"Мите"}


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding(refusal, encoding):
    assert "unknown encoding" in refusal(TEXT, encoding=encoding)


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_damaged_compression(refusal, compress):
    data = compress("".join(f"{n} {n * n}\n" for n in range(2, 3000)).encode())
    assert "data is cut short" in refusal(data[:-20])
    assert "line " in refusal(data[:500] + bytes(20) + data[520:])


@pytest.mark.parametrize("compress", COMPRESSORS)
@pytest.mark.parametrize("filler", [b"1 2\n", b"a", b"\n"])
def test_a_decompression_bomb_is_refused(refusal, compress, filler, monkeypatch):
    monkeypatch.setattr("pipeline.files.source._FREE_BYTES", 100_000)
    # Since Python 3.12, gzip reads 128 kB ahead, so a bomb would expand to 32 MB before its
    # compression ratio looked suspicious.
    monkeypatch.setattr("gzip.READ_BUFFER_SIZE", 8192, raising=False)
    assert "decompression bomb" in refusal(compress(b"u v\n") + compress(filler * 200_000) * 500)


def test_a_nul_byte_in_text_names_its_line(refusal):
    assert "line 201: a NUL byte" in refusal(b"1 2\n" * 200 + b"2 3\0\n")


def test_a_live_pipe_gives_each_line_as_it_arrives():
    reader, writer = os.pipe()
    os.write(writer, b"a b\nb")
    with GraphFile(f"/dev/fd/{reader}", live=True) as file:
        batches = file.batches()
        assert next(batches) == [("insert", "a", "b")]
        os.write(writer, b" c\n")
        assert next(batches) == [("insert", "b", "c")]
        os.close(writer)
        assert list(batches) == []
    os.close(reader)


@pytest.mark.parametrize(
    ("header", "row"),
    [("", "1 2\n"), ("source,target\n", '"a",b\n'), ("p edge 2 {rows}\n", "e 1 2\n")],
)
def test_memory_does_not_grow_with_the_file(tmp_path, header, row, monkeypatch):
    monkeypatch.setattr("pipeline.files.source.CHUNK_BYTES", 2048)
    monkeypatch.setattr("pipeline.files.text._SAMPLE_BYTES", 2048)

    def peak(rows):
        (tmp_path / "edges").write_text(header.format(rows=rows) + row * rows)
        tracemalloc.start()
        try:
            with GraphFile(tmp_path / "edges") as file:
                assert sum(map(len, file.batches())) >= rows
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(4_000) * 1.5 > peak(24_000)
