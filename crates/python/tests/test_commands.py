"""The functions against the command."""

import json
import math
import runpy
import subprocess
import sys
from pathlib import Path

import graphgas
import numpy
import pytest

KARATE = "data/karate.edges"
SMALL = {"energy": "-smax", "nodes": 30, "edges": 8}
SHORT = SMALL | {"steps": 2e4, "seed": 1}
SMALL_FLAGS = "--energy -smax -N 30 -M 8"
SHORT_FLAGS = f"{SMALL_FLAGS} --steps 2e4 --seed 1"


@pytest.mark.parametrize(
    ("keywords", "line"),
    [
        (SHORT | {"temperature": [1, math.inf]}, f"simulate {SHORT_FLAGS} -T 1,inf"),
        (SHORT | {"temperature": numpy.array([0.5, 1.0]), "threads": 1}, f"temper {SHORT_FLAGS} -T 0.5,1"),
        (SHORT | {"temperature": "2:1:3", "and_back": True}, f"anneal {SHORT_FLAGS} -T 2:1:3 --and-back"),
        (SMALL | {"temperature": 1, "seed": 1}, f"density {SMALL_FLAGS} -T 1 --seed 1"),
        (SMALL | {"seed": 1}, f"phases {SMALL_FLAGS} --seed 1"),
        (SMALL | {"temperature": 1, "profile": "phi-s"}, f"exact {SMALL_FLAGS} -T 1 --profile phi-s"),
        (
            {"grow_to": [1e2, 1e3], "kernel": "k*u", "degrees": True, "seed": 1},
            "evolve --grow-to 100,1000 --kernel k*u --degrees --seed 1",
        ),
        (
            SMALL | {"temperature": 1, "until": "kmax>=4", "precision": 0.1, "seed": 1},
            f"lifetime {SMALL_FLAGS} -T 1 --until kmax>=4 --precision 0.1 --seed 1",
        ),
        (
            {"energy": "-edges+inf*squares", "nodes": 12, "target": -21, "symmetry": 3, "seed": 1},
            "optimize --energy -edges+inf*squares -N 12 --target -21 --symmetry 3 --seed 1",
        ),
        ({"nodes": 60, "edges": 6}, "topologies -N 60 -M 6"),
        ({"energy": "-smax", "mean_degree": 0.5}, "theory --energy -smax --mean-degree 0.5"),
        ({"network": Path(KARATE), "measure": "-triangles"}, f"inspect {KARATE} --measure=-triangles"),
        (
            {"network": KARATE, "measure": ["triangles", "squares"], "keep": "edges", "seed": 1},
            f"null {KARATE} --measure triangles --measure squares --keep edges --seed 1",
        ),
        (
            {"network": KARATE, "terms": "gwesp(0.5)", "keep": ["edges"], "seed": 1},
            f"fit {KARATE} --terms gwesp(0.5) --keep edges --seed 1",
        ),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_a_function_gives_the_numbers_of_its_command(command, keywords, line):
    result = getattr(graphgas, line.split()[0])(**keywords)
    printed = json.loads(command(f"{line} --format json").stdout.replace('"inf"', "Infinity"))
    assert result.to_records() == (printed if isinstance(printed, list) else [printed])
    assert len(result) == len(result.to_pandas()) > 0


def test_folders_pass_between_the_two_faces(command):
    whole = graphgas.simulate(**SHORT, temperature=1, out="ours")
    assert command("resume ours").stdout == f"{whole}\n"
    graphgas.simulate(**SHORT, temperature=1, shard="0/2", out="part-0")
    assert command(f"simulate {SHORT_FLAGS} -T 1 --shard 1/2 --out part-1").returncode == 0
    assert graphgas.merge(["part-0", Path("part-1")], out="merged").to_records() == whole.to_records()
    assert graphgas.resume("merged").to_records() == whole.to_records()
    Path("ours/report.html").unlink()
    graphgas.report("ours")
    assert Path("ours/report.html").read_text(encoding="utf-8") == whole.report


def test_a_result_has_arrays_tables_and_a_report():
    result = graphgas.exact("-sum(k^2)/2", nodes=48, edges=12, temperature=[4, 5], measure="triangles<2")
    assert result["energy"][0] == pytest.approx(-18.928285, abs=1e-6)
    assert list(result.to_numpy()) == result.columns == list(result.to_pandas())
    assert result.tables["results"].to_records() == result.to_records()
    assert "&lt;svg" in result._repr_html_() and "triangles<" not in result._repr_html_() + result.report
    with pytest.raises(KeyError, match="temperature"):
        result["T"]


def test_counts_keep_all_their_digits():
    classes = graphgas.topologies(nodes=10_000, edges=5).to_pandas()
    assert sum(classes["count"]) == math.comb(math.comb(10_000, 2), 5)


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [({"energy": "-smx"}, "--energy -smx -N 9"), ({"nodes": -9}, "--energy -smax -N -9")],
)
def test_bad_input_raises_the_message_of_the_command(command, keywords, flags):
    with pytest.raises(graphgas.InputError) as caught:
        graphgas.simulate(**({"energy": "-smax", "nodes": 9, "edges": 3, "temperature": 1} | keywords))
    message = command(f"simulate {flags} -M 3 -T 1").stderr.replace("'--nodes <N>'", "`nodes`")
    assert message.startswith(f"error: {caught.value}\n")


def test_wrong_keywords_are_refused():
    with pytest.raises(TypeError, match="simulate.*temperature"):
        graphgas.simulate("-smax")
    with pytest.raises(graphgas.InputError, match="True or False"):
        graphgas.null(KARATE, tail="no")


def test_notes_and_doubts_are_warnings_at_the_line_of_the_call():
    with pytest.warns(graphgas.GraphgasWarning) as caught:
        result = graphgas.simulate(**SMALL, temperature=1, steps=200)
    kinds = {warning.category: str(warning.message) for warning in caught}
    assert "not converged" in kinds[graphgas.TrustWarning] and graphgas.NoteWarning in kinds
    assert {warning.filename for warning in caught} == {__file__}
    assert result.notes == [str(warning.message) for warning in caught]


def test_the_command_knows_its_version(command):
    assert command("--version").stdout == f"graphgas {graphgas.__version__}\n"
    assert command("simulate").returncode == 2


def test_the_other_libraries_are_optional():
    script = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "networkx", "igraph", "scipy"]))
import graphgas
print(graphgas.inspect([("a", "b"), ("b", "c")])["k_max"][0])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2\n"


def test_the_stubs_are_up_to_date(repository):
    stubs = runpy.run_path(repository / "crates/python/write_stubs.py")["stubs"]()
    assert Path(graphgas.__file__).with_name("_commands.pyi").read_text(encoding="utf-8") == stubs


def test_a_diagram_takes_dicts_and_gives_the_figure_of_its_report(command):
    result = graphgas.phases("-J*smax^a", nodes=40, edges=10, set={"J": 1.5}, across={"a": [2, 3]}, seed=1)
    line = "phases --energy -J*smax^a -N 40 -M 10 --set J=1.5 --across a=2,3 --seed 1 --format json"
    assert result.to_records() == json.loads(command(line).stdout)
    assert result.figure.svg in result.report
    result.figure.save("diagram.svg")
    assert Path("diagram.svg").read_text(encoding="utf-8") == result.figure.svg
    with pytest.raises(FileExistsError):
        result.figure.save("diagram.svg")
