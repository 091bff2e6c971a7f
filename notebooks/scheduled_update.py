# Databricks notebook source
# MAGIC %md
# MAGIC # Scheduled update
# MAGIC Adds the periods that have ended since the model's last. It is safe to run again, also after a failure.
# MAGIC To take in late or corrected documents, give the first period that changed as `from_period`.

# COMMAND ----------

dbutils.widgets.text("input", "main.news.articles", "Documents (catalog.schema.table)")
dbutils.widgets.text("model", "main.news_topics", "Model (catalog.schema)")
dbutils.widgets.text("until", "", "Last period to add (blank for all that have ended)")
dbutils.widgets.text("from_period", "", "Fit again from this period")
dbutils.widgets.dropdown("on_late", "warn", ["warn", "fail"], "If a committed period has changed")
dbutils.widgets.text("summaries", "", "Folder for JSON summaries (/Volumes/...)")

# COMMAND ----------

import json
from datetime import UTC, datetime
from pathlib import Path

from sddm_spark import Model

settings = {name: value for name in ["until", "from_period", "on_late"] if (value := dbutils.widgets.get(name).strip())}
model = Model.load("catalog:" + dbutils.widgets.get("model"), spark)
model.update(spark.table(dbutils.widgets.get("input")), **settings)
summary = json.dumps({"status": "ok", **model.summary})

# COMMAND ----------

if folder := dbutils.widgets.get("summaries").strip():
    Path(folder).mkdir(parents=True, exist_ok=True)
    Path(folder, f"{datetime.now(UTC):%Y-%m-%dT%H%M%S}.json").write_text(summary)

# COMMAND ----------

# A later task reads {{tasks.update.values.alerts}}. A task value holds 48 KiB; the table `alerts` has them all.
alerts = [{name: row[name] for name in ["alert_id", "sentence", "evidence"]} for row in model.summary["new_events"]]
dbutils.jobs.taskValues.set("alerts", alerts[:20])
for alert in alerts:
    print(alert["sentence"])

# COMMAND ----------

dbutils.notebook.exit(summary)
