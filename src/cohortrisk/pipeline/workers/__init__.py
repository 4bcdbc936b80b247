"""Processes that do a local run's jobs, so that the libraries are imported once a core and not once a job.

Snakemake still decides what runs and when. A job's command hands its folder to an idle worker, through a
socket in a private folder, and waits. Where there is no worker, as on a cluster, it does the job itself.
"""
