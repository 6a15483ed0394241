import pytest

from tests.classroom.browser.lab import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched
