"""The binding against the header."""
import ctypes
import re
import subprocess
import sys

from conftest import ROOT
from thsmooth import _library

HEADER = (ROOT / "include/thsmooth/thsmooth.h").read_text()


def test_every_function_is_bound():
    assert set(re.findall(r"THS_API [^(]*\bths_(\w+)\(", HEADER)) == set(_library._SIGNATURES)


def test_the_structs_have_the_compilers_layout(tmp_path):
    claims = []
    for name in re.findall(r"typedef struct ths_(\w+) {", HEADER):
        struct = getattr(_library, name.title().replace("_", ""))
        claims.append(f"sizeof(ths_{name}) == {ctypes.sizeof(struct)}")
        claims += [f"offsetof(ths_{name}, {field.rstrip('_')}) == {getattr(struct, field).offset}"
                   for field, _ in struct._fields_]
    claims += [f"THS_CHOICE_{kind.upper()} == {number}" for number, kind in enumerate(_library.CHOICES)]
    source = tmp_path / "layout.c"
    source.write_text(HEADER + "".join(f'_Static_assert({claim}, "{claim}");\n' for claim in claims))
    subprocess.run(["cc", "-fsyntax-only", source], check=True)


def test_the_typed_keywords_are_those_of_the_librarys_table():
    written = subprocess.check_output([sys.executable, "-B", ROOT / "scripts/keywords.py"], text=True)
    assert written == (ROOT / "python/thsmooth/_keywords.py").read_text(), "run scripts/keywords.py"


def test_the_benchmarks_import_what_the_package_has():
    scripts = "".join(path.read_text() for path in (ROOT / "tests/bench").glob("*.py"))
    imports = re.findall(r"^from thsmooth.* import .*", scripts, re.MULTILINE)
    assert imports
    exec("\n".join(imports), {})
