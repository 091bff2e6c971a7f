from sddm_spark.cli import command

command()
