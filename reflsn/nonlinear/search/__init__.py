"""The search for an enclosure. It suggests points, and the checker in `proof` decides."""
