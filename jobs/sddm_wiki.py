"""spark-submit jobs/sddm_wiki.py INPUT --output MODEL [flags]. See docs/wikipedia.md."""

import importlib.util
import sys
from pathlib import Path

if __name__ == "__main__":
    checkout = Path(__file__).resolve().parents[1]
    sys.path.append(str(checkout))  # used only if the package is not installed
    if importlib.util.find_spec("sddm_spark") is None:
        sys.exit("sddm: The package is not here. Install its wheel, or name that .zip and give it as --py-files.")
    from sddm_spark.cli.wiki import main

    sys.exit(main(sys.argv[1:], checkout / "conf" / "wiki.toml"))
