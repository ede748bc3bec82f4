"""Where things are in the checkout. Needs no Blender."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ("core", "addon", "operators", "panels")
SOURCES = sorted(path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))
DATA = ROOT / "tests/data"
RELEASED_MODEL = DATA / "model-format-1.npz"
