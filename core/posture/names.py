"""What an animator calls each built-in style."""

LABELS = {"HYDRATE": "Lift a Leg", "STAND": "Rear Up", "LIE": "Lie Down"}


def style_label(style: str) -> str:
    return LABELS.get(style, style.title())
