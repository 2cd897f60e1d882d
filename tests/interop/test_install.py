"""The packages, unpacked elsewhere, and the C++ API from a project of its own."""
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support import program

BUILD = Path(program.METERSIM).parent
EXAMPLE = program.ROOT / "examples" / "library"


def sh(*command, status=0, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout


def build_and_run_example(folder, *flags):
    sh("cmake", "-S", EXAMPLE, "-B", folder, *flags)
    sh("cmake", "--build", folder, "--parallel", os.cpu_count())
    assert sh(folder / "master_test").count("ok  ") == 9


def check_tree(prefix, tmp_path):
    metersim = prefix / "bin" / "metersim"
    assert sh(metersim, "check", cwd=tmp_path).splitlines()[-1].endswith(" 0 failed, 0 skipped")
    script = ("import os, serial; port = serial.Serial(os.environ['METERSIM_PTY'], parity='E');"
              "port.rts = True; print(os.environ['LD_PRELOAD'])")
    preload = sh(metersim, "run", "dw8", "--", "/usr/bin/python3", "-c", script, cwd=tmp_path)
    assert Path(preload.strip()).is_relative_to(prefix)
    sh(metersim, "profile", "validate", prefix / "share/metersim/profiles/ddsu666-export.json")
    assert (prefix / "share/metersim/profiles/profile.schema.json").is_file()
    assert r".B \-\-real\-line" in (prefix / "share/man/man1/metersim.1").read_text()
    assert (prefix / "share/bash-completion/completions/metersim").is_file()
    examples = prefix / "share/doc/metersim/examples"
    installed = {**os.environ, "METERSIM": str(metersim), "PYTHONDONTWRITEBYTECODE": "1"}
    sh("/usr/bin/python3", "-m", "pytest", "-p", "no:cacheprovider", examples / "pytest",
       env=installed)
    sh("node", "--test", examples / "node/read_meter.test.mjs", env=installed)
    # Nothing that is installed can lead back to the checkout, so it may as well be gone.
    for path in prefix.rglob("*"):
        assert not path.is_file() or f"{program.ROOT}/".encode() not in path.read_bytes(), path


def test_the_archive_works_wherever_it_is_unpacked(tmp_path):
    sh("cpack", "-G", "TGZ", "-B", tmp_path, cwd=BUILD)
    shutil.unpack_archive(next(tmp_path.glob("*.tar.gz")), tmp_path / "unpacked")
    prefix = next((tmp_path / "unpacked").iterdir()).rename(tmp_path / "moved")
    check_tree(prefix, tmp_path)
    build_and_run_example(tmp_path / "example", f"-DCMAKE_PREFIX_PATH={prefix}")


C_LIBRARY = re.compile(r"(libc|libm)\.so\.6|ld-linux.*")
NEW_NAMESPACES = ["unshare", "--map-root-user", "--mount"]


def test_the_archive_runs_in_a_root_that_has_only_the_c_library(tmp_path):
    sh("cpack", "-G", "TGZ", "-B", tmp_path, cwd=BUILD)
    root = tmp_path / "root"
    shutil.unpack_archive(next(tmp_path.glob("*.tar.gz")), root)
    prefix = next(root.iterdir()).rename(root / "opt")
    binaries = [prefix / "bin/metersim", *prefix.glob("lib*/**/libmetersim-uart.so")]
    assert len(binaries) == 2
    for library in map(Path, re.findall(r"(/\S+) \(0x", sh("ldd", *binaries))):
        assert C_LIBRARY.fullmatch(library.name)
        copy = root / library.relative_to("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, copy)
    if platform.libc_ver() == ("glibc", "2.36"):  # As in Debian 12, which docs/install.md names.
        used = re.findall(r"GLIBC_2\.(\d+)", sh("objdump", "--private-headers", *binaries))
        oldest = f"glibc 2.{max(map(int, used))} or later"
        assert oldest in (program.ROOT / "docs/install.md").read_text()
    if subprocess.run([*NEW_NAMESPACES, "true"]).returncode != 0:
        pytest.skip("this system lets no user make a mount namespace")

    for folder in ("dev", "proc", "tmp"):
        (root / folder).mkdir()
    enter = 'mount --rbind /dev dev && mount --rbind /proc proc && exec unshare --root=. "$@"'

    def inside(*arguments, status=0):
        return sh(*NEW_NAMESPACES, "sh", "-c", enter + " 2>&1", "sh", "/opt/bin/metersim",
                  *arguments, status=status, cwd=root, env={"PATH": os.environ["PATH"]})

    assert " 0 failed" in inside("check", "dw8", "--via", "all").splitlines()[-1]
    example = "/opt/share/doc/metersim/examples/field-bug/field.log"
    assert "Likely cause" in inside("decode", example)
    # The only master in this root is metersim itself. Without the preload, a pty drops its parity.
    (root / "tmp/log").write_text("TX 01 03 01 00 00 02 C5 F7\nRX 01 03 04 00 00 5A 64 C1 78\n")
    master = ["/opt/bin/metersim", "replay", "/tmp/log", "--target", "{pty}", "--line", "9600-8E1"]
    report = inside("run", "ohr-d23", "--set", "voltage_a=231.4", "--", *master)
    assert "1 passed" in report and "the master uses 9600-8E1" in report
    # This root has no converters either, so each kind of reader must say which file needs one.
    (root / "tmp/wide").write_text("address,name\n1,voltage\n", encoding="utf-16")
    for reader in (["decode"], ["profile", "import"], ["profile", "validate"]):
        refusal = inside(*reader, "/tmp/wide", status=2)
        assert '/tmp/wide: the encoding "UTF-16LE" is unknown here' in refusal


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="skipped: not a Debian system")
def test_the_deb_names_its_libraries(tmp_path):
    sh("cpack", "-G", "DEB", "-B", tmp_path, cwd=BUILD)
    package = next(tmp_path.glob("*.deb"))
    depends = sh("dpkg-deb", "--field", package, "Depends")
    # The C++ runtime is for libmetersim.so.
    assert set(re.findall(r"(lib\S+) ", depends)) == {"libc6", "libgcc-s1", "libstdc++6"}
    sh("dpkg-deb", "--extract", package, tmp_path / "root")
    check_tree(tmp_path / "root" / "usr", tmp_path)


def test_fetch_content_from_a_git_url(tmp_path):
    source = tmp_path / "source"
    for name in ("api", "cmake", "preload", "profiles", "sim"):
        shutil.copytree(program.ROOT / name, source / name)
    shutil.copy(program.ROOT / "CMakeLists.txt", source)
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.com")
    sh(*git, "init")
    sh(*git, "add", ".")
    sh(*git, "commit", "--no-gpg-sign", "--message", "The working tree")
    build_and_run_example(tmp_path / "example", f"-DMETERSIM_GIT=file://{source}")
