"""Convert a user's text to Markdown for a notebook, or to LaTeX for a paper.

In that text, $…$ is mathematics, `…` is code, and <br> or a newline breaks the line. Everything
else is shown literally.
"""

import re

from . import signs

PIECE = re.compile(
    r"""
      (?P<dollars>\$\$?) (?P<maths>(?:\\.|[^\\$])+) (?P=dollars)
      (?! (?<=\s\$) \d )  # "$5 or $6" is two prices, and no formula
    | `(?P<code>[^`\r\n]+)`
    | (?P<newline><br\ ?/?>|\r\n?|\n)
    | \\(?P<dollar>\$)
    | (?P<character>[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+|[₀-₉]+|.)  # an exponent or an index is one piece
    """,
    re.VERBOSE | re.DOTALL,
)
# A | among an array's column types or inside \text, where \vert cannot replace it.
LITERAL_BAR = re.compile(r"\\(begin\{array\}|text\w*)\{[^{}]*\|")
MATRIX = re.compile(r"\\begin\{bmatrix\}(.*?)\\end\{bmatrix\}", re.DOTALL)
# A subscript such as _\mathcal{A}, which XeLaTeX takes only in braces.
BARE_SUBSCRIPT = re.compile(r"(?<!\\)([_^])(\\(?:math|text|bold)[a-z]*\{[^{}]*\}|\\max|\\min\b)")
MOST_MATRIX_COLUMNS = 10  # amsmath's bmatrix takes no more than this

IN_MARKDOWN = {character: "\\" + character for character in "`*_~^|"} | {
    "<": "&lt;",
    "&": "&amp;",
    "$": "<span>&#36;</span>",  # MathJax does not pair dollar signs across HTML elements
    "\\": "<span>&#92;</span>",
}
IN_LATEX = {character: "\\" + character for character in "#%&_{}"} | {
    "$": r"\ensuremath{\mathdollar}",  # without cm-super, \$ is in a bitmap font
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\`{}",
    "[": "{[}",  # after a line break \\, LaTeX would read [ or * as its argument
    "*": "{*}",
}


def markdown(text: str) -> str:
    """Convert the text of a table cell to Markdown, escaping what would be read as markup."""
    return PIECE.sub(_markdown_piece, text)


def _markdown_piece(piece: re.Match[str]) -> str:
    if piece["maths"]:
        return f"${_without_bars(piece['maths'])}$"
    if piece["code"]:
        return piece[0].replace("|", r"\|")
    if piece["newline"]:
        return "\n"
    character = piece["dollar"] or piece["character"]
    if character == "(" and piece.string.endswith("]", 0, piece.start()):  # "](" makes a link
        return "&#40;"
    return IN_MARKDOWN.get(character, character)


def _without_bars(maths: str) -> str:
    """Put a formula on one line, and replace each |, which would end a Markdown table's cell."""
    if LITERAL_BAR.search(maths):
        raise ValueError(
            f"a table cannot hold a | in \\text or among an array's columns, as in ${maths}$: "
            "move it outside the dollar signs, or show the formula by itself"
        )
    commands = {"|": r"\vert{}", r"\|": r"\Vert{}"}
    maths = re.sub(r"\\.|\|", lambda token: commands.get(token[0], token[0]), maths)
    return " ".join(maths.splitlines())


def printable(source: str) -> str:
    """Rewrite Markdown so that it looks the same on a screen, and loses nothing in a PDF.

    nbconvert's text font lacks signs such as ✓ and ≤, so they become formulas.
    """
    return PIECE.sub(_printable_piece, source)


def _printable_piece(piece: re.Match[str]) -> str:
    # Pandoc finds no formula that has a space inside its dollar signs, or a digit right after
    # them. A <span> keeps a formula apart from what follows it.
    if piece["maths"]:
        maths = _portable(piece["maths"])
        source = piece["dollars"] + maths + piece["dollars"]
        digit_follows = piece.string[piece.end() : piece.end() + 1].isdigit()
        return f"<span>{source}</span>" if digit_follows else source
    if piece[0] == "✓":
        return r"<span>$\checkmark$</span>"
    command = signs.command(piece[0]) if piece["character"] else None
    if command and piece[0] not in signs.NBCONVERT_READS:
        return f"<span>${command}$</span>"
    return piece[0]


def latex(text: str) -> str:
    """Convert the text of a table cell to LaTeX, escaping what would be read as a command."""
    source = PIECE.sub(_latex_piece, text)
    if any(piece["newline"] for piece in PIECE.finditer(text)):
        return rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{source}\end{{tabular}}"
    return source


def _latex_piece(piece: re.Match[str]) -> str:
    if piece["maths"]:
        return f"${formula(piece['maths'])}$"
    if piece["code"]:
        return r"\texttt{" + "".join(map(_in_text, piece["code"])) + "}"
    if piece["newline"]:
        return r" \\ "
    return _in_text(piece["dollar"] or piece["character"])


def formula(maths: str) -> str:
    """Rewrite a formula for pdfLaTeX, replacing each character beyond ASCII by a command."""
    braces = re.sub(r"\\.", "", maths)
    if braces.count("{") != braces.count("}"):
        raise ValueError(f"the braces in ${maths}$ do not match: write \\{{ to show a brace")
    characters = _portable(maths)
    return "".join(each if each.isascii() else _symbol(each) for each in characters)


def _portable(maths: str) -> str:
    """Rewrite a formula so that MathJax and LaTeX both take it, and show the same."""
    reserved = "[%#]" if r"\begin" in maths else "[%#&]"
    maths = re.sub(rf"(?<!\\){reserved}", r"\\\g<0>", maths)
    maths = BARE_SUBSCRIPT.sub(r"\1{\2}", maths)
    maths = MATRIX.sub(_matrix_of_any_width, maths)
    return maths.lstrip() + "{}" if maths[-1].isspace() else maths.lstrip()


def _matrix_of_any_width(matrix: re.Match[str]) -> str:
    """Rewrite a matched bmatrix as an array if it has more columns than amsmath allows."""
    body = matrix[1]
    columns = 1 + max(row.count("&") for row in body.split(r"\\"))
    if columns <= MOST_MATRIX_COLUMNS:
        return matrix[0]
    return rf"\left[\begin{{array}}{{{'c' * columns}}}{body}\end{{array}}\right]"


def _in_text(character: str) -> str:
    if character.isascii() or character in signs.LATEX_READS:
        return IN_LATEX.get(character, character)
    return _symbol(character)


def _symbol(character: str) -> str:
    """Return LaTeX for a character beyond ASCII. The result works in text and in a formula."""
    if character in signs.LATEX_READS:
        return rf"\text{{{character}}}"
    if command := signs.command(character):
        return rf"\ensuremath{{{command}}}"
    raise ValueError(
        f"no LaTeX is known for the character {character!r}: write its command between dollar signs"
    )
