"""Results as each format version wrote them. These files are never written again."""

import json
from pathlib import Path

import pytest

import lotwise


@pytest.mark.parametrize(
    "path",
    sorted(Path(__file__).parent.glob("*/*.json")),
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
def test_a_stored_result_opens_whole_and_passes_the_audit(path, examples):
    award, stored = lotwise.read_result(path), json.loads(path.read_text())
    assert {key: award.to_dict()[key] for key in stored} == stored
    assert lotwise.verify(lotwise.read(examples / path.name), award) == []
