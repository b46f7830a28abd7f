"""The known codes by name: those that are built from an algebra, and those from a codeword."""

from latcode.catalog.literature.papers import paper_files
from latcode.codes.code import Code
from latcode.constructions.published import BUILDERS
from latcode.runtime.command_lines import command_line


def known_names() -> list[str]:
    return list({**BUILDERS, **paper_files()})


def known_code(name: str) -> Code:
    """Where there is a builder, the codeword is only shown."""
    if name in BUILDERS:
        code: Code = BUILDERS[name]()
    else:
        from latcode.formats.readers.codewords.codeword import read_codeword
        from latcode.formats.readers.parsing.languages import programs_of

        programs = programs_of(paper_files()[name].read_text("utf-8"), ".m")
        code = read_codeword(programs, {}).code(name)[0]
    code.label, code.command = name, command_line("construct", "known", name)
    return code
