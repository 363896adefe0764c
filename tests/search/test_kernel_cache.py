import shutil
from pathlib import Path

import numba
import pytest

import fmssim
from fmssim.search.kernels import jit


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def compiles():
    """Whether a kernel had to be compiled, as a new process would find."""

    def double(number):
        return 2 * number

    compiled = jit.kernel(double)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_misses)


def zeroed_in_the_middle(content):
    middle = len(content) // 2
    return content[:middle] + bytes(200) + content[middle + 200 :]


@pytest.mark.parametrize("ending", ["nbc", "nbi"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:60], zeroed_in_the_middle])
def test_a_damaged_cache_is_compiled_again_and_mended(cache, ending, damage):
    assert compiles()
    (file,) = cache.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_the_kernels_of_other_sources_are_cleared_out(cache, monkeypatch):
    assert compiles()
    monkeypatch.setattr(jit, "_SOURCE_DIGEST", "upgraded")
    assert compiles()
    assert ["upgraded" in file.name for file in cache.rglob("*.nb?")] == [True, True]


def test_the_digest_covers_the_models_constants_and_the_version(tmp_path, monkeypatch):
    shutil.copytree(Path(fmssim.__file__).parent / "model", tmp_path / "model")
    digests = {jit.source_digest(tmp_path)}
    (tmp_path / "model" / "plan.py").write_text("NONE = -2")
    digests.add(jit.source_digest(tmp_path))
    monkeypatch.setattr(jit, "__version__", "99")
    assert len(digests | {jit.source_digest(tmp_path)}) == 3
