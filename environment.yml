# For conda and Binder. A test keeps it in step with pyproject.toml.
name: tslab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - contourpy>=1.2
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - numpy>=2.0
  - pandas>=2.2
  - pillow>=10.1
  - python-calamine>=0.4
  - scipy>=1.13
  - sympy>=1.13
  - tqdm>=4.66
  - xlsxwriter>=3.2
  - pip
  - pip:
      - -e .
