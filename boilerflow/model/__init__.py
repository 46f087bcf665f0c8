"""Flowsheets, blocks, ports and results, on Pyomo."""

from boilerflow.imports import importing_libraries

with importing_libraries():
    from boilerflow.model import symbols as symbols  # teaches `maths` and kernels about Pyomo
