"""Text, LaTeX, plots and progress, from plain values."""
