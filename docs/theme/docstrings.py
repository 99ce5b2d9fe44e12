"""Keep parameters that share a line of a docstring together on the API page.

Griffe splits them, and gives each the type and default of the first.
"""

import re

import griffe


class SharedLines(griffe.Extension):
    def on_object(self, *, obj, **_):
        if obj.docstring is None:
            return
        shared = re.findall(r"^(\w+(?:, \w+)+)( : .*)?$", obj.docstring.value, re.MULTILINE)
        for section in obj.docstring.parsed:
            if section.kind is not griffe.DocstringSectionKind.parameters:
                continue
            for line, written_type in shared:
                names = line.split(", ")
                entries = [entry for entry in section.value if entry.name in names]
                if len(entries) != len(names):
                    continue  # a line of another section
                first, *rest = entries
                first.name, first.annotation, first.value = line, written_type[3:] or None, None
                section.value = [entry for entry in section.value if entry not in rest]
