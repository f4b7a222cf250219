"""The study, its trials and results, and the loop behind `optimize`. Import them from `asktell`."""
