"""`profile import` and `profile show --csv`, on tables as people save them."""
import csv
import io
import json
import os
import re
import subprocess

import pytest

from support import program


@pytest.fixture
def attempt(metersim, tmp_path):
    def run(table, *flags, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(table.encode(encoding))
        return metersim("profile", "import", "t.csv", *flags)
    return run


@pytest.fixture
def registers(attempt):
    def run(*args, **options):
        result = attempt(*args, **options)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)["registers"]
    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gbk"])
def test_a_chinese_table_pasted_from_a_manual(registers, encoding):
    header = "寄存器地址\t数据名称\t单位\t数据格式\t类型\t备注\r\n"
    table = ("表1，寄存器\r\n" + header + "测量值\t\t\r\n"
             "０１００Ｈ\tA相电压\tV\t长整形\t只读\t传输数值=实际数值乘以100\r\n\r\n12\r\n"
             + header + "0904H\u3000\t电流倍率CT\t/\t整形\t读写\t\r\n")
    assert registers(table, encoding=encoding) == [
        {"name": "holding_0100", "address": "0x0100", "type": "i32", "scale": 0.01, "unit": "V",
         "description": "传输数值=实际数值乘以100", "label": "A相电压"},
        {"name": "ct", "address": "0x0904", "type": "i16", "access": "rw", "label": "电流倍率CT"}]


@pytest.mark.parametrize("first_line", ["", "sep=;\n"])
def test_a_german_spreadsheet(registers, first_line):
    table = ('Bezeichnung;ADRESSE;Datentyp;Faktor;Wert;Bemerkung\n'
             'Zähler (kWh);256\xa0;DWORD;0,1;1.000;"a; ""b""\nc"\n')
    assert registers(first_line + table, encoding="cp1252") == [
        {"name": "zaehler", "address": "0x0100", "type": "u32", "scale": 0.1, "unit": "kWh",
         "value": 1000, "description": 'a; "b"\nc', "label": "Zähler (kWh)"}]


@pytest.mark.parametrize("cells, flags, expected", [
    ("256 257", [], "0x0100 0x0101"),
    ("0100 010A", [], "0x0100 0x010A"),
    ("0100 0102H", [], "0x0100 0x0102"),
    ("0x0010 256", [], "0x0010 0x0100"),
    ("0100", ["--address-base", "hex"], "0x0100"),
    ("0100", ["--address-base", "decimal"], "0x0064"),
    ("1 257", ["--numbering", "from-1"], "0x0000 0x0100"),
    ("40257 30001", ["--numbering", "4xxxx"], "0x0100 input:0x0000"),
    ("40257", ["--numbering", "wire"], "0x9D41"),
    ("400257", [], "0x0100"),
    ("5 40257", [], "0x0005 0x9D41"),
    ("5", ["--table", "coil"], "coil:0x0005"),
])
def test_addresses(registers, cells, flags, expected):
    found = registers("address,name\n" + "".join(f"{cell},x\n" for cell in cells.split()), *flags)
    assert [f"{r.get('table', '')}:{r['address']}".lstrip(":") for r in found] == expected.split()
    assert len({r["name"] for r in found}) == len(found)


@pytest.mark.parametrize("header, cells, flags, expected", [
    *[("scale", cell, [], {"scale": 0.1})
      for cell in ["0.1", "0,1", "x0.1", "×0.1", "/10", "1/10", "1E-1", "10^-1", "U=Ux×0.1"]],
    ("scale", "100", ["--scale", "multiplies"], {"scale": 100}),
    ("scale", "100", ["--scale", "divides"], {"scale": 0.01}),
    ("scale", "/100", ["--scale", "divides"], {"scale": 0.01}),
    ("unit", "0.01 kWh", [], {"scale": 0.01, "unit": "kWh"}),
    ("scale;max;value", "0.1;2500;2301", ["--raw-values"], {"max": 250, "value": 230.1}),
    ("value", "1,000", ["--decimal", "point"], {"value": 1000}),
    ("range", "1-247", [], {"min": 1, "max": 247, "value": 1}),
    ("type;range", "INT16;-20～-5", [], {"min": -20, "max": -5, "value": -5}),
    ("range", "0: 4800 1: 9600", [], {"enum": {"0": "4800", "1": "9600"}}),
    ("type;words", "int;2", [], {"type": "i32"}),
    ("type;Length (bytes)", "ASCII;8", [], {"type": "text", "length": 4}),
    ("type", "char[8]", [], {"type": "text", "length": 4}),
    ("数据类型;正负", "双字;有", [], {"type": "i32"}),
    ("function code", "04", [], {"table": "input"}),
    ("function code", "03/10H", [], {"access": "rw"}),
    ("Kind", "float", ["--column", "type=kind"], {"type": "f32"}),
    ("Kind", "float", ["--column", "type=C"], {"type": "f32"}),
])
def test_spellings(registers, header, cells, flags, expected):
    [found] = registers(f"address;name;{header}\n1;x;{cells}\n", *flags)
    assert {key: found.get(key) for key in expected} == expected


