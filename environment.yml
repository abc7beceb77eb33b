# conda env create -f environment.yml, from this folder. It includes Jupyter and Quarto.
name: cspnma
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - quarto>=1.9.17
  - pip
  - pip:
      - altair>=5.5
      - charset-normalizer>=3.3
      - filelock>=3.16
      - ipykernel>=6.29
      - nbformat>=5.10
      - numpy>=1.26
      - pandas>=2.2.2
      - papermill>=2.6
      - pillow>=10
      - platformdirs>=4.2
      - pooch>=1.8
      - pydantic>=2.7
      - pypandoc-binary>=1.17
      - python-calamine>=0.4
      - pyyaml>=6.0.1
      - rich>=13.8
      - scipy>=1.12
      - typer>=0.16
      - typst>=0.15
      - vl-convert-python>=1.8
      - xlsxwriter>=3.1
      - jupyter>=1.1
      - .
