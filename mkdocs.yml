# pip install -e ".[docs]" && mkdocs build --strict
site_name: contaminatedmixt
site_description: Clustering that also finds the outliers
use_directory_urls: false # so that the pages open from a disk

theme:
  name: material
  font: false # web fonts would come from another host
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [theme/extra.css]
hooks: [docs/theme/hooks.py]
watch: [contaminatedmixt, cli, vignettes]
exclude_docs: |
  __pycache__/
  /conftest.py
  /theme/*.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - attr_list
  - mkdocs-click
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/theme/docstrings.py]
            filters: ["!^_"]
            heading_level: 3
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - First steps: index.md
  - Your questions:
      - groups.md
      - believe.md
      - evidence.md
      - outliers.md
      - report.md
      - prediction.md
      - methods.md
  - Your data:
      - files.md
      - data.md
      - wide.md
      - categories.md
      - large.md
  - Coming from R:
      - ContaminatedMixt and its rivals: from-r.md
      - mclust, tidyLPA or poLCA: from-mclust.md
  - Vignettes:
      - vignettes/untidy_table.md
      - vignettes/first_steps.md
      - vignettes/labels.md
      - vignettes/crabs.md
      - vignettes/directions.md
      - vignettes/spectra.md
      - vignettes/survey.md
      - vignettes/paper.md
      - vignettes/messy_data.md
  - Reference:
      - results.md
      - command-line.md
      - method.md
      - api.md
      - model-file.md
      - datasets.md
      - credits.md
  - For contributors:
      - architecture.md
      - contributing.md
