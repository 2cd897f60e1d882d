"""Checks the architecture's rules on the C++ files named, as paths from the root."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# A folder may include itself and the folders of the rows above it.
LAYERS = [
    ["preload"],
    ["sim/base"],
    ["sim/wire"],
    ["sim/profile"],
    ["sim/meter"],
    ["sim/fault", "sim/bus"],
    ["sim/session"],
    ["sim/explain", "sim/bench", "sim/link"],
    ["sim/control"],
    ["harness", "api"],
    ["cli"],
    ["tests", "examples"],
]
RANK = {folder: rank for rank, row in enumerate(LAYERS) for folder in row}
# A link knows sessions, and nothing of the meters behind them.
HIDDEN = {"sim/link": {"sim/profile", "sim/meter", "sim/fault", "sim/bus"}}
SLOW_TO_COMPILE = ("boost/asio", "boost/beast", "nlohmann/", "CLI/")
FORMAT_HEADER = "sim/base/format.hpp"

INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*([<"])([^>"]+)', re.MULTILINE)
TOKEN = re.compile(r"""
    (?P<comment> //[^\n]* | /\*.*?\*/ )
  | (?P<string> R"(?P<tag>\w*)\(.*?\)(?P=tag)" | "(?:\\.|[^"\\\n])*" )
  | '(?:\\.|[^'\\\n])' | \w+ | ;
""", re.VERBOSE | re.DOTALL)
HELP_CALLS = {"subcommand", "option", "flag", "footer"}

Finding = tuple[int, str]  # An offset in the file, and what is wrong there.


def layer_of(path: str) -> str | None:
    return next((folder for folder in RANK if path.startswith(folder + "/")), None)


def may_include(layer: str, other: str) -> bool:
    return other == layer or (RANK[other] < RANK[layer] and other not in HIDDEN.get(layer, ()))


def check_includes(path: str, layer: str, text: str) -> Iterator[Finding]:
    for include in INCLUDE.finditer(text):
        bracket, name = include.groups()
        other = layer_of(name)
        if name.startswith(SLOW_TO_COMPILE):
            if not path.endswith(".cpp"):
                yield include.start(), f"{name} is slow to compile; keep it out of headers"
        elif name == "fmt/core.h" and path != FORMAT_HEADER:
            yield include.start(), f"a newer fmt has no fmt::format there; include {FORMAT_HEADER}"
        elif ".." in name or (other is None and bracket == '"'):
            yield include.start(), f"write {name} as a path from the root"
        elif other is not None and not may_include(layer, other):
            yield include.start(), f"{layer} may not include {other}"


def meter_names() -> re.Pattern[str]:
    """Matches a built-in profile's name in any spelling: acme-1, acme_1, Acme1."""
    names = [file.stem for file in (ROOT / "profiles").glob("*.json") if "." not in file.stem]
    spellings = (re.escape(name).replace(r"\-", "[-_ ]?") for name in names)
    return re.compile("|".join(spellings), re.IGNORECASE)


def check_names(layer: str, text: str, names: re.Pattern[str]) -> Iterator[Finding]:
    """Comments may name a meter. So may cli's help, and its examples of a command line."""
    in_help = False
    for token in TOKEN.finditer(text):
        in_help = token[0] in HELP_CALLS or (in_help and token[0] != ";")
        is_example = layer == "cli" and token["string"] and (in_help or "metersim " in token[0])
        if not token["comment"] and not is_example and (name := names.search(token[0])):
            yield token.start(), f"{name[0]} is a meter's name; make its quirk a profile feature"


def check(path: str, text: str, names: re.Pattern[str]) -> Iterator[Finding]:
    layer = layer_of(path)
    if layer is None:
        yield 0, "this folder is in no layer; see LAYERS in scripts/structure.py"
        return
    yield from check_includes(path, layer, text)
    if RANK[layer] < RANK["tests"]:
        yield from check_names(layer, text, names)


def main(paths: list[str]) -> int:
    names = meter_names()
    status = 0
    for path in paths:
        text = Path(path).read_text(encoding="utf-8")
        for offset, problem in check(path, text, names):
            line = text.count("\n", 0, offset) + 1
            print(f"{path}:{line}: {problem}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
