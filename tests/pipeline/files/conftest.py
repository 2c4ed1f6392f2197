import pytest

from pipeline.errors import InputError
from tests.support.graph_files import read


@pytest.fixture
def load(tmp_path):
    """A function that reads text or bytes as a graph file. The default name hints at no format."""

    def load(content, name="download", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return load


@pytest.fixture
def refusal(load):
    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            load(content, **options)
        return str(caught.value)

    return refusal
