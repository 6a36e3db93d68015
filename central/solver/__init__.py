"""The trajectory of one meteor, by the method of Vida et al. 2020 and 2021. Start at `solve`."""
