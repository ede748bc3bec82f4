"""The settings that a user can see."""

import bpy


def visible_settings():
    pending = [bpy.types.Object.bl_rna.properties["surefoot"].fixed_type]
    for group in pending:
        for prop in (prop for prop in group.properties if prop.is_runtime and not prop.is_hidden):
            if getattr(prop, "fixed_type", None) and prop.fixed_type.identifier.startswith(
                "Surefoot"
            ):
                pending.append(prop.fixed_type)
            else:
                yield prop
