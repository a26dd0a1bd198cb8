"""From station tables to layers: settings, region, grid, kriged fields and the physics per cell."""
