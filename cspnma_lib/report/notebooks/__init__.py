"""Running templates: papermill, its kernels and the cache."""
