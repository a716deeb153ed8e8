"""What counts at today's sites say of behaviour and of each site, and how well that forecasts other sites."""
