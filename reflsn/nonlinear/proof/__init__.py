"""All that the verdict on an enclosure rests on. Nothing here imports a solver."""
