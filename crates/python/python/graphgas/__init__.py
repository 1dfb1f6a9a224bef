"""The statistical mechanics of networks: phases of an energy, null models and fits.

There is one function for each command of ``graphgas``, with its flags as keywords::

    graphgas.phases("-sum(k^2)/2", nodes=500, edges=125)
    graphgas.null(networkx.karate_club_graph(), measure=["triangles"]).to_pandas()
    graphgas.fit(graph, terms="edges + nodematch('club') + gwesp(0.5)")
"""

from . import _native
from ._commands import (
    anneal,
    compare,
    density,
    evolve,
    exact,
    fit,
    fitted,
    inspect,
    lifetime,
    merge,
    null,
    optimize,
    phases,
    report,
    resume,
    simulate,
    temper,
    theory,
    topologies,
)
from ._errors import (
    Error,
    GraphgasWarning,
    InputError,
    Interrupted,
    NoteWarning,
    StoppedError,
    TrustWarning,
)
from ._figure import Figure
from ._model import FitResult
from ._result import Result
from ._running import last_partial
from ._table import Table

__version__: str = _native.VERSION

__all__ = [
    "Error",
    "Figure",
    "FitResult",
    "GraphgasWarning",
    "InputError",
    "Interrupted",
    "NoteWarning",
    "Result",
    "StoppedError",
    "Table",
    "TrustWarning",
    "anneal",
    "compare",
    "density",
    "evolve",
    "exact",
    "fit",
    "fitted",
    "inspect",
    "last_partial",
    "lifetime",
    "merge",
    "null",
    "optimize",
    "phases",
    "report",
    "resume",
    "simulate",
    "temper",
    "theory",
    "topologies",
]
