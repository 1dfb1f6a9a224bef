"""The command's messages and examples in Python's words."""

import re
import shlex
from collections.abc import Mapping

from . import _native

COMMANDS = _native.commands()
_OF_COMMAND = {command[0]: command[2] for command in COMMANDS}
_FLAGS = {
    word: flag for command in COMMANDS for flag in command[2] for word in (flag.long, flag.short) if word
}
_CHOICES = {(flag.long, choice) for command in COMMANDS for flag in command[2] for choice in flag.choices}
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_PARTS = re.compile(
    r"`(?P<quoted>[^`]*)`"
    r"|'(?P<parsed>--[a-z-]+)(?: <[^']*)?'"
    r"|(?<![\w-])(?P<flag>--[a-z][a-z-]*|-[NMT](?![\w*^/]))(?: <\S+>)?(?: (?P<next>[\w=-]+(?:\.\d+)?))?"
)
_SAMPLING = "to sample the fitted model: "


def _literal(text: str) -> str:
    return text if re.fullmatch(_NUMBER, text) else f'"{text}"' if '"' not in text else repr(text)


def call(line: str) -> str:
    """A command line as a call."""
    _, command, *rest = shlex.split(line)
    words, placed, keywords = iter(rest), list[str](), dict[str, list[str]]()
    for word in words:
        if flag := _FLAGS.get(word):
            value = "True" if flag.kind == "switch" else _literal(next(words, ""))
            keywords.setdefault(flag.name, []).append(value)
        else:
            placed.append(f'"{word}"')
    is_list = any(flag.is_repeated and flag.is_required for flag in _OF_COMMAND[command]) or len(placed) > 1
    parts = [f"[{', '.join(placed)}]"] if is_list and placed else placed
    parts += [f"{key}={it[0] if len(it) == 1 else '[' + ', '.join(it) + ']'}" for key, it in keywords.items()]
    return f"graphgas.{command}({', '.join(parts)})" if parts else f"graphgas.{command}"


def _part(found: re.Match[str]) -> str:
    if (quoted := found["quoted"]) is not None:
        is_command = quoted.startswith("graphgas ") and quoted.split()[1] in _OF_COMMAND
        return f"`{call(quoted)}`" if is_command else found[0]
    flag, after = _FLAGS.get(found["parsed"] or found["flag"]), found["next"]
    if flag is None:
        return found[0]
    rest = f" {after}" if after else ""
    if flag.kind == "switch":
        return f"`{flag.name}=True`{rest}"
    if after and (
        (flag.long, after) in _CHOICES or re.fullmatch(_NUMBER, after) or "=" in after or after == "none"
    ):
        return f"`{flag.name}={_literal(after)}`"
    return f"`{flag.name}`{_PARTS.sub(_part, rest)}"


def reworded(text: str, files: Mapping[str, str]) -> str:
    """With keywords for flags, and with other words for the ``files`` that stand for objects."""
    if _SAMPLING in text:
        return text[: text.index(_SAMPLING)] + _SAMPLING + "`.simulate()`"
    if "`python_function_" in text and "only a program that knows" in text:
        return "this run measured a Python function, which its folder cannot hold: only its files can be read"
    lines = text.split("\n")
    # A formula that is pointed at stays as it was typed.
    kept = {
        place - above for place, line in enumerate(lines) if re.fullmatch(r"\s*\^+", line) for above in (0, 1)
    }
    text = "\n".join(line if place in kept else _PARTS.sub(_part, line) for place, line in enumerate(lines))
    for name, words in files.items():
        text = text.replace(name, words)
    return text
