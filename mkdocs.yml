site_name: asktell
site_description: A durable ask/tell optimizer for constrained, multi-objective, black-box engineering loops
use_directory_urls: false # so that the built site also opens from a folder
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/

theme:
  name: material
  font: false # it would be fetched from another site
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences # for blocks that have a file's name as their title
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            docstring_section_style: list
            show_bases: false
            show_if_no_docstring: true
            show_overloads: false
            show_attribute_values: false
            separate_signature: true
            merge_init_into_class: true
            inherited_members: true
            members_order: source
            filters: ["!^_"]

nav:
  - Start: index.md
  - Tutorials:
      - A Python simulator: tutorials/python.md
      - An outside solver: tutorials/solver.md
      - A lab with a spreadsheet: tutorials/lab.md
  - How to:
      - State the problem:
          - Variables, rules and formulas: problems.md
          - Pass/fail constraints: pass-fail.md
          - Old results: warm-start.md
          - Changing the problem: revising.md
      - Evaluate designs:
          - Your own simulator: own-simulator.md
          - An external program: command.md
          - Reading its outputs: command-outputs.md
          - An FMU: fmu.md
          - By hand: by-hand.md
          - The web page: web-page.md
          - Partial results: partial-results.md
      - Run a study:
          - Resuming: resuming.md
          - Steering the next designs: asking.md
          - Many workers: workers.md
          - A cluster: cluster.md
          - Windows: windows.md
          - PostgreSQL: postgresql.md
          - Choosing an algorithm: choosing.md
          - Comparing algorithms: compare.md
      - Decide:
          - Choosing a design: deciding.md
          - Noise and repeats: noise.md
          - The report and figures: report.md
      - Use a built-in simulator:
          - Water networks: water.md
          - Published water problems: water-problems.md
          - The lunar lander: lander.md
          - Product lines: product-lines.md
          - Test problems: test-problems.md
          - pymoo, Optuna and libEnsemble: bridges.md
  - Reference:
      - Glossary: glossary.md
      - Python: python.md
      - Command line: command-line.md
      - Commands and flags: commands.md
      - Study file: study-file.md
      - Built-in simulators: simulators.md
      - HTTP: http.md
      - HTTP routes: routes.md
      - Storage: storage.md
      - Architecture: architecture.md
      - Algorithms:
          - auto: algorithms/auto.md
          - The models of auto: algorithms/auto-models.md
          - C-TAEA: algorithms/ctaea.md
          - MOEA/D-ACDP: algorithms/moead-acdp.md
          - PPS-M2M: algorithms/pps-m2m.md
          - CIC-MOEA/D: algorithms/cic-moead.md
          - EADMM: algorithms/eadmm.md
          - Baselines: algorithms/baselines.md
  - Benchmarks:
      - Overview: benchmarks/index.md
      - Problems like your own: benchmarks/realistic.md
      - Small budgets: benchmarks/small-budgets.md
      - Large budgets: benchmarks/large-budgets.md
      - The papers' results: benchmarks/papers.md
      - Water networks: benchmarks/water.md
      - Applications: benchmarks/applications.md
      - Predictions: benchmarks/insight.md
      - Speed: benchmarks/speed.md
      - Workers: benchmarks/workers.md
