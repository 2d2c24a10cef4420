"""Running, cancelling and keeping work in other processes, for the app and the studies.

A `JobPool` runs jobs in its worker processes. The app keeps one pool for all browsers. A `Runner` hands a
study's pieces to a pool of its own, or to a Dask cluster, and keeps their records in a `RecordStore`.
"""
