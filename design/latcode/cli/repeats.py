"""An option that takes one value, but was given several, says which of them it drops."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from latcode.cli.common import say
from latcode.runtime.errors import quoted


class NoticingRepeats(TyperCommand):
    """The last value still wins, since scripts override a default by adding the option again."""

    def parse_args(self, ctx: Any, args: list[str]) -> Any:
        values, _, order = self.make_parser(ctx).parse_args(args=list(args))
        for parameter, times in Counter(order).items():
            is_single = not (parameter.multiple or getattr(parameter, "is_flag", False))
            if times > 1 and is_single and parameter.param_type_name == "option":
                last = quoted(str(values[parameter.name]))
                say(
                    f"{parameter.opts[0]} was given {times} times, but takes one value; "
                    f"only the last, {last}, is used."
                )
        return super().parse_args(ctx, args)
