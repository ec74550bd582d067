"""Runs each checker once over `typings/`: exactly the marked lines must be flagged.

`# flagged` marks a line that every checker reports, and `# flagged by the plugin and ty` one that only those do.
"""

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest

import wherein.typing
from tests.engines import is_full_run
from tests.language_server import LanguageServer
from tests.selection import ROOT

pytestmark = pytest.mark.xdist_group("typings")

TYPINGS = ROOT / "typings"
KINDS = ["attrs", "dataclass", "msgspec", "pydantic", "sqlmodel", "typed_dict"]
FOR_EVERY_KIND = ["mistakes", "model_mistakes", "layout_mistakes", "valid_typed"]
COMMANDS = {
    "mypy": ["mypy", "--config-file", "mypy.ini"],
    "plugin": ["mypy", "--config-file", "plugin.ini"],
    "pyright": ["basedpyright", "--outputjson", "--pythonpath", sys.executable],
    "ty": ["ty", "check", "--python", sys.executable, "--output-format", "concise"],
    "pyrefly": ["pyrefly", "check", "--python-interpreter-path", sys.executable, "--output-format", "min-text"],
}
ERROR = re.compile(r"^(?:ERROR (\S+?):(\d+):|(\S+?):(\d+):(?:\d+:)? error)", re.MULTILINE)
MARK = re.compile(r"  # flagged(?: by (.+))?( \(by ty if generated\))?$", re.MULTILINE)
# The caches outlive the run, since reading the clients' packages is most of the work.
# With no plugin, the cache that `mypy --strict src` leaves has most of them.
MYPY_SETTINGS = f"[mypy]\nstrict = True\ncache_dir = {ROOT}/.mypy_cache/{{name}}\n{{plugins}}\n"
SETTINGS = {
    "mypy.ini": MYPY_SETTINGS.format(name="", plugins=""),
    "plugin.ini": MYPY_SETTINGS.format(name="plugin", plugins="plugins = pydantic.mypy, wherein.mypy"),
    "pyrightconfig.json": '{"typeCheckingMode": "standard"}',
    "ty.toml": "",
    "pyrefly.toml": 'search-path = ["."]\n',
}


def run(folder, *command):
    done = subprocess.run([sys.executable, "-m", *command], cwd=folder, capture_output=True, text=True, timeout=900)
    assert done.returncode in (0, 1), done.stdout + done.stderr
    return done.stdout


def error_lines(output):
    """The flagged lines of each file, from any checker's output."""
    if output.lstrip().startswith("{"):
        errors = [problem for problem in json.loads(output)["generalDiagnostics"] if problem["severity"] == "error"]
        places = [(error["file"], error["range"]["start"]["line"] + 1) for error in errors]
    else:
        places = [filter(None, groups) for groups in ERROR.findall(output)]
    found = defaultdict(set)
    for file, line in places:
        found[Path(file).stem].add(int(line))
    return dict(found)


def marked_lines(path, checker):
    def is_marked(line):
        mark = MARK.search(line)
        if mark and mark[2] and checker == "ty":
            return path.name.startswith("generated")
        return mark and (not mark[1] or checker in re.findall(r"\w+", mark[1]))

    return {number for number, line in enumerate(path.read_text().splitlines(), 1) if is_marked(line)}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """`typings/`, with each file on models copied for every kind, as `generated_…` and as `plugin_…`."""
    folder = shutil.copytree(TYPINGS, tmp_path_factory.mktemp("typings"), dirs_exist_ok=True)
    for name, text in SETTINGS.items():
        (folder / name).write_text(text)
    run(folder, "wherein.generate", *[f"models.as_{kind}" for kind in ["payload", *KINDS]], "-o", "models/fields.py")
    for name in FOR_EVERY_KIND:
        for kind in ["payload", *KINDS]:
            source = (folder / f"{name}.py").read_text().replace("as_payload", f"as_{kind}")
            generated = re.sub(
                r"(from wherein import .*), fields(.*)", r"\1\2; from models.fields import fields", source
            )
            (folder / f"generated_{name}_{kind}.py").write_text(generated)
            if kind != "payload":
                (folder / f"plugin_{name}_{kind}.py").write_text(source)
    awkward = (folder / "awkward_filters.py").read_text()
    (folder / "plugin_awkward_filters.py").write_text(awkward.replace("models.awkward_fields", "wherein"))
    for name in ("model_mistakes", "layout_mistakes"):  # A Payload's own fields do not know their model.
        (folder / f"{name}.py").unlink()
    if not is_full_run():
        (folder / "valid_full_clients.py").unlink()
    return folder


def files_for(checker, project):
    """Without the plugin, `plugin_…` has untyped fields, so only its valid programs are checked."""
    paths = [*project.glob("*.py"), *project.glob("models/*fields.py")]
    # The clients are slow to check, so mypy reads them only once.
    left_out = r".*clients" if checker == "plugin" else r"plugin_(?!valid)"
    return sorted(path for path in paths if not re.match(left_out, path.name))


@cache
def output_of(checker, project):
    return run(project, *COMMANDS[checker], *[path.relative_to(project) for path in files_for(checker, project)])


@pytest.mark.parametrize("checker", COMMANDS)
def test_exactly_the_marked_lines_are_flagged(project, checker):
    found, wrong = error_lines(output_of(checker, project)), []
    for path in files_for(checker, project):
        lines = path.read_text().splitlines()
        unexpected = found.pop(path.stem, set()) ^ marked_lines(path, checker)
        wrong += [f"{path.name}:{number}: {lines[number - 1].strip()}" for number in sorted(unexpected)]
    assert not wrong, "\n".join(wrong)
    assert not found


