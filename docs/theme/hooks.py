"""Pages of the manual that come from outside docs/: the vignettes, run afresh, and data credits."""

import contextlib
import io
import re
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]

# Links are written for a reader of the repository. These are their targets in the site.
TARGETS = {
    r"\.\./datasets/README\.md": "datasets.md",
    r"\.\./README\.md": "index.md",
    r"\.\./vignettes/(\w+)\.py": r"vignettes/\1.md",
    r"\.\./docs/": "../",  # from a vignette
    r"(\w+)\.py(?=\)[^{])": r"\1.md",  # from one vignette to another, but not a download
}


def on_files(files, config):
    plt.switch_backend("agg")
    contents = {"datasets.md": (ROOT / "datasets/README.md").read_bytes()}
    for script in sorted(ROOT.glob("vignettes/*.py")):
        contents |= {f"vignettes/{name}": content for name, content in render(script).items()}
    for name, content in contents.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown, **_):
    for written, target in TARGETS.items():
        markdown = re.sub(rf"(?<=\]\(){written}", target, markdown)
    return markdown


def on_page_content(html, page, **_):
    if page.file.src_uri != "command-line.md":
        return html
    # The indented lines of a command's help are examples, and must not run together.
    return re.sub(r"((?:\n  [^\n<]+)+)</p>", r"</p><pre><code>\1</code></pre>", html).replace(
        "<code>\n", "<code>"
    )


def render(script):
    """Run a script cell by cell. Give its page, its pictures and its downloads, by file name."""
    notebook = jupytext.read(script, fmt="py:percent")
    made, blocks, namespace = {}, [], {"__name__": "__main__"}
    for number, cell in enumerate(notebook.cells, 1):
        if cell.cell_type == "markdown":
            blocks.append(cell.source)
            continue
        blocks.append(f"```python\n{cell.source}\n```")
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(cell.source, f"{script.name}, cell {number}", "exec"), namespace)
        if printed.getvalue():
            blocks.append(f"```{{.text .output}}\n{printed.getvalue().rstrip()}\n```")
        for figure in map(plt.figure, plt.get_fignums()):
            name, picture = f"{script.stem}-{len(made) + 1}.png", io.BytesIO()
            figure.savefig(picture, dpi=110)
            plt.close(figure)
            made[name] = picture.getvalue()
            blocks.append(f"![The plot that the code above draws]({name})")
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    blocks.append(
        f"Download this analysis as a [script]({script.name}){{download}} "
        f"or a [notebook]({script.stem}.ipynb){{download}}."
    )
    return made | {
        f"{script.stem}.md": "\n\n".join(blocks),
        f"{script.stem}.ipynb": jupytext.writes(notebook, fmt="ipynb"),
        script.name: script.read_bytes(),
    }
