"""MERRA-2 from NASA's GES DISC, which needs an Earthdata login."""
