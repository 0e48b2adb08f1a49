"""Rule files: one rule a line."""

from lcspkit.errors import InputError
from lcspkit.formats.text import FilePath, read_lines
from lcspkit.logic.rule import Rule, RuleReader, parse_rule, placed
from lcspkit.runtime.collector import collector_paused


def read_rules(path: FilePath, encoding: str | None = None) -> list[Rule]:
    """The rules in a .rules file, one a line.

    Args:
        path: The file.
        encoding: Its encoding, if it is not Unicode.

    >>> [rule.name for rule in read_rules("models/data/airspace/restrictions.rules")]
    ['exercise', 'stay high']
    """
    rules, reader = [], RuleReader()
    with collector_paused():
        for number, line in read_lines(path, encoding):
            if not line.lstrip().startswith("#"):
                rules.append(rule_at(line, f"{path}, line {number}", reader))
    return rules


def rule_at(line: str, place: str, reader: RuleReader | None = None) -> Rule:
    """Parse one rule. Errors name `place`, now and when the rule meets a graph."""
    try:
        return placed(reader.line(line) if reader else parse_rule(line), place)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
