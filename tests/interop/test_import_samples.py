"""`profile import` on whole tables and manuals, and on files in other code pages."""
import json

import pytest

from support import program

SAMPLES = program.ROOT / "tests/data/tables"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text())
MANUALS = program.ROOT.parent / "shared/manuals"


def registers_of(result):
    assert result.returncode == 0, result.stderr
    profile = json.loads(result.stdout)
    usual = {"table": "holding", "scale": 1, "order": profile["order"], "access": "r"}
    return [{**usual, **r, "address": int(r["address"], 16)} for r in profile["registers"]]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_is_right_or_names_its_flag(metersim, name):
    expected = EXPECTED[name]
    command = ["profile", "import", str(SAMPLES / name), *expected["flags"]]
    if answer := expected.get("settled_by"):
        question = metersim(*command)
        assert question.returncode == 2
        assert " ".join(answer) in question.stderr
        command += answer
    found = registers_of(metersim(*command))
    assert len(found) == len(expected["registers"])
    for register, wanted in zip(found, expected["registers"]):
        assert {key: register[key] for key in wanted} == wanted


# Where a profile departs from its manual's table, a note in it says why.
@pytest.mark.parametrize("meter, flags, unlisted, other_scale", [
    ("ohr-d23", [], {0x0800}, {0x0600}),
    ("ohr-c800", ["--scale", "divides"], {0x0903, 0x0904, 0x0905}, set()),
    ("ddsu666", [], set(), set()),
    ("dw8", ["--type", "f32", "--addressing", "parameter"], set(), set()),
    ("at96l-e3", [], set(), set()),
])
def test_a_whole_manual_agrees_with_its_profile(metersim, meter, flags, unlisted, other_scale):
    manual = MANUALS / f"{meter}.txt"
    if not manual.exists():
        pytest.skip("the vendors' manuals are not part of the project")
    built_in = json.loads((program.ROOT / f"profiles/{meter}.json").read_text())["registers"]
    wanted = {(r.get("table", "holding"), int(str(r["address"]), 0)): r for r in built_in}
    imported = registers_of(metersim("profile", "import", str(manual), *flags))
    found = {(r["table"], r["address"]): r for r in imported}
    assert found.keys() <= wanted.keys()
    assert {address for _, address in wanted.keys() - found.keys()} == unlisted
    pairs = [(r, wanted[place]) for place, r in found.items()]
    assert {r["address"] for r, own in pairs if r["scale"] != own.get("scale", 1)} == other_scale
    assert all(r["type"] == own["type"] for r, own in pairs if r["type"].endswith("32"))


@pytest.mark.parametrize("encoding, names", [
    ("cp1251", ["Напряжение фазы", "Ток нагрузки"]),
    ("koi8-r", ["Напряжение фазы", "Ток нагрузки"]),
    ("shift_jis", ["電圧の設定値", "有効電力"]),
    ("euc-kr", ["상 전압", "유효 전력"]),
    ("big5", ["電壓設定", "總有功功率"]),
    ("gbk", ["电压", "总有功功率"]),
    ("cp1252", ["Zähler außen", "Température °C"]),
])
def test_a_code_page_is_known_by_its_letters(metersim, tmp_path, encoding, names):
    (tmp_path / "t.csv").write_bytes(f"address,name\n0,{names[0]}\n1,{names[1]}\n".encode(encoding))
    assert [r["label"] for r in registers_of(metersim("profile", "import", "t.csv"))] == names


@pytest.mark.parametrize("encoding, name", [
    ("windows-1253", "Τάση γραμμής"),
    ("windows-1250", "Napięcie złącza"),
])
def test_another_code_page_is_never_garbled_in_silence(metersim, tmp_path, encoding, name):
    (tmp_path / "t.csv").write_bytes(f"address,name\n0,{name}\n".encode(encoding))
    guessed = metersim("profile", "import", "t.csv")
    asks = guessed.returncode == 2 and "--encoding" in guessed.stderr
    assert asks or "the encoding is a guess" in guessed.stderr
    told = metersim("profile", "import", "t.csv", "--encoding", encoding)
    assert registers_of(told)[0]["label"] == name
    unknown = metersim("profile", "import", "t.csv", "--encoding", "klingon").stderr
    assert 't.csv: the encoding "klingon" is unknown here; iconv --list' in unknown


def test_a_workbook_is_refused_with_the_way_to_save_it(metersim, tmp_path):
    (tmp_path / "t.xlsx").write_bytes(b"PK\x03\x04xl/workbook.xml")
    result = metersim("profile", "import", "t.xlsx")
    assert result.returncode == 2
    assert "Save As > CSV UTF-8" in result.stderr


def test_replacing_another_profile_is_warned_of(metersim, tmp_path):
    (tmp_path / "t.csv").write_text("address,name\n0,a\n")
    command = ["profile", "import", "t.csv", "-o", "p.json"]
    assert "replaced" not in metersim(*command).stderr + metersim(*command).stderr
    (tmp_path / "p.json").write_text((tmp_path / "p.json").read_text().replace("8N1", "8E1"))
    assert "warning: p.json had other content, and is replaced" in metersim(*command).stderr
