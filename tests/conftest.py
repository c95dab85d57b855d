from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The benchmark data and tools, which are not ours to ship."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the benchmark folder ../shared, which is not part of the repository")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"
