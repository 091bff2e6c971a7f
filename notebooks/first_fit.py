# Databricks notebook source
# MAGIC %md
# MAGIC # First fit
# MAGIC Fits a table of documents, and stores the model's tables in a Unity Catalog schema.
# MAGIC The bundle installs the package; by hand, first run `%pip install` with its wheel.

# COMMAND ----------

dbutils.widgets.text("input", "main.news.articles", "Documents (catalog.schema.table)")
dbutils.widgets.text("model", "main.news_topics", "Model (catalog.schema)")
dbutils.widgets.text("text_col", "text", "Text column")
dbutils.widgets.text("group_col", "category", "Group column")
dbutils.widgets.text("time_col", "date", "Time column")
dbutils.widgets.dropdown("period", "month", ["day", "week", "month", "quarter", "year", "decade"], "Period")
dbutils.widgets.text("until", "", "Last period that has ended (blank for all)")
dbutils.widgets.dropdown("overwrite", "no", ["no", "yes"], "Replace an existing model")

# COMMAND ----------

import json

from sddm_spark import SDDM

names = ["text_col", "group_col", "time_col", "period", "until"]
settings = {name: value for name in names if (value := dbutils.widgets.get(name).strip())}
model = SDDM(**settings).fit(
    spark.table(dbutils.widgets.get("input")),
    "catalog:" + dbutils.widgets.get("model"),
    overwrite=dbutils.widgets.get("overwrite") == "yes",
)

# COMMAND ----------

display(model.topics.where("confirmed").orderBy("documents", ascending=False))

# COMMAND ----------

dbutils.notebook.exit(json.dumps({"status": "ok", **model.summary}))
