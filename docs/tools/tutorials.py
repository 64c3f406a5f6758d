"""Runs every command and script in the tutorials, and then the example notebook, in a folder: tutorials.py FOLDER

It uses the hydrorun that is installed beside the Python that runs it.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbclient
import nbformat
from traitlets.config import Config

DOCS = Path(__file__).resolve().parent.parent


def run_tutorial(page: Path, folder: Path) -> None:
    for language, block in re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        commands = [["python", "-c", block]] if language == "python" else map(shlex.split, block.splitlines())
        for program, *arguments in commands:
            if program == "cd":
                folder /= arguments[0]
            elif program == "pdflatex" and not shutil.which(program):
                print(f"{page.name}: pdflatex is not installed, so its line is skipped.")
            else:
                run([program, *arguments], folder)


def run(command: list[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"This failed: {shlex.join(command)}\n{done.stdout}{done.stderr}")


def run_notebook(path: Path) -> None:
    """Leaves it with its outputs. Any error in a cell is raised."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as sockets:  # so that the kernel opens no port
        config = Config(KernelManager={"transport": "ipc", "ip": f"{sockets}/kernel"})
        nbclient.execute(notebook, cwd=str(path.parent), config=config)
    nbformat.write(notebook, path)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if not {"text/html", "image/png"} & set(output.get("data", {})):
                sys.exit(f"A cell of {path.name} gives a warning, or shows no table or picture:\n{output}")


def run_all(folder: Path) -> None:
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for page in sorted(DOCS.glob("tutorial-*.md")):
        run_tutorial(page, folder)
    run_notebook(folder / "hydrorun-examples" / "notebooks" / "first-look.ipynb")
    print("The tutorials and the notebook work.")


if __name__ == "__main__":
    run_all(Path(sys.argv[1]).resolve())
