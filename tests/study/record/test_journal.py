import pytest

from pipeline.line import InputError
from pipeline.study.record.journal import Journal


def test_a_crash_at_any_byte_costs_only_the_last_entry(tmp_path):
    path = tmp_path / "journal.jsonl"
    journal = Journal(path)
    journal.append("a", {"cost": 1})
    first = path.stat().st_size
    journal.append("b", {"cost": 2})
    whole = path.read_bytes()
    for length in range(first, len(whole) - 1):
        path.write_bytes(whole[:length])
        resumed = Journal(path)
        resumed.append("c", {"cost": 3})
        for reader in (resumed, Journal(path)):
            assert [reader.get(key) for key in "abc"] == [{"cost": 1}, None, {"cost": 3}]


def test_a_newer_format_is_refused(tmp_path):
    path = tmp_path / "journal.jsonl"
    path.write_text('{"version": 2, "key": "a"}\n')
    with pytest.raises(InputError, match="newer linelab"):
        Journal(path)
