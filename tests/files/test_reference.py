import json
from pathlib import Path

import pytest

import lotwise
from lotwise.files.reference import json_schema, pages


@pytest.mark.parametrize("name", pages())
def test_the_reference_is_current(name):
    stored = (Path(__file__).parents[2] / "docs" / name).read_text(encoding="utf-8")
    assert stored == pages()[name], "run: python -m lotwise.files.reference docs"


def test_the_json_schema_takes_the_samples_and_refuses_faults(sample):
    validator = pytest.importorskip("jsonschema_rs").validator_for(json_schema())
    tables = lotwise.read(sample).to_tables()
    validator.validate(tables)
    if sample.is_file():
        validator.validate(json.loads(sample.read_text()))
    for fault in (
        {"lots": [{"quantity": 1}]},
        {"lots": [{"lot": "A", "quantity": -1}]},
        {"lot": []},
    ):
        assert not validator.is_valid(tables | fault)
