"""The help, the manual page and the completion, which are made from the same definitions."""
import re
import subprocess

import pytest

from support import program


@pytest.fixture(scope="module")
def helps():
    """Each command's words, with its help."""
    def walk(*command):
        text = program.run(*command, "--help").stdout
        yield command, text
        listed = re.search(r"^Subcommands:\n(.*?)\n\n", text, re.S | re.M)
        for name in re.findall(r"^  (\S+)", listed[1], re.M) if listed else []:
            yield from walk(*command, name)

    found = dict(walk())
    assert ("ctl", "reload") in found
    return found


def test_each_help_has_short_groups_and_examples_that_use_its_own_flags(helps):
    for command, text in helps.items():
        examples = re.findall(r"^  metersim (.*?)(?: -- .*)?$", text.split("Example", 1)[1], re.M)
        assert examples, command
        for example in examples:
            assert example.startswith(" ".join(command[:1]))
            if "Subcommands:" not in text:
                assert all(f"{flag} " in text.split("Example")[0]
                           for flag in re.findall(r"--[a-z-]+", example)), example
        for group in text.split("\n\n"):
            assert len(re.findall(r"^  -", group, re.M)) <= 10, command


def test_the_gauntlet_lists_no_flag_that_it_refuses(metersim):
    text = metersim("gauntlet", "--help").stdout
    for flag, value in [("--state", "s.json"), ("--clock", "real"), ("--at", "1s reboot")]:
        assert flag + " " not in text
        assert metersim("gauntlet", "dw8", flag, value, "--", "true").returncode == 2


def test_help_is_wrapped_but_for_its_examples(helps):
    for command, text in helps.items():
        assert max(map(len, text.split("\nExample")[0].splitlines())) <= 100, command


def test_the_manual_page_has_every_command_flag_and_example(helps):
    groff = subprocess.run(["groff", "-man", "-Tutf8", "-ww", "-P-cbou", "-rLL=300n"],
                           input=program.run("__man").stdout, capture_output=True, text=True)
    assert (groff.returncode, groff.stderr) == (0, "")
    first, *rest = re.split(r"^   metersim (.*)\n", groff.stdout, flags=re.M)
    names = [tuple(name.split()) for name in rest[::2]]
    sections = {(): first, **dict(zip(names, rest[1::2]))}
    assert sections.keys() == helps.keys()
    for command, text in helps.items():
        for shown in re.findall(r"^  (-(?!h,)\S+|metersim .*)", text, re.M):
            assert shown in sections[command], command


@pytest.mark.parametrize("line, offered", [
    ("se", ["serve"]),
    ("profile v", ["validate"]),
    ("ctl --control 8502 rel", ["reload"]),
    ("serve --rea", ["--real-line", "--ready-file"]),
    ("gauntlet --sta", ["--start"]),  # It knows --state only to refuse it.
    ("run --quiet ohr-", ["ohr-c800", "ohr-d23"]),
    ("gauntlet --readings r", ["rolling"]),
    ("profile import t.csv --order C", ["CDAB"]),
    ("check dw", ["dw8"]),
    ("check --via rt", ["rtu-tcp"]),
    ("decode --format ev", ["evcc"]),
    ("serve dw8 --fault bad_", ["bad_crc", "bad_length"]),
    ("serve dw8 --clock = fr", ["frozen"]),
    ("run dw8 --allow half", ["half_read", "half_write"]),
    ("gauntlet dw8 --require r", ["recovered"]),
    ("gauntlet dw8 --skip re", ["readings", "reboot"]),
    ("ctl fault re", ["reboot", "remove"]),
    ("serve dw8 --fault delay :", []),
    ("serve dw8 --fault delay : d", []),
    ("serve dw8 --fault delay : ms = d", []),
    ("gauntlet dw8 --require =", ["recovered"]),
    ("serve dw8 --journal ohr", []),
    ("run dw8 -- ./master --re", []),
])
def test_bash_completion(line, offered):
    script = """source "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2))
                _metersim "$2" "${COMP_WORDS[-1]#[:=]}" "${COMP_WORDS[-2]}"
                echo "${COMPREPLY[@]}" """
    command = ["bash", "-c", script, "bash", program.ROOT / "packaging/metersim.bash",
               program.METERSIM, *line.split()]
    assert sorted(subprocess.check_output(command, text=True).split()) == sorted(offered)
