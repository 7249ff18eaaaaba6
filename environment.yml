# conda env create -f environment.yml && conda activate structce && pip install --no-deps .
name: structce
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - fenics-dolfinx=0.11
  - petsc=*=*real*
  - petsc4py>=3.25
  - slepc4py
  - mpich
  - mpi4py>=4.0
  - c-compiler
  - h5py>=3.10
  - llvmlite>=0.43
  - matplotlib-base>=3.8
  - numba>=0.60
  - numpy>=1.26
  - pint>=0.24.4
  - pydantic>=2.12
  - python-gmsh>=4.12
  - rich>=13
  - scipy>=1.15
  - threadpoolctl>=3.2
  - pip
  # For the tests
  - hypothesis
  - jsonschema
  - meshio
  - pytest>=8
  - pytest-xdist
