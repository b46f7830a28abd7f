"""Markdown or reStructuredText as LaTeX, and its listings. Every line keeps its number."""

import re
from textwrap import dedent

from latcode.formats.readers.parsing.documents import has_matrix
from latcode.formats.readers.parsing.tree import ReadError

_FENCE = re.compile(r"^ *(```+|~~~+) *\{?(?P<kind>\w*).*\n(?P<body>(?s:.*?))(?:^ *\1|\Z)", re.M)
_DIRECTIVE = re.compile(
    r"^( *+)(?:\.\. (?P<word>math|code|code-block|sourcecode)::(?P<kind>.*)"
    r"|(?P<prose>(?!\.\.).*)::)\n(?P<body>(?: *+\n|\1 ++.*\n?)*)",
    re.M,
)
_DEFINITION = re.compile(r"`([^\W\d]\w* *=[^`\\]*)`")


def is_page(text: str, suffix: str) -> bool:
    has_listing = re.search(r"(?m)^ *+(```|\.\. (math|code|code-block)::)", text)
    return suffix in (".md", ".markdown", ".rst") or bool(
        has_listing and suffix not in (".py", ".m")
    )


class Page:
    """`listings` has for each named language, or "" for none, its lines by their numbers."""

    def __init__(self, text: str) -> None:
        self.listings: list[tuple[str, dict[int, str]]] = []
        self._counted = "", 0, 0
        text = _FENCE.sub(lambda match: self._taken(match, match["kind"]), text)
        text = _DIRECTIVE.sub(self._directive, text)
        text = re.sub(r":math:`([^`]*)`|\$`([^`]*)`\$", r"$\1\2$", text)
        if not self.listings and not has_matrix(text) and not re.search(r"\\\w*\{?diag", text):
            if table := re.search(r"(?m)^ *+\|? *+:?---++:? *+\|", text):
                line = text.count("\n", 0, table.start()) + 1
                raise ReadError("a table is not read; write the codeword as a matrix", line)
            plain = re.sub(r"(?m)[`$]|^#+ ", "", text)
            self.listings.append(("", dict(enumerate(plain.split("\n")))))
        # A listing's constants may be given in the sentences around it.
        self.definitions = {
            number: "where " + ", ".join(spans)
            for number, line in enumerate(text.split("\n"))
            if (spans := _DEFINITION.findall(line))
        }
        self.latex = re.sub(r"(?m)^> ?", "", re.sub(r"``?([^`\n$]*)``?", r"$\1$", text))

    def _directive(self, match: re.Match[str]) -> str:
        if match["word"] == "math" and match["kind"].strip():
            return _displayed(f"{match['kind']}\n{match['body']}")
        kind = "math" if match["word"] == "math" else (match["kind"] or "").strip()
        return (match["prose"] or "") + self._taken(match, kind)

    def _taken(self, match: re.Match[str], kind: str) -> str:
        """What stays in the page of a block."""
        body, text = match["body"], match.string
        if kind in ("math", "latex", "tex") or has_matrix(body):
            before = "\n" * text.count("\n", match.start(), match.start("body"))
            body = re.sub(r"(?m)^ *+:\w+:.*", "", body)
            return before + (body if re.search(r"\$|(?<!\\)\\\[", body) else _displayed(body))
        _, end, line = self._counted if self._counted[0] is text else ("", 0, 0)
        line += text.count("\n", end, match.start("body"))
        self._counted = text, match.start("body"), line
        self.listings.append((kind.lower(), dict(enumerate(dedent(body).split("\n"), line))))
        return "\n" * match[0].count("\n")


def _displayed(formula: str) -> str:
    return f"$${formula.rstrip()}$$" + "\n" * formula.count("\n", len(formula.rstrip()))
