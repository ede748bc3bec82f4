import pytest

from surefoot.core.anatomy.words import meanings


@pytest.mark.parametrize(
    ("name", "has", "lacks"),
    [
        ("mixamorig:LeftUpLeg", {"left", "leg"}, {"arm"}),
        ("catbackupperleft", {"back", "left"}, {"front", "no leg"}),
        ("Bip001 R Forearm", {"right", "arm"}, {"no leg", "front"}),
        ("Armature_swing_detail", set(), {"arm", "no leg", "back"}),
        ("左足首", {"left", "foot"}, {"right"}),
    ],
)
def test_common_words_are_found_in_names(name, has, lacks):
    assert has <= meanings(name) and not lacks & meanings(name)
