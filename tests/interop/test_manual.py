"""The README and the guides work as shown, and the manual's links lead somewhere."""
import re
import tarfile
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest

from support.manual import Reader, blocks_of, matches
from support.program import METERSIM, ROOT

PAGES = ["README.md", "CONTRIBUTING.md", *sorted(f"docs/{p.name}" for p in ROOT.glob("docs/*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.fixture
def reader(tmp_path, socat_pair):
    """The pages' two USB adapters are the ends of a socat pair."""
    with Reader(tmp_path, dict(zip(["/dev/ttyUSB0", "/dev/ttyUSB1"], socat_pair))) as person:
        yield person


@pytest.mark.parametrize("page", ["README.md", "docs/develop.md"])
def test_page(reader, page):
    reader.follow(text_of(page))


def test_field_bug_guide(socat_pair, serve, reader):
    serve("ohr-d23", "--serial", socat_pair[1])  # The real meter that the guide records.
    reader.follow(text_of("docs/field-bug.md"))


def test_ci_guide_and_its_jobs(reader):
    page = text_of("docs/ci.md")
    reader.follow(page)

    github, gitlab = blocks_of(page, "yaml")
    script = re.findall(r"\S.*", re.search(r"run: \|\n((?: {10}.*\n)+)", github)[1])
    assert re.findall(r"- (.*)", re.search(r" script:\n((?: +- .*\n)+)", gitlab)[1]) == script

    # The job starts with only the sources and an archive, whose program is a link to ours.
    reports = [reader.cwd / "run.xml", reader.cwd / "gauntlet.xml"]
    for made in (*reports, reader.cwd / "read-voltages", reader.programs / "metersim"):
        made.unlink()
    (reader.cwd / "tools").mkdir()
    with tarfile.open(reader.cwd / "tools/metersim-0.0.0-linux-x86_64.tar.gz", "w:gz") as archive:
        program = tarfile.TarInfo("metersim-0.0.0-linux-x86_64/bin/metersim")
        program.type, program.linkname = tarfile.SYMTYPE, METERSIM
        archive.addfile(program)
    output = reader.run("\n".join(["set -e", *script]))
    assert reader.status == 0, output
    for report in reports:
        assert ElementTree.parse(report).getroot().get("failures") == "0"
        assert all(job.count(report.name) == 2 for job in (github, gitlab))  # Written, published.


@pytest.mark.parametrize("shown, expected", [
    (["a 230", "b 231"], True), (["...", "b 231"], True), (["a 230", "...", "b 231", "..."], True),
    (["a 230", "b 232"], False), (["a 230"], False), (["b 231"], False), ([], False),
    (["...", "b 231", "...", "a 230", "..."], False), (["...", "b 23", "..."], False)])
def test_only_a_line_of_dots_leaves_output_out(shown, expected):
    assert matches(shown, "a 230\nb 231\n") == expected


@pytest.mark.parametrize("block", [
    "$ echo 1\n2\n", "$ false\n", "$ echo a; exit 3\na\n$ echo $?\n0\n", "$ ls /dev/ttyS0\n...\n"])
def test_a_wrong_page_fails(reader, block):
    with pytest.raises(AssertionError):
        reader.follow(f"```console\n{block}```\n")


def prose_of(path):
    return re.sub(r"^ *```.*?^ *```$", "", path.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors_of(path):
    """As GitHub makes them from the headings."""
    anchors = []
    for heading in re.findall(r"^#+ +(.*)", prose_of(path), re.M):
        words = re.sub(r"\]\([^)]*\)", "", heading)
        anchor = first = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
        repeats = 0
        while anchor in anchors:
            repeats += 1
            anchor = f"{first}-{repeats}"
        anchors.append(anchor)
    return anchors


def resolves(page, link):
    name, _, anchor = unquote(link).partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    without_code = re.sub(r"`[^`\n]*`", "", prose_of(ROOT / page))
    links = re.findall(r"\]\((?![a-z]+:)([^)\s]+)\)", without_code)
    assert [link for link in links if not resolves(ROOT / page, link)] == []
