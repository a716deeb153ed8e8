"""Questions that take several equilibria, or none: checks, sweeps, calibration and appraisal."""
