"""The experiments of Jiang, Ye and Chen, recomputed."""
