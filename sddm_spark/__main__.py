import sys

from sddm_spark.cli import main

sys.exit(main())
