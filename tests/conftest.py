import os

import pytest
import sympy as sp
from hypothesis import HealthCheck, Phase, settings

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long",
    settings.get_profile("seeded"),
    derandomize=False,
    max_examples=250,
    deadline=30_000,
    phases=[Phase.generate],
)
settings.load_profile("seeded")


@pytest.fixture
def Ga():
    """Importing galgebra replaces print and SymPy's printing, which other tests rely on."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("builtins.print", print)
        for cls in (sp.Basic, sp.Matrix):
            for name in ("__repr__", "__str__"):
                patch.setattr(cls, name, getattr(cls, name))
        from galgebra.ga import Ga

        yield Ga
