"""Runs the examples of a Markdown page in the current folder."""

import doctest
import re
import shlex
import subprocess

from support import run

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|//) (\w+\.\w+)\n")


def output_of(command):
    program, *arguments = shlex.split(command)
    if program == "derive":
        return run(*arguments).output
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def mismatches(text):
    """A block that starts with a file's name is saved. In the others' output, `...` matches any text."""
    for language, body in BLOCK.findall(text):
        if named := FILE_NAME.match(body):
            with open(named[1], "w", encoding="utf-8") as file:
                file.write(body)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
                if not doctest.OutputChecker().check_output(
                    shown, found := output_of(command), doctest.ELLIPSIS
                ):
                    yield command, found
        elif language == "pycon":
            report = []
            examples = doctest.DocTestParser().get_doctest(body, {}, "example", None, 0)
            if doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples, out=report.append).failed:
                yield body, "".join(report)
