"""Gears whose teeth are a transverse profile, swept along the axis."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_FACES, MAX_TWIST_TURNS
from gearcad.flanks.conjugate import PinionEnvelope
from gearcad.flanks.modification import Extent, Modification
from gearcad.flanks.relief import Relief, has_point, relieved
from gearcad.flanks.soundness import Flaw, flaw
from gearcad.flanks.surface import Surface
from gearcad.flanks.sweep import Lead, split, sweep
from gearcad.gears.body import BodyKeys
from gearcad.gears.gear import Gear
from gearcad.gears.keys import Number
from gearcad.gears.modification_keys import ModificationKeys
from gearcad.gears.size import SizeKeys
from gearcad.profiles.profile import Profile


class CylindricalGear(ModificationKeys, BodyKeys, SizeKeys, Gear):
    """A kind of tooth is a subclass with a `kind`, its own keys and `_profile`."""

    internal: bool = False
    thickness_allowance: Annotated[Number, Field(ge=-1000, le=1000)] = 0.0

    @cached_property
    def profile(self) -> Profile:
        """The transverse outline of one tooth at mid-face, before any modification."""
        return self._profile()

    @property
    def reference_diameter(self) -> float:
        return self.teeth * self.transverse_module

    @cached_property
    def lead(self) -> Lead:
        rate = 2 * math.tan(math.radians(self.helix_angle)) / self.reference_diameter
        return Lead(self.face_width, rate, self.herringbone)

    @cached_property
    def modification(self) -> Modification:
        """What the modification keys take off the flanks."""
        return self._modification_within(self._extent())

    def replace(self, /, **changes: Any) -> Self:
        free = {
            *BodyKeys.model_fields,
            *ModificationKeys.model_fields,
            "tolerance",
            "stl_tolerance",
        }
        shaping = sorted((changes.keys() - free) & type(self).model_fields.keys())
        if shaping and self._mate is not None:
            raise DesignError(
                f"{shaping[0]} shapes both parts of this pair. Change it on the pair."
            )
        return super().replace(**changes)

    @abstractmethod
    def _profile(self) -> Profile: ...

    def _extent(self) -> Extent:
        return Extent(*self.profile.flank_radii, self.face_width)

    def _envelope(self) -> Relief | None:
        """What a misaligned mate takes off the flanks, before any modification."""
        return None

    def _misaligned(self, found: Flaw) -> DesignError:
        """The refusal of an envelope that leaves no sound tooth."""
        return DesignError(f"The misalignment {found.fault}.")

    def _reliefs(self) -> list[Relief]:
        """All that is taken off the swept profile."""
        modification = self._states_modification and self.modification
        return [relief for relief in (self._envelope(), modification) if relief]

    def _blank(self) -> Surface:
        """The plain teeth, split wherever a relief is not smooth."""
        modification, middle = self.modification, np.array(self.face_width / 2)
        radii = {
            side: modification.extent.radius(np.array(modification.height_breaks(side)), middle)
            for side in ("left", "right")
        }
        return sweep(split(self.profile, radii), self.lead, modification.face_breaks)

    def _toothing(self) -> Surface:
        """The teeth alone."""
        if self._states_modification or self._envelope():
            return self._relieved()
        return sweep(self.profile, self.lead)

    def _relieved(self) -> Surface:
        blank, modification = self._blank(), self.modification
        base_radius = modification.extent.base_radius
        envelope = [relief] if (relief := self._envelope()) else []
        twist = relief.twist if isinstance(relief, PinionEnvelope) else None
        shaped = relieved(blank, envelope, base_radius, twist)
        if envelope and (found := flaw(blank, shaped)):
            raise self._misaligned(found)
        if not modification:
            return shaped
        if base_radius is None and has_point(blank):
            key = next(iter(modification.left.amounts | modification.right.amounts))
            raise DesignError(
                f"{key} needs a land between the flanks, and these meet in a point. Make the "
                "teeth shorter, or leave the modifications out."
            )
        modified = relieved(blank, [*envelope, modification], base_radius, twist)
        if found := flaw(shaped, modified):
            raise self._too_modified(modification, found.fault, found.share)
        return modified

    def _surface(self) -> Surface:
        turns = abs(self.lead.twist_rate) * self.face_width / (2 * math.pi)
        if turns > MAX_TWIST_TURNS:
            raise DesignError(
                f"helix_angle = {self.helix_angle:g} twists the teeth {turns:.1f} turns, and the "
                f"limit is {MAX_TWIST_TURNS}. Lower it, or set face_width to "
                f"{self.face_width * MAX_TWIST_TURNS / turns * 0.999:.4g} or less."
            )
        teeth = self._toothing()
        if (faces := len(teeth.patches) * self.teeth) > MAX_FACES:
            raise DesignError(
                f"teeth = {self.teeth} of this shape make {faces:,} faces, and the limit is "
                f"{MAX_FACES:,}. Use fewer teeth, or less twist (helix_angle, face_width)."
            )
        return self._with_body(teeth, self._deepest_root(), self.module)

    def _deepest_root(self) -> float:
        return self.profile.radii[0]

    def _size(self) -> float:
        return self.module

    def _dimensions(self) -> dict[str, Any]:
        root_radius, tip_radius = self.profile.radii
        rim = {"outer_diameter": 2 * self.surface.body[0][0]} if self.internal else {}
        return {
            "module": self.module,
            "face_width": self.face_width,
            "helix_angle": self.helix_angle,
            "herringbone": self.herringbone,
            "internal": self.internal,
            "reference_diameter": self.reference_diameter,
            "tip_diameter": 2 * tip_radius,
            "root_diameter": 2 * root_radius,
            "root_form_diameter": 2 * self.profile.flank_radii[0],
            **rim,
        }