@pytest.mark.parametrize("name", ["Température Zähler", "Tempe\u0301rature Za\u0308hler"])
def test_accents_in_names(registers, name):
    assert registers(f"address,name\n1,{name}\n")[0]["name"] == "temperature_zaehler"


def test_reserved_rows_become_holes_or_registers(attempt):
    table = "address,name,type\n0100H-0101H,u,float\n0102H-0105H,Reserved,\n0106H,保留,word\n"
    profile = json.loads(attempt(table).stdout)
    assert profile["holes"] == [{"from": "0x0102", "to": "0x0105", "table": "holding"}]
    assert [r["name"] for r in profile["registers"]] == ["u", "reserved_0106"]


@pytest.mark.parametrize("table, hint", [
    ("address,name\n0100,a\n0102,b\n", "--address-base hex"),
    ("address,name\n40001,a\n30002,b\n", "--numbering 4xxxx"),
    ('address,value\n1,"1,000"\n', "--decimal comma"),
    ("address;value\n1;1.000\n", "--decimal point"),
    ("address,words\n1,2\n", "--type"),
    ("address,value,value\n1,2,3\n", "--column value=B"),
    ("where,what\n1,a\n", "--column address=HEADER"),
    ("address,scale\n1,0,1\n", "quote a cell"),
    ("address,default\n1,1-247\n", "neither a number nor a formula"),
    ("address,name,value\n1,a,b\n2,b,a\n", 'row 2, column C "value": a cycle'),
])
def test_it_stops_rather_than_guess(attempt, table, hint):
    result = attempt(table)
    assert (result.returncode, result.stdout) == (2, "")
    assert hint in result.stderr


def test_all_errors_come_at_once_and_nothing_is_written(attempt, tmp_path):
    (tmp_path / "out.json").write_text("kept")
    result = attempt("Addr,Type,R/W,Value\n40001,float,R,\n40002,word,X,\n40003,flaot,R,\n"
                     "4000x,word,R,\n40009,word,R,70000\n",
                     "--numbering", "4xxxx", "-o", "out.json")
    assert result.returncode == 2
    assert re.findall(r"row (\d), column (\w)", result.stderr) == [
        ("3", "C"), ("3", "A"), ("4", "B"), ("5", "A"), ("6", "D")]
    assert "40002 overlaps row 2, which takes 2 registers from 40001" in result.stderr
    assert (tmp_path / "out.json").read_text() == "kept"
    assert attempt("address,name\n1,a\n", "-o", "t.csv").returncode == 2


def test_every_address_may_have_a_row(registers):
    found = registers("address,name\n" + "".join(f"{n},Same\n" for n in range(65536)))
    assert len({r["name"] for r in found}) == 65536


def test_an_export_is_inert_in_a_spreadsheet_and_comes_back_whole(metersim, registers, tmp_path):
    texts = ["=1+1", "+a", "-", "@a", "\ta", "\ra", "'a", " =a", "＝a", "1-2", "0.1V", 'a;"b",\n=c']
    original = [{"name": f"r{n}", "address": f"0x1E{n:02X}", "type": "i16", "unit": text,
                 "enum": {"-5": text, "0": "z"}, "value": -5, "description": text, "label": text}
                for n, text in enumerate(texts)]
    original.append({"name": "reserved", "address": "0x2000", "type": "u64", "value": 2**64 - 1})
    (tmp_path / "p.json").write_text(json.dumps({"format": 1, "name": "p", "registers": original}))
    table = subprocess.check_output([program.METERSIM, "profile", "show", "p.json", "--csv"],
                                    cwd=tmp_path).decode()
    assert table.startswith("\ufeffname,table,address,")
    cells = [cell for row in csv.reader(io.StringIO(table, newline="")) for cell in row]
    assert {cell for cell in cells if cell.startswith(tuple("=+-@\t\r"))} == {"-5"}
    assert registers(table) == original
    assert "energy_active_import" in metersim("profile", "show", "ddsu666", "--csv").stderr


def test_the_guide_is_real(tmp_path):
    page = (program.ROOT / "docs/import.md").read_text()
    for name, content in re.findall(r"`(\S+)`:\n\n```\w+\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(content)
    (tmp_path / "metersim").symlink_to(program.METERSIM)
    steps = re.findall(r"```console\n\$ (.*?)\n(.*?)```", page, re.S)
    assert len(steps) == 4
    for command, output in steps:
        result = subprocess.run(command, shell=True, cwd=tmp_path, encoding="utf-8",
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                env={**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"})
        assert result.stdout == output
