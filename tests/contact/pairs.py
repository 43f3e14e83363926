"""Designs and shortcuts that the tests of contact share."""

import gearcad
from gearcad.contact.cycle import run
from gearcad.contact.engagement import engage
from gearcad.contact.loaded import Elasticity
from gearcad.jobs.meshed import seated
from tests.support import TEMPLATES

STEEL = Elasticity(14_000, 206_000 / (2 * (1 - 0.3**2)))
QUICK = {"positions": 8, "slices": 11, "pictures": False}


def template(name, **changes):
    return gearcad.load(TEMPLATES / f"{name}.toml", changes)


def spur(tilt=None, **keys):
    """Module 4, 24 and 36 teeth, 20 mm wide."""
    errors = {"errors": {"mounting": {"tilt": tilt}}} if tilt else {}
    pair = gearcad.InvolutePair(module=4, face_width=20, pinion={"teeth": 24}, wheel={"teeth": 36})
    return pair.replace(**errors, **keys)


def drive(design, side="right"):
    return engage(*seated(design), side)


def loaded(design, torque, positions=8, slices=11):
    """The cycle of the drive flanks alone, under a torque in N·m."""
    return run(drive(design), None, positions, slices, 1000 * torque, STEEL)
