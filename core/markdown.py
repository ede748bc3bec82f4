"""Turn a page of the manual into HTML. It knows only the Markdown that the manual uses."""

import html
import re

STYLE = """
:root { color-scheme: light dark }
body { font: 17px/1.55 system-ui, sans-serif; max-width: 52em; margin: 2em auto; padding: 0 1em }
img { max-width: 100% }
table { border-collapse: collapse }
td, th { border: 1px solid #8886; padding: .3em .7em; text-align: left; vertical-align: top }
pre { background: #8882; padding: 1em; overflow-x: auto }
li { margin: .3em 0 }
"""
ITEM = re.compile(r"^(?:-|\d+\.) ", re.MULTILINE)


def to_html(page: str, contents: str) -> str:
    """Links to other pages, such as `contents`, lead to files that end in .html instead."""
    blocks = [_block(f"[Surefoot's manual]({contents})")]
    for index, part in enumerate(re.split(r"^```.*\n", page, flags=re.MULTILINE)):
        if index % 2:
            blocks.append(f"<pre>{html.escape(part)}</pre>")
        else:
            blocks += [_block(each.strip()) for each in part.split("\n\n") if each.strip()]
    title = html.escape(page.partition("\n")[0].lstrip("# "))
    head = f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>'
    return "\n".join([head, *blocks])


def anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _block(text: str) -> str:
    if heading := re.fullmatch(r"(#+) (.*)", text):
        tag = f"h{len(heading[1])}"
        return f'<{tag} id="{anchor(heading[2])}">{_inline(heading[2])}</{tag}>'
    if text.startswith("|"):
        head, _, *rows = text.splitlines()
        return f"<table>{_row(head, 'th')}{''.join(_row(each, 'td') for each in rows)}</table>"
    if not ITEM.match(text):
        return f"<p>{_inline(text)}</p>"

    items = "".join(f"<li>{_inline(each)}</li>" for each in ITEM.split(text)[1:])
    number = text.partition(".")[0]
    return f'<ol start="{number}">{items}</ol>' if number.isdigit() else f"<ul>{items}</ul>"


def _row(line: str, tag: str) -> str:
    cells = re.split(r"(?<!\\)\|", line)[1:-1]
    filled = (_inline(each.strip().replace("\\|", "|")) for each in cells)
    return f"<tr>{''.join(f'<{tag}>{each}</{tag}>' for each in filled)}</tr>"


def _inline(text: str) -> str:
    text = html.escape(text)
    text = re.sub(r"`([^`]*)`", r"<code>\1</code>", text)
    text = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text, flags=re.DOTALL)
    text = re.sub(r"!\[([^\]]*)\]\(([^)]*)\)", r'<img alt="\1" src="\2">', text)
    text = re.sub(r"(\]\([^)#]*)\.md", r"\1.html", text)
    return re.sub(r"\[([^\]]*)\]\(([^)]*)\)", r'<a href="\2">\1</a>', text)
