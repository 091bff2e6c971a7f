"""spark-submit jobs/sddm_job.py COMMAND [arguments]: any `sddm` command, on spark-submit's cluster."""

from sddm_spark.cli import command

if __name__ == "__main__":
    command()
