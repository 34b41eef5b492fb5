#!/usr/bin/env python3
"""Writes C++ that compiles while every name in a release's installed headers exists, and every public field keeps its
type: headers.py PREFIX/include/iowatt | clang-format > FOLDER/headers.cpp. It needs Universal Ctags."""
import collections
import json
import pathlib
import subprocess
import sys

CLASSES = ("class", "struct")
# A template is checked through one of its instances.
INSTANCES = {"iowatt::Quantity": "iowatt::Duration", "iowatt::Value": "iowatt::Value<double>",
             "iowatt::Params": "iowatt::Params<iowatt::Range>"}


def tags(headers):
    lines = subprocess.run(["ctags", "--language-force=c++", "--kinds-c++=+p", "--fields=+aKS", "--sort=no",
                            "--output-format=json", *headers], check=True, capture_output=True, text=True).stdout
    return [json.loads(line) for line in lines.splitlines()]


def is_offered(tag):
    """Not private, nor a constructor, a destructor, an operator or a lambda. Only a literal has a name to check."""
    name, scope = tag["name"], tag.get("scope", "")
    return (tag.get("access") != "private" and tag["kind"] not in ("namespace", "macro") and
            name != scope.rpartition("::")[2] and not name.startswith(("~", "__anon")) and
            (not name.startswith("operator") or name.startswith('operator ""')))


def field_types(members):
    for tag in members:
        kind = tag.get("typeref", "").removeprefix("typename:")
        # The headers only declare `Workload`, so a plug-in can make no use of its type.
        is_plain = kind and not any(word in kind for word in ("constexpr", "Rep", "[", "(", "Workload"))
        if tag["kind"] == "member" and is_plain and "static" not in tag["pattern"]:
            yield f"static_assert(std::is_same_v<decltype({tag['name']}), {kind}>);"


def checks(scope, kind, members):
    names = dict.fromkeys(tag["name"] for tag in members)
    title = "".join(scope.split("::")[1:])
    if kind == "namespace":
        return f"using {', '.join(f'{scope}::{name}' for name in names)};"
    if kind == "enum":
        return f"namespace of_{title} {{\nusing {', '.join(f'{scope}::{name}' for name in names)};\n}}"
    return "\n".join([f"struct Of{title} : {INSTANCES.get(scope, scope)} {{",
                      f"using Base = {INSTANCES.get(scope, scope)};",
                      f"using {', '.join(f'Base::{name}' for name in names)};", *field_types(members), "};"])


def main():
    folder = pathlib.Path(sys.argv[1])
    headers = sorted(folder.rglob("*.h"))
    everything = tags(headers)
    private = tuple(f"{tag['scope']}::{tag['name']}" for tag in everything
                    if tag.get("access") == "private" and tag["kind"] in (*CLASSES, "enum"))
    by_scope = collections.defaultdict(list)
    for tag in filter(is_offered, everything):
        if tag.get("scopeKind") in (*CLASSES, "enum", "namespace") and not tag["scope"].startswith(private):
            by_scope[tag["scope"], tag["scopeKind"]].append(tag)
    print("// Every name that this release's installed headers offer. headers.py wrote it.")
    print("#include <type_traits>\n")
    print(*(f'#include "{header.relative_to(folder)}"' for header in headers), sep="\n")
    print("\nnamespace promised {\n")
    print(*(checks(*scope, members) for scope, members in by_scope.items()), sep="\n\n")
    print("\n}  // namespace promised")


if __name__ == "__main__":
    main()