def test_the_reference_shows_what_was_measured(project):
    def row(name, for_the_plugin):
        caught = [
            len(error_lines(output_of(checker, project))[for_the_plugin if checker == "plugin" else name])
            for checker in COMMANDS
        ]
        return [str(count) for count in (len(MARK.findall((project / f"{name}.py").read_text())), *caught)]

    measured = [row(f"generated_{name}_pydantic", f"plugin_{name}_pydantic") for name in FOR_EVERY_KIND[:3]]
    page = (ROOT / "docs" / "reference" / "type-checkers.md").read_text("utf-8")
    shown = [re.findall(r"\d+", cells) for cells in re.findall(r"(?:\| \d+ )+\|$", page, re.MULTILINE)]
    assert shown == [*measured, row("mistakes", "mistakes")]


def test_the_plugins_errors_say_what_to_write(project):
    output = output_of("plugin", project)
    assert '"Meta" has no field "agee". Did you mean \'age\'?' in output
    assert '"Pdf | Mail" has no field "pagse". Did you mean \'pages\'?' in output
    for marker in ("ComparedWithWrongType_FieldHolds[int]", "InsteadOfAnd_UseAmpersand", "InsteadOfOr_UsePipe"):
        assert marker in output


def test_the_contract_holds_the_eighteen_mistakes():
    eighteen = (TYPINGS / "mistakes.py").read_text().split("def the_eighteen")[1].split("def further")[0]
    assert (eighteen.count("# flagged"), eighteen.count("# flagged by the plugin")) == (18, 3)


@pytest.mark.parametrize("name", ["generated_valid_typed_msgspec", "generated_valid_typed_payload", "awkward_filters"])
def test_the_valid_filters_also_run(project, name):
    done = subprocess.run([sys.executable, f"{name}.py"], cwd=project, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_committed_module_is_current_and_imports_only_public_names():
    command = [sys.executable, "-m", "wherein.generate", "models.awkward", "-o", "models/awkward_fields.py", "--check"]
    assert subprocess.run(command, cwd=TYPINGS).returncode == 0
    text = (TYPINGS / "models" / "awkward_fields.py").read_text()
    assert re.findall(r"(?:import|from) (wherein\S*)", text) == ["wherein.typing", "wherein"]
    assert set(re.findall(r"_wherein\.(\w+)", text)) <= set(wherein.typing.__all__)


def test_a_generated_module_passes_ruff(project):
    for command in (["check", "--select", "ALL"], ["check", "--select", "F,B", "--ignore-noqa"], ["format", "--check"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--isolated", "--no-cache", "models/fields.py"]
        assert subprocess.run(ruff, cwd=project).returncode == 0


def test_an_editor_completes_and_describes_fields(project):
    start = "from models.awkward import Folder\nfrom models.awkward_fields import fields\nF = fields(Folder)\n"
    names = {"date", "str", "any", "typing", "state", "parent", "children", "owners"}
    with LanguageServer(["ty", "server"], project) as editor:
        assert editor.completions(start + "F.") == names
        assert editor.completions(start + "F.children.any(lambda child: child.", ")") == names
        assert editor.completions(start + "F.parent.date.") == {"between", "during", "in_", "not_in"}
        assert "Whether it takes new files." in editor.hover(start + "F.sta", "te")


MODELS = {
    "dataclass": ("from dataclasses import dataclass", "@dataclass\nclass {}({}):", ""),
    "typed_dict": ("from typing import TypedDict", "class {}({}):", "TypedDict"),
    "pydantic": ("from pydantic import BaseModel", "class {}({}):", "BaseModel"),
}
QUERY = """
from docs_{kind} import Doc
from wherein import Filter, fields

def adults() -> Filter:
    return fields(Doc).meta.age >= 18

ADULTS: Filter = fields(Doc).meta.age >= 18
"""


@pytest.mark.parametrize("checker", ["mypy", "dmypy"])
def test_an_edit_to_a_model_is_seen_by_the_next_run(tmp_path, checker):
    def write(module, name, body, parent=None, needs=""):
        for kind, (imports, header, base) in MODELS.items():
            source = f"{imports}\n{needs.format(kind=kind)}\n{header.format(name, parent or base)}\n    {body}\n"
            (tmp_path / f"{module}_{kind}.py").write_text(source)

    def flagged_after(body):
        # Each body has its own length, since a checker takes a file of the same size and second as unchanged.
        write("people", "Person", body)
        return error_lines(run(tmp_path, *command))

    (tmp_path / "mypy.ini").write_text(MYPY_SETTINGS.format(name="edits", plugins="plugins = wherein.mypy"))
    write("metas", "Meta", "name: str", "Person", "from people_{kind} import Person")
    write("docs", "Doc", "meta: Meta", needs="from metas_{kind} import Meta")
    for kind in MODELS:
        (tmp_path / f"query_{kind}.py").write_text(QUERY.format(kind=kind))
    command = ["mypy", "."] if checker == "mypy" else ["mypy.dmypy", "run", "--", "."]
    both_uses = {f"query_{kind}": {6, 8} for kind in MODELS}
    try:
        assert flagged_after("age: int") == {}
        assert flagged_after("age: bytes | None\n    size: int") == {}
        assert flagged_after("age: list[str]") == both_uses
        assert flagged_after("age: float") == {}
        assert flagged_after("years_old: int | None") == both_uses
        assert flagged_after("age: int | None") == {}
    finally:
        if checker == "dmypy":
            run(tmp_path, "mypy.dmypy", "stop")
