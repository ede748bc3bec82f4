"""What Blender's BVH importer leaves unsaid about a file: its encoding, its rate and its damage."""

import codecs
import math
import re

from ..errors import SurefootError


def decoded(content: bytes) -> str:
    """Blender's importer stops at the byte-order mark that Windows editors add."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise SurefootError("its text is in an unknown encoding. Save it as UTF-8") from error
    if not text.strip():
        raise SurefootError("it is empty")
    return text


def states_rate(text: str) -> bool:
    stated = re.search(r"frame\s+time:\s+(\S+)", text, re.IGNORECASE)
    return stated is not None and _is_number(stated[1]) and float(stated[1]) > 0


def damage(text: str) -> str | None:
    """The first fault, in words."""
    lines = [(at, line.split()) for at, line in enumerate(text.splitlines(), 1) if line.strip()]
    openings = [words[0].upper() for _, words in lines]
    if openings[0] != "HIERARCHY":
        return "it does not start with HIERARCHY, as a BVH file does"
    if "MOTION" not in openings:
        return "it has no MOTION section, and may be cut short"
    motion = openings.index("MOTION")
    channels = 0
    for index, ((at, words), opening) in enumerate(zip(lines, openings, strict=True)):
        is_frame = index > motion + 2  # after the count of frames and their time
        numbers = words[:channels] if is_frame else words[1:4] if opening == "OFFSET" else []
        if wrong := [word for word in numbers if not _is_number(word)]:
            return f'line {at} has "{wrong[0][:20]}" where a number such as 1.5 belongs'
        if is_frame and len(words) < channels:
            return f"line {at} has {len(words)} values for {channels} channels"
        if opening == "CHANNELS":
            channels += len(words[2:])
    return None


def _is_number(word: str) -> bool:
    try:
        return math.isfinite(float(word))
    except ValueError:
        return False
