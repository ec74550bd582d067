"""Spark, in local mode on loopback."""

import os
import tempfile
from contextlib import contextmanager

from tests.engines import require_all_engines
from tests.engines.dataframes import adapter_for, layout_adapter_for
from tests.engines.java import QUICK_TO_START

SETTINGS = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.extraJavaOptions": " ".join(QUICK_TO_START),
    # It sends Python's stack to Java with every expression.
    "spark.python.sql.dataFrameDebugging.enabled": "false",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.caseSensitive": "true",
    # Far from UTC, so that an instant read in the session's zone would show.
    "spark.sql.session.timeZone": "Pacific/Auckland",
}


@contextmanager
def running():
    require_all_engines("Spark")
    from pyspark.sql import SparkSession

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    with tempfile.TemporaryDirectory() as folder:
        settings = SETTINGS | {"spark.sql.warehouse.dir": folder}
        with SparkSession.builder.master("local[1]").config(map=settings).getOrCreate() as session:
            session.sparkContext.setLogLevel("ERROR")
            yield session


def adapter(session, variant):
    return adapter_for(session.createDataFrame)


def layout_adapter(session, variant):
    return layout_adapter_for(session.createDataFrame)
