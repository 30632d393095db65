from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """Outside reference data beside the checkout. Tests that need it skip where it is absent."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "instances").is_dir():
        pytest.skip("no reference data beside the checkout")
    return folder
