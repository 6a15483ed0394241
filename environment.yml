# For conda and Binder. A test keeps it in step with pyproject.toml.
name: tslab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - beautifulsoup4>=4.12
  - contourpy>=1.2
  - fonttools>=4.50
  - ipywidgets>=7.7.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - nbclient>=0.10
  - nbconvert>=7.16.5
  - nbformat>=5.10
  - numpy>=2.0
  - pandas>=2.2
  - pillow>=10.1
  - pygments>=2.17
  - python-calamine>=0.4
  - scipy>=1.13
  - sympy>=1.13
  - tqdm>=4.66
  - xlsxwriter>=3.2.1
  - pip
  - pip:
      - jupyter-client>=7.4.4
      - latex2mathml>=3.78
      - ziamath>=0.12
      - -e .
