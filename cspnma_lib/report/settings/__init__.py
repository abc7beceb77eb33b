"""The keys of an analysis file, and reading one."""
