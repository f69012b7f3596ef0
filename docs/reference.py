"""Build the API reference from the docstrings. Run: python docs/reference.py [FOLDER]"""

import sys
import warnings
from pathlib import Path
from types import ModuleType

import pdoc

import reflsn


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/reference")
    parts = (getattr(reflsn, name) for name in dir(reflsn))
    modules = ["reflsn", *(part.__name__ for part in parts if isinstance(part, ModuleType))]
    # pdoc just warns where it cannot import a name or resolve a type.
    warnings.filterwarnings("error", module="pdoc")
    pdoc.render.configure(docformat="markdown", show_source=False)
    pdoc.pdoc(*modules, output_directory=folder)
    print(folder / "index.html")


if __name__ == "__main__":
    main()
