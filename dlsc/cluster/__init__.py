"""`Master`, which runs a scheme on Dask workers. Dask is imported only when a master is made.

A "worker" is one of the scheme's N workers. A "Dask worker" is the process that does its work, and
may be replaced by another.

When a master is made, these modules act:

- `master` checks the arguments.
- `local` starts a cluster, unless the user gave one. `nanny` supervises each process of that
  cluster, and each process runs `preload` as it starts.
- `payload` packs the function and the datasets that each worker needs.
- `crew` assigns a Dask worker to each worker, and replaces one that is lost or paused.
- `link` connects the master to one worker, and loads that worker's function and datasets.

In each round, the links send the arguments, and `remote.answer` computes and encodes the messages
on the Dask workers. `round` fetches the first answers that suffice and decodes them. Workers that
are still computing are then told to stop, by `remote.stop`.

`master` and `round` run in the caller's thread. The links and the crew's coroutines run on the Dask
client's event loop, where `Crew.submit` starts them.
"""
