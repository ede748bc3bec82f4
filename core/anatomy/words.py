"""The words that riggers commonly use in bone names. A name is one vote, and never the only one."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..maths.arrays import Array

WORDS = {
    "leg": "leg thigh shin calf knee ankle foot feet toe paw hoof femur tibia tarsus hock "
    "bein jambe cuisse pied pierna pata gamba perna 足 ひざ",
    "foot": "foot feet paw hoof fuss pied pie piede 足首",
    "arm": "arm forearm upperarm hand finger thumb elbow wrist bras brazo mano braccio 腕 手首",
    "no leg": "wing feather tail fin pincer pincher palp pedipalp fang mandible antenna feeler "
    "whisker tentacle tongue jaw ear hair skirt dress cape cloak coat cloth sword shield weapon "
    "staff flügel schwanz aile queue cola 尻尾 スカート 髪 羽",
    "no arm": "wing feather fin ear hair cape cloak coat cloth antenna horn breast eye flügel aile "
    "髪 羽",
    "girdle": "pelvis scapula clavicle collar anchor shoulderblade",
    "thigh": "thigh femur upper upleg",
    "twist": "twist roll 捩",
    "front": "front fore head neck eye jaw nose mouth snout muzzle beak tongue teeth tooth fang "
    "kopf cabeza tete 頭 目",
    "head": "head skull kopf cabeza tete testa 頭",
    "eye": "eye eyeball auge oeil ojo occhio 目",
    "round eye": "lid eyelid brow eyebrow lash eyelash socket corner patch master",
    "loose": "ear antenna antennae feeler whisker tentacle hair ponytail pigtail braid tail ohr "
    "oreille oreja 耳 髪 尻尾",
    "back": "back hind rear tail schwanz queue cola 尻尾",
    "left": "l left lf lft 左",
    "right": "r right rt rgt 右",
    "helper": "ik pole target ctrl control",
    "walk": "walk walking trot run running jog sprint gallop crawl move march stride locomotion",
    "astray": "back backward backwards reverse strafe side sideways left right turn jump",
    "idle": "idle stand standing breathe breathing",
}
RUN_TOGETHER = 7  # letters; a longer token may be several words, as in "frontlegleft"
NEVER_INSIDE = ("ear", "fin", "fore", "pie", "roll", "cola", "pole")  # too many words hold these
FALSE_FRIENDS = re.compile("armature|swing|detail")


def tokens(name: str) -> list[str]:
    """The words of a name, in small letters."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+", FALSE_FRIENDS.sub(" ", spaced.lower()))


@lru_cache(maxsize=8192)
def meanings(name: str) -> frozenset[str]:
    """The keys of `WORDS` that a name has a word of."""
    own = tokens(name)
    return frozenset(
        meaning
        for meaning, words in WORDS.items()
        if any(_says(token, word) for token in own for word in words.split())
    )


def _says(token: str, word: str) -> bool:
    if word not in token:
        return False
    if token in (word, f"{word}s") or not word.isascii():
        return True
    return (
        len(token) + (word == "leg") * 2 >= RUN_TOGETHER
        and len(word) > 2
        and (word not in NEVER_INSIDE)
    )


def named(names: Sequence[str], meaning: str) -> Array:
    """A mask of the names with this meaning. One that nearly all share is the character's name."""
    mask = np.array([meaning in meanings(name) for name in names], dtype=bool)
    return np.asarray(mask & (mask.mean() < 0.97))


def continues(above: str, below: str) -> bool:
    """Whether two bones are named as parts of one, as "thigh" and "thigh.001" are."""
    stems = {re.sub(r"[\W\d_]+", "", name) for name in (above, below)}
    return "twist" in meanings(below) or (len(stems) == 1 and "leg" in meanings(below))
