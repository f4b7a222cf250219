site_name: asktell
site_description: A durable ask/tell optimizer for constrained, multi-objective, black-box engineering loops
theme: readthedocs
use_directory_urls: false # so that the built site also opens from a folder
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - A first study: index.md
  - Stating a problem: problems.md
  - Evaluating:
      - Your own simulator: own-simulator.md
      - An external program: command.md
      - Reading its outputs: command-outputs.md
      - An FMU: fmu.md
      - By hand: by-hand.md
      - Pass/fail constraints: pass-fail.md
  - Running:
      - Resuming: resuming.md
      - Steering the next designs: asking.md
      - Partial results: partial-results.md
      - Changing the problem: revising.md
      - Old results: warm-start.md
      - Many workers: workers.md
      - A cluster: cluster.md
      - PostgreSQL: postgresql.md
      - The web page: web-page.md
  - Deciding:
      - Choosing a design: deciding.md
      - Noise and repeats: noise.md
      - The report and figures: report.md
  - Algorithms:
      - Choosing one: choosing.md
      - auto: algorithms/auto.md
      - The models of auto: algorithms/auto-models.md
      - C-TAEA: algorithms/ctaea.md
      - MOEA/D-ACDP: algorithms/moead-acdp.md
      - PPS-M2M: algorithms/pps-m2m.md
      - CIC-MOEA/D: algorithms/cic-moead.md
      - EADMM: algorithms/eadmm.md
      - Baselines: algorithms/baselines.md
      - Comparing them: compare.md
  - Simulators:
      - Water networks: water.md
      - Upgrading a water network: water-upgrades.md
      - Published water problems: water-problems.md
      - The lunar lander: lander.md
      - Product lines: product-lines.md
      - Engineering problems: engineering-problems.md
      - Test problems: test-problems.md
      - pymoo, Optuna and libEnsemble: bridges.md
  - Reference:
      - Python: python.md
      - Command line: command-line.md
      - Study file: study-file.md
      - HTTP: http.md
      - Storage: storage.md
      - Architecture: architecture.md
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
      - Start-up: benchmarks/startup.md
