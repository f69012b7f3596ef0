"""Further questions about a solved model. Each states more LPs or QPs for the exact solver."""
