"""The certificate and its checker. Nothing here imports a solver."""
