"""How `design` chooses among the constructions of `dlsc.paper` and `dlsc.beyond`.

1. `reduction` simplifies the user's arguments (a `Problem`) to a `Task`. It drops the dependent
   rows and the zero columns of F, and chooses a first assignment.
2. `steps` lists the steps of the search. Each step names a task and the constructions to try on it.
3. The functions `offer_*`, in the files `*_candidates`, list the candidates of each construction. A
   `Candidate` is a construction whose parameters and cost are known, but whose code is not yet
   built. Each file starts with the sizes past which its construction is not tried.
4. `design` sorts the candidates of a step by cost, and `attempt` builds them until one decodes. A
   later step lists only the candidates that are cheaper than the best scheme so far.
5. `small_numbers` tries to rebuild the best scheme with coefficients that are easy to read.

Throughout, a message is cut into `split` pieces, and a *row* is one combination of pieces that a
worker sends. The *length* of an answer is counted in messages, so it is rows / split.
"""
