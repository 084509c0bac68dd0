"""Certificates as theorems of the proof assistant Lean. docs/lean.md says what is proved, and what is trusted."""
