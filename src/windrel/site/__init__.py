"""From what was read at a site to its record, its 10-minute wind and its turbine's status."""
