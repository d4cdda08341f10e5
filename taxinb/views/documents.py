"""The frame of an HTML page that needs no network."""

from html import escape

from taxinb.data.storage.exports import one_line

_STYLE = """body{font:15px/1.45 system-ui,sans-serif;max-width:860px;margin:2em auto;padding:0 1em}
table{border-collapse:collapse;width:100%}td,th{padding:3px 8px;border-bottom:1px solid #ddd}
svg{width:100%;height:auto;max-height:80vh}"""


def document(title: str, body: str, style: str = "") -> str:
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{as_text(title)}</title><style>{_STYLE}{style}</style>"
        f"<h1>{as_text(title)}</h1>{body}</html>\n"
    )


def as_text(text: str) -> str:
    return escape(one_line(text))
