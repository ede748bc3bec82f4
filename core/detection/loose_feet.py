"""Give each foot that hangs from a root or a control back to its leg."""

import numpy as np

from ..anatomy.figure import Figure, children_of, descendants, path_length
from ..anatomy.symmetry import Symmetry
from ..maths.arrays import Array, norm
from ..skeleton import lineage

NEAR_ANKLE = 0.5  # of the shin's length, between its end and the foot's head
HIGHEST_ANKLE = 0.45  # of the leg's height
LOWEST_KNEE = 0.15  # the same, unless the leg is folded
# Where nothing shows how long a shin is: in lengths of the bone above, and the sine of its slant.
LONGEST_SHIN = 3.0
MOST_ASKEW = 0.6


def with_feet_attached(figure: Figure, symmetry: Symmetry, body: Array) -> list[int]:
    """Every bone's parent, as an anatomist would have it. `body` masks the bones that count."""
    search = _Search(figure, symmetry, body)
    options = [
        (misfit * float(norm(figure.joints[shin] - figure.joints[foot])), foot, shin)
        for foot in search.loose_bones()
        for shin in search.limb_bones
        if (misfit := search.misfit(foot, shin)) < 1
    ]

    parents = list(figure.skeleton.parents)
    taken = np.zeros(len(parents), dtype=bool)
    for _, foot, shin in sorted(options):
        if taken[foot] or taken[shin]:
            continue
        pairs = [(foot, shin)]
        if symmetry.sides[foot] and symmetry.sides[shin]:
            pairs.append((int(symmetry.twins[foot]), int(symmetry.twins[shin])))
        for each, its_shin in pairs:
            parents[each] = its_shin
            taken |= descendants(parents, its_shin)
            taken[lineage(parents, its_shin)] = True
    return parents


class _Search:
    def __init__(self, figure: Figure, symmetry: Symmetry, body: Array) -> None:
        self.figure = figure
        self.symmetry = symmetry
        self.parents = figure.skeleton.parents
        self.children = children_of(self.parents, body)
        self.all_children = children_of(self.parents, np.ones(len(body), dtype=bool))

        self.skinned = np.array([len(own) > 0 for own in figure.own_flesh])
        self.limb_bones = np.flatnonzero(body & self.skinned & ~symmetry.midline).tolist()
        # The lowest skin of each bone and all that hangs from it.
        self.lows = np.array([own[:, 2].min(initial=np.inf) for own in figure.own_flesh])
        for bone in reversed(figure.skeleton.parents_first):
            if (parent := self.parents[bone]) >= 0:
                self.lows[parent] = min(self.lows[parent], self.lows[bone])

    def loose_bones(self) -> list[int]:
        """Low bones that have nothing with skin between them and the trunk."""
        middle = np.median(self.figure.joints[self.skinned, 2])
        bare_or_trunk = self.symmetry.midline | ~self.skinned
        return [
            bone
            for bone in self.limb_bones
            if self.lows[bone] <= middle and bare_or_trunk[lineage(self.parents, bone)[1:]].all()
        ]

    def misfit(self, foot: int, shin: int) -> float:
        """Under 1 if the shin ends at the foot's head."""
        joints = self.figure.joints
        sides = self.symmetry.sides
        leg = [bone for bone in lineage(self.parents, shin) if not self.symmetry.midline[bone]]
        if foot in leg or sides[foot] * sides[shin] < 0 or not self._stands_over(leg, foot):
            return np.inf
        length = max(float(norm(joints[shin] - joints[foot])), 1e-12)
        if any(norm(joints[child] - joints[foot]) < 0.25 * length for child in self.children[shin]):
            return np.inf  # it has a foot there already

        gap = float(norm(self._ends(shin) - joints[foot]).min())
        if gap >= self._gap_to_carrier(foot, shin):
            return np.inf
        misfit = gap / (NEAR_ANKLE * length)
        unknown = self.figure.skin is None and not self.figure.has_true_tail[shin]
        if unknown and len(leg) > 1 and not self.children[shin]:
            above = max(float(norm(joints[shin] - joints[leg[1]])), 1e-12)
            askew = float(norm((joints[shin] - joints[foot])[:2])) / length
            misfit = min(misfit, max(length / (LONGEST_SHIN * above), askew / MOST_ASKEW))
        return misfit

    def _stands_over(self, leg: list[int], foot: int) -> bool:
        """`leg` runs from the shin up."""
        heights = self.figure.joints[[foot, *leg], 2] - self.lows[foot]
        length = path_length(self.figure.joints[[foot, *leg]])
        is_folded = heights.max() < 0.4 * length
        return bool(
            heights[0] < HIGHEST_ANKLE * heights.max()
            and (heights[1] > LOWEST_KNEE * heights.max() or is_folded)
            and self.lows[leg[0]] >= self.lows[foot] - 0.1 * length
        )

    def _ends(self, shin: int) -> Array:
        """A bare child marks the end too, as an IK chain's last bone or an exporter's leaf does."""
        figure = self.figure
        markers = [bone for bone in self.all_children[shin] if bone not in self.children[shin]]
        tails = figure.tails[markers + [shin] * bool(figure.has_true_tail[shin])]
        across_skin = 2 * figure.centres[shin] - figure.joints[shin]
        return np.vstack([figure.own_flesh[shin], across_skin, figure.joints[markers], tails])

    def _gap_to_carrier(self, foot: int, shin: int) -> float:
        """From a bone's head to the skin that it really hangs from, unless that is a low root."""
        joints = self.figure.joints
        above = next((bone for bone in lineage(self.parents, foot)[1:] if self.skinned[bone]), -1)
        is_root = above in lineage(self.parents, shin) and joints[above, 2] <= joints[foot, 2]
        if above < 0 or is_root:
            return np.inf
        return float(norm(self.figure.own_flesh[above] - joints[foot]).min())
