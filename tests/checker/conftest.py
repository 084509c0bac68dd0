"""What the tests of the second checker share."""

import json

import pytest

from cwsdp_check import check


@pytest.fixture
def checked(tmp_path):
    """Check a document as a file."""

    def check_document(document):
        (tmp_path / "a.cert").write_text(json.dumps(document))
        return check(tmp_path / "a.cert")

    return check_document
