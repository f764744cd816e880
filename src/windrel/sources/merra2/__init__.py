"""MERRA-2, from an open copy that needs no account or from NASA's GES DISC, which needs one."""
