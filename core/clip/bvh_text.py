"""What Blender's BVH importer leaves unsaid about a file: its encoding, its rate and its damage."""

import codecs
import math
import re
from collections.abc import Iterator
from itertools import dropwhile, islice, pairwise

from ..errors import SurefootError

# The importer reads the lines after a joint's name by their place, whatever they say.
JOINT_LINES = ("{", "OFFSET", "CHANNELS")
LINES_AFTER = {"ROOT": JOINT_LINES, "JOINT": JOINT_LINES, "END": ("{", "OFFSET")}
CHANNEL = re.compile("[xyz](position|rotation|scale)", re.IGNORECASE)
LONGEST_FRAME = 1.0  # seconds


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


def tidied(text: str) -> str:
    """With what people write made into what Blender's importer expects."""
    text = re.sub(r"(?<=\d),(?=\d)", ".", text) if "." not in _numbers_in(text) else text
    text = re.sub(r"(?im)^([ \t]*frame[ \t]+time)[ \t]*:?[ \t]*(\S+)", _rate_line, text)
    text = re.sub(r"(?im)^([ \t]*frames)[ \t]*:[ \t]*", r"\1: ", text)
    return re.sub(r"(?im)^([ \t]*(?:ROOT|JOINT|End Site)[^{\n]*?)[ \t]*\{[ \t\r]*$", r"\1\n{", text)


def _numbers_in(text: str) -> str:
    return "".join(re.findall(r"(?m)^[ \t]*(?:OFFSET|-?\d).*$", text[:100_000]))


def _rate_line(found: re.Match[str]) -> str:
    return f"{found[1]}: {found[2].replace(',', '.').removeprefix(':')}"


def check_motion(text: str) -> None:
    """Refuse what would be imported as nonsense."""
    stated = re.search(r"frame\s+time:\s+(\S+)", text, re.IGNORECASE)
    if stated and _is_number(stated[1]) and float(stated[1]) >= LONGEST_FRAME:
        time = float(stated[1])
        raise SurefootError(
            f"its Frame Time is {time:g}, which must be in seconds. If that is milliseconds, "
            f"write {time / 1000:g}"
        )

    channels = sum(len(words) - 2 for _, words in _lines(text) if words[0].upper() == "CHANNELS")
    frames = [words for _, words in _frames(text)]
    if frames and all(len(words) > channels for words in frames):
        firsts = [float(words[0]) for words in frames if _is_number(words[0])]
        counts = len(firsts) > 1 and all(a < b for a, b in pairwise(firsts))
        why = ", and the first seems to count the frames. Delete that column" if counts else ""
        raise SurefootError(f"each frame has {len(frames[0])} values for {channels} channels{why}")


def with_lengths(text: str) -> str:
    """A joint whose OFFSET is 0 may have its place in its position channels, and is given that."""
    lines = text.splitlines()
    first = next((words for _, words in _frames(text)), [])
    column = 0
    offset_line = None
    for at, words in _lines(text):
        if words[0].upper() == "OFFSET":
            offset_line = at if not any(map(float, words[1:4])) else None
        elif words[0].upper() == "CHANNELS":
            values = dict(zip(map(str.lower, words[2:]), first[column:], strict=False))
            if offset_line and column and "xposition" in values:
                place = (values.get(f"{axis}position", "0") for axis in "xyz")
                lines[offset_line - 1] = f"OFFSET {' '.join(place)}"
            column += len(words) - 2
        elif words[0].upper() == "MOTION":
            break
    return "\n".join(lines) + "\n"


def states_rate(text: str) -> bool:
    stated = re.search(r"frame\s+time:\s+(\S+)", text, re.IGNORECASE)
    return stated is not None and _is_number(stated[1]) and float(stated[1]) > 0


def check_hierarchy(text: str) -> None:
    """Refuse a skeleton that the importer would stop at, or read with its channels shifted."""
    lines = _lines(text)
    _, words = next(lines)
    if words[0].upper() != "HIERARCHY":
        raise SurefootError("it does not start with HIERARCHY, as a BVH file does")
    due: list[str] = []
    for at, words in lines:
        opening = words[0].upper()
        if due and opening != (wanted := due.pop(0)):
            raise SurefootError(f'line {at} has "{words[0][:20]}" where "{wanted}" belongs')
        if opening == "MOTION":
            return
        due += LINES_AFTER.get(opening, ())
        channels = words[2:] if opening == "CHANNELS" else []
        for word in (each for each in channels if not CHANNEL.fullmatch(each)):
            raise SurefootError(f'line {at} has "{word[:20]}", which is no channel like Xrotation')
        turns = sum(word.lower().endswith("rotation") for word in words)
        if opening == "CHANNELS" and turns not in (0, 3):
            raise SurefootError(f"line {at} has {turns} of the 3 rotation channels Blender needs")
    raise SurefootError("it has no MOTION section, and may be cut short")


def damage(text: str) -> str | None:
    """The first faulty number, in words."""
    channels = 0
    motion = math.inf
    for index, (at, words) in enumerate(_lines(text)):
        opening = words[0].upper()
        if opening == "MOTION":
            motion = min(motion, index)
        is_frame = index > motion + 2  # after the count of frames and their time
        numbers = words[:channels] if is_frame else words[1:4] if opening == "OFFSET" else []
        if wrong := [word for word in numbers if not _is_number(word)]:
            return f'line {at} has "{wrong[0][:20]}" where a number such as 1.5 belongs'
        if is_frame and len(words) < channels:
            return f"line {at} has {len(words)} values for {channels} channels"
        if opening == "CHANNELS":
            channels += len(words[2:])
    return None


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    return ((at, line.split()) for at, line in enumerate(text.splitlines(), 1) if line.strip())


def _frames(text: str) -> Iterator[tuple[int, list[str]]]:
    after = dropwhile(lambda line: line[1][0].upper() != "MOTION", _lines(text))
    return islice(after, 3, None)  # it, the count of frames, and their time


def _is_number(word: str) -> bool:
    try:
        return math.isfinite(float(word))
    except ValueError:
        return False
