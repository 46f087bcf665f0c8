import subprocess
import sys
from pathlib import Path

import boilerflow as bf


def test_parts_of_numpy_that_no_plant_needs_load_on_first_use():
    code = """
import sys
import boilerflow as bf
bf.solve, bf.Flowsheet
assert "numpy.f2py.crackfortran" not in sys.modules
assert not any(type(each).__module__ == "boilerflow.imports" for each in sys.meta_path)
import numpy as np
import numpy.f2py
from numpy.testing import assert_allclose
assert assert_allclose is np.testing.assert_allclose and not hasattr(np.testing, "nothing")
assert "get_include" in dir(np.f2py)
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(bf.__file__).parents[1])
