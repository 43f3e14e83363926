"""What a model leaves out of the gear that it stands for, in sentences."""

from gearcad.fem.case import Duty
from gearcad.fem.loads import is_crowned, is_helical


def caveats(duty: Duty, model: str, halved: bool) -> list[str]:
    engagement, name = duty.engagement, duty.names[0]
    flank, ratio, mate = engagement.flank, engagement.contact_ratio, engagement.mate
    surface, helical = flank.section.surface, is_helical(flank.section)
    flanks = [flank, *([mate.flank] if mate else [])]
    shared = (model == "solid" and helical) or (model != "contact" and engagement.is_crowded)
    rolling = not engagement.is_coupled
    found = {
        f"The {name} is loaded as if a mate like itself gave it a contact ratio of "
        f"{ratio:.2f}. A pair, or --position, puts the load where it really is.": mate is None,
        "All teeth of the coupling take equal loads here. Under misalignment a few take much "
        "more, and off mid-face; `gearcad contact` shows how much.": not rolling,
        f"The contact ratio is {ratio:.2f}, so more pairs carry the torque than in this model, "
        "and its stresses are too high.": rolling and ratio >= 2 and not shared,
        f"The contact ratio is {ratio:.2f}, so two pairs are never engaged, and only one is "
        "modeled.": model == "contact" and not engagement.has_two_pairs,
        "A plane model takes the middle section for a spur gear's, and leaves out the helix. "
        "--model solid has it.": helical and model != "solid",
        "A plane model loads the face evenly, and crowning or end relief does not. --model solid "
        "has it.": model != "solid" and any(map(is_crowned, flanks)),
        "The root has a sharp corner. The stress there has no finite value, and the computed one "
        "grows as the mesh is refined.": flank.has_sharp_root(),
        f"The {name} is modeled as a plain blank of the teeth's width: its hub, web, keyway and "
        "holes are left out.": bool(surface.cuts) or len(surface.body) > 2,
        "With a center gap, the half next to z = 0 is modeled alone, at half the torque.": halved,
    }
    return [sentence for sentence, applies in found.items() if applies]
