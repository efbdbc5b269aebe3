"""Fields, input conversion, elimination and long products. Knows nothing of workers."""
