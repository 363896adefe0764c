import pytest

from fmssim.formats.scenarios import read_scenario
from fmssim.model.errors import InputError


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as the file `name`."""

    def read(content, name="cell.yaml", **settings):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_scenario(path, **settings)

    return read


@pytest.fixture
def faults(read):
    """The faults of a file that must be refused, as text."""

    def faults(*arguments, **settings):
        with pytest.raises(InputError) as refusal:
            read(*arguments, **settings)
        return [str(fault) for fault in refusal.value.faults]

    return faults
