"""From a TOML file to a problem, its settings and its simulator. Import `load_study_file` from `asktell`."""
