"""Measures retropack beside other compressors. See docs/performance.md."""
