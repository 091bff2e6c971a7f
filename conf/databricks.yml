# docs/deployment.md says how to deploy this, and what has been tested.
bundle:
  name: sddm-spark
  databricks_cli_version: ">= 0.245.0"

variables:
  input:
    description: The table of documents, as catalog.schema.table.
  model:
    description: The schema for the model's tables, as catalog.schema.
  reports:
    description: A folder in a volume, for the report and the summaries.
  text_col:
    default: text
  group_col:
    default: category
  time_col:
    default: date

sync:
  paths:
    - .
    - ../notebooks

artifacts:
  package:
    type: whl
    path: ..
    dynamic_version: true  # serverless keeps a wheel whose version has not changed
    build: python -m pip wheel --no-deps --wheel-dir dist .

resources:
  jobs:
    first_fit:
      name: sddm first fit
      environments: &environments
        - environment_key: sddm
          spec:
            environment_version: "4"
            dependencies:
              - ../dist/*.whl
      tasks:
        - task_key: fit
          environment_key: sddm
          notebook_task:
            notebook_path: ../notebooks/first_fit.py
            base_parameters:
              input: ${var.input}
              model: ${var.model}
              text_col: ${var.text_col}
              group_col: ${var.group_col}
              time_col: ${var.time_col}
              period: month

    monthly_update:
      name: sddm monthly update
      max_concurrent_runs: 1
      queue:
        enabled: true
      schedule:
        quartz_cron_expression: 0 0 3 2 * ?
        timezone_id: UTC
      environments: *environments
      tasks:
        - task_key: update
          environment_key: sddm
          max_retries: 3
          min_retry_interval_millis: 300000
          notebook_task:
            notebook_path: ../notebooks/scheduled_update.py
            base_parameters:
              input: ${var.input}
              model: ${var.model}
              summaries: ${var.reports}
        - task_key: report
          depends_on:
            - task_key: update
          environment_key: sddm
          python_wheel_task:
            package_name: sddm_spark
            entry_point: sddm
            parameters: [report, "catalog:${var.model}", --output, "${var.reports}/topics.html"]

targets:
  prod:
    default: true
