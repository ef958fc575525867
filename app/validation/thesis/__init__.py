"""The master's thesis from the University of Padua that Armloop's main system follows.

The main system follows a master's thesis from the University of Padua. The available copy gives
neither author nor title.

Armloop departs from the source in these ways:

- The gains in its Table 3.1 arise only from a plant with mass 1/M, damping 1/D and stiffness K/M².
  That plant tests the solver, and is never used for a patient. The references for the true plants
  were computed independently.
- The rig is shaken for 15 s, not 60 s, and the stored fit couples both axes.
- The simulated encoder is too clean to show the benefit of the accelerometer-aided Kalman filter
  (aaKF).
- During shaking, the aaKF fails Bartlett's test of whiteness, because it assumes white jerk and
  shaking is smooth. Calibration takes a tuning near the whitest, whose error in speed is within 30%
  of the best tuning's. The stored fit does not use the filter.
"""

from app.validation.checks import Experiment
from app.validation.thesis import controller, rig, stage

PAPER = "Thesis"
EXPERIMENTS = [
    Experiment(PAPER, "gain tables", controller.gain_tables),
    Experiment(PAPER, "friction sweeps", rig.friction_sweeps),
    Experiment(PAPER, "mass by gravity", stage.mass_by_gravity),
    Experiment(PAPER, "motor alone", rig.motor_alone),
    Experiment(PAPER, "springs", rig.springs),
    Experiment(PAPER, "Bartlett's test", rig.bartlett),
    Experiment(PAPER, "stage's mass and damping", stage.calibration),
    Experiment(PAPER, "adaptation", controller.adaptation),
    Experiment(PAPER, "waiting system", controller.waiting),
]
