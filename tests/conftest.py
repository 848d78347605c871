from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of published, reference and real files that lies beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent: it holds data that the project may not redistribute")
    return SHARED
