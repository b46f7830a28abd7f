"""An option that takes one value, but was given several, says which of them it uses."""

import sys
from collections import Counter
from typing import Any

import typer
from typer.core import TyperCommand

from latcode.cli.common import say
from latcode.runtime.errors import quoted

_REMARKS = "latcode.repeats"


class NoticingRepeats(TyperCommand):
    """The last value still wins, since scripts override a default by adding the option again.

    A terminal is told at once. A script is told at the end, so that an error stays its only line.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> Any:
        values, _, order = self.make_parser(ctx).parse_args(args=list(args))
        remarks = ctx.meta[_REMARKS] = []
        for parameter, times in Counter(order).items():
            is_single = not (parameter.multiple or getattr(parameter, "is_flag", False))
            if times > 1 and is_single and parameter.param_type_name == "option":
                last = quoted(str(values[parameter.name]))
                remarks.append(
                    f"{parameter.opts[0]} was given {times} times, but takes one value; "
                    f"only the last, {last}, counts."
                )
        if sys.stderr.isatty():
            _say_once(remarks)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            result = super().invoke(ctx)
        except typer.Exit:
            _say_once(ctx.meta[_REMARKS])
            raise
        _say_once(ctx.meta[_REMARKS])
        return result


def _say_once(remarks: list[str]) -> None:
    while remarks:
        say(remarks.pop(0))
