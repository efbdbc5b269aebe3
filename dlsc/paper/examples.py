"""The data of the paper's examples: for each, the demand F, N and Nr."""

EXAMPLES = {
    # The middle regime, with no need of padding. The cost is 4.
    "Example 1": (
        [
            [1, 1, 1, 1, 1, 1],
            [1, 2, 3, 4, 5, 6],
            [1, 0, 2, 3, 5, 4],
            [1, 2, 1, 4, 4, 0],
        ],
        3,
        2,
    ),
    # The small regime. The cost is 4.
    "Example 2": ([[1, 1, 1, 1, 1, 1, 1, 1, 1], [1, 2, 3, 4, 5, 6, 7, 8, 9]], 3, 2),
    # The large regime. The cost is 3.
    "Example 3": ([[1, 1, 1], [1, 2, 3], [1, 4, 9]], 3, 2),
    # Not generic: in the middle regime, workers 1 and 3 send the same row. The least cost is 3.
    "Remark 3": ([[1, 1, 1], [2, 1, 1]], 3, 2),
    # The cyclic assignment costs 9. Two datasets on each pair of workers cost 6, with the code of
    # Section V-B, which chapter 6 derives and `dlsc.beyond.grouped` builds for any parameters.
    "Example 4": (
        [
            [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
            [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
            [1, 0, 3, 2, 8, 4, 1, 2, 9, 4, 5, 10],
        ],
        4,
        3,
    ),
}
