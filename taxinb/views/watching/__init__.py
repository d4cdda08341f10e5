"""Pictures of the search itself, shared by three labs and their still figures.

`lineage`, `spreading` and `climbing` run the textbook's steps and note what happens. `families`,
`islands` and `swaps` draw those notes on a `sketch`, with `little_maps` and `curves`.
"""
