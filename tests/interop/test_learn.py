"""`metersim profile learn`: the draft must be valid, and answer as the trace did."""
import json

import pytest

from support.raw import mbap, rtu
from support.traces import write_trace

BLOCK = "01 03 00 10 00 04", "01 03 08 00 01 00 02 00 03 00 04"
WRITE = "01 06 00 13 00 09", "01 06 00 13 00 09"


@pytest.fixture
def learn(tmp_path, metersim):
    def learn_from(*exchanges, wrap=rtu, flags=()):
        write_trace(tmp_path / "t.jsonl", *(map(wrap, exchange) for exchange in exchanges))
        result = metersim("profile", "learn", "t.jsonl", "-o", "draft.json", *flags)
        assert result.returncode == 0, result.stderr
        return json.loads((tmp_path / "draft.json").read_text())
    return learn_from


@pytest.mark.parametrize("wrap", [rtu, mbap])
@pytest.mark.parametrize("exchanges, rules", [
    ([("01 03 00 50 00 01", "01 83 02")], {"unmapped_read": 2}),
    ([("01 03 00 50 00 01",)], {"unmapped_read": "silence"}),
    ([("01 03 00 11 00 02", "01 83 02")], {"half_read": 2}),
    ([("01 03 00 10 00 01", "01 83 04")], {"half_read": 4}),
    ([("01 03 00 10 00 40", "01 83 03")], {"read_quantity": 3}),
    ([("01 06 00 10 00 07", "01 86 02")], {"read_only_write": 2}),
    ([("01 06 00 11 00 07", "01 86 03"), ("01 03 00 11 00 01", "01 83 02")],
     {"half_read": 2, "read_only_write": 3}),
    ([WRITE, ("01 06 00 10 00 07",)], {"read_only_write": "silence"}),
    ([WRITE, ("01 06 00 13 01 00", "01 86 03"), ("01 06 00 13 00 00", "01 86 03"),
      ("01 03 00 13 00 01", "01 03 02 00 09")], {"out_of_range": 3}),
    ([("01 04 00 10 00 01", "01 84 01")], {"unknown_function": 1}),
    ([("01 04 00 10 00 01",)], {"unknown_function": "silence"}),
    ([("01 01 00 00 00 0A", "01 01 02 05 02"), ("01 05 00 01 FF 00", "01 05 00 01 FF 00"),
      ("01 02 00 00 00 01", "01 02 01 01"), ("01 04 00 00 00 01", "01 04 02 12 34"),
      ("01 11", "01 11 02 2A FF"), ("09 03 00 10 00 01",)], {})])
def test_refusals_become_rules_and_the_draft_replays(learn, metersim, wrap, exchanges, rules):
    draft = learn(BLOCK, *exchanges, wrap=wrap)
    assert draft["rules"] == rules
    assert {note["basis"] for note in draft["notes"]} == {"capture"}
    result = metersim("replay", "t.jsonl", "--meter", "draft.json")
    assert result.stdout.endswith(f"{len(exchanges) + 1} passed, 0 failed, 0 skipped\n")


def test_registers_hold_what_was_seen(learn):
    draft = learn(BLOCK, WRITE, ("01 03 00 11 00 01", "01 83 02"), flags=["--name", "acme"])
    assert draft["name"] == "acme"
    assert draft["registers"] == [
        {"name": "holding_0010", "address": "0x0010", "type": "u32", "value": 0x10002},
        {"name": "holding_0012", "address": "0x0012", "value": 3},
        {"name": "holding_0013", "address": "0x0013", "access": "rw", "value": 4}]


def test_addresses_that_count_values_are_recognised(learn):
    draft = learn(BLOCK, ("01 03 00 11 00 02", "01 03 04 00 03 00 04"),
                  ("01 03 00 10 00 01", "01 83 02"))
    assert (draft["addressing"], draft["rules"]) == ("parameter", {"half_read": 2})
    assert [(entry["address"], entry["value"]) for entry in draft["registers"]] == [
        ("0x0010", 0x10002), ("0x0011", 0x30004)]


def test_notes_say_what_is_not_reproduced(learn):
    draft = learn(BLOCK, (BLOCK[0], BLOCK[1][:-2] + "05"), BLOCK[:1])
    notes = [note["text"] for note in draft["notes"]]
    assert "Values had changed by exchange 2." in notes and "Not reproduced: exchange 3." in notes
    assert draft["rules"] == {}


def test_a_trace_of_refusals_alone_gives_a_draft(learn, metersim):
    learn(("01 03 00 50 00 01", "01 83 02"))
    assert metersim("replay", "t.jsonl", "--meter", "draft.json").returncode == 0


def test_several_units_need_a_choice(learn, metersim):
    other = "05 03 00 00 00 01", "05 03 02 00 07"
    assert learn(BLOCK, other, flags=["--unit", 5])["unit_id"] == 5
    result = metersim("profile", "learn", "t.jsonl")
    assert result.returncode == 2 and "units 1, 5" in result.stderr and "--unit" in result.stderr
