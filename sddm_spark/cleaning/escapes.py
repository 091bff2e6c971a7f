"""Characters that a program wrote as their codes: Python's b'caf\\xc3\\xa9', JSON's \\u00e9, and R's <U+00E9>."""

import re

from sddm_spark.cleaning.edits import calling

_LITERAL = re.compile(r"""b(['"])(.*)\1\s*""", re.DOTALL)
_IN_LITERAL = re.compile(r"""\\([nrt'"\\])""")
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_BYTES = re.compile(r"(?:\\x[89a-f][0-9a-f]|<[89a-f][0-9a-f]>)+")
_UTF_16 = re.compile(r"(?:\\u[0-9a-fA-F]{4})+")
_CODE_POINT = re.compile(r"<U\+((?:000[0-9A-F])?[0-9A-F]{4})>")


def unescaped(text: str) -> str:
    if literal := _LITERAL.fullmatch(text):
        text = _IN_LITERAL.sub(lambda escape: _CONTROLS.get(escape[1], escape[1]), literal[2])
    text = _BYTES.sub(lambda run: _of_bytes(run[0], is_certain=bool(literal)), text)
    text = _UTF_16.sub(lambda run: bytes.fromhex(run[0].replace("\\u", "")).decode("utf-16-be", "replace"), text)
    return _CODE_POINT.sub(lambda code: bytes.fromhex(code[1].zfill(8)).decode("utf-32-be", "replace"), text)


def _of_bytes(codes: str, is_certain: bool) -> str:
    """Outside a literal, codes that are not UTF-8 may be meant as they are written."""
    data = bytes.fromhex(re.sub(r"\\x|[<>]", "", codes))
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace") if is_certain else codes


CODES = calling(r"""^b['"]|\\x[89a-f]|\\u[0-9a-fA-F]{4}|<U\+|<[c-f][0-9a-f]><[89ab]""", unescaped)
