"""The Python of the manual and of the notebook runs, and prints what the manual says."""

import doctest
import json
import re

import pytest


@pytest.mark.parametrize("page", ["README.md", "crates/python/README.md", "docs/python.md"])
def test_a_page_runs(repository, page):
    blocks = re.findall(r"```(python|pycon)\n(.*?)```", (repository / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    names = {}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        else:
            session = doctest.DocTestParser().get_doctest(code, names, page, page, 0)
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.DocTestRunner(optionflags=flags).run(session, clear_globs=False).failed == 0
            names |= session.globs


@pytest.mark.parametrize("notebook", ["tour", "analysis"])
def test_a_notebook_runs(repository, notebook):
    cells = json.loads((repository / f"docs/{notebook}.ipynb").read_text("utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["fitted"]["converged"].all()
