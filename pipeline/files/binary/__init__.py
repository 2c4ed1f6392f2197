"""Files that are not text. Some are unpacked into text, and the rest are named by their start."""

import re

_EXPORT = "export its edges as CSV"
_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": "an old Office document: save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd: pipe it through zstdcat",
    rb"\x04\x22\x4d\x18": "compressed with LZ4: pipe it through lz4cat",
    rb"\x1f[\x8b\x9d]|BZh[1-9]1AY&SY|\xfd7zXZ\0": "compressed in a way that needs unpacking first",
    rb"(?s).{257}ustar[\0 ]": "a tar archive: unpack it, and name the graph file in it",
    rb"7z\xbc\xaf|Rar!\x1a|PK\x03\x04": "an archive: unpack it, and name the graph file in it",
    rb"version https://git-lfs": "a Git LFS pointer: fetch the real file with git lfs pull",
    rb"PAR1[\0-\x08\x15]": f"a Parquet file: {_EXPORT}",
    rb"ARROW1\0|FEA1\0": f"an Arrow or Feather file: {_EXPORT}",
    rb"Obj\x01": f"an Avro file: {_EXPORT}",
    rb"\x93NUMPY": "a binary NumPy array: write it with numpy.savetxt",
    rb"\x80[\x02-\x05]": f"a Python pickle: {_EXPORT}",
    rb"\x89HDF": f"an HDF5 file: {_EXPORT}",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file: write it as Matrix Market",
    rb"(RD[XB]\d\n)?[XB]\n\0\0\0": "R's binary data: write it with write.csv",
    rb"SQLite format 3\0": f"an SQLite database: {_EXPORT}",
    rb"\xe2\x9b\xbe gt": "graph-tool's binary format: save it as GraphML",
    rb"%PDF-": "a PDF document, not a graph file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not a graph file",
}


def refusal(start: bytes) -> str | None:
    """What a file that begins so is, and what to do, if it cannot be read."""
    return next((what for sign, what in _SIGNATURES.items() if re.match(sign, start)), None)
